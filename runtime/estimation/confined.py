"""The highest point among the parameters at which a formula is a distribution.

The compiled search knows no such limit, and beyond it the likelihood may be as high as it likes.
"""

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.estimation.newton import CONVERGED, buffer_for, climb
from entrofit.runtime.families.validity import is_distribution
from entrofit.runtime.kernels.jets import Jet
from entrofit.runtime.models.likelihood import Likelihood

_STARTS = 4


@np.errstate(all="ignore")
def confined_maximum(one: Likelihood) -> tuple[Floats, Floats | None]:
    """The maximum and its covariance. If the highest point is on the limit, a point just past it and None."""
    from scipy.optimize import minimize

    start, free = one.start()[0], one.parameters.free

    def placed(v: Floats) -> Floats:
        u: Floats = start.copy()
        u[free] = v
        return u

    def loss(v: Floats) -> float:
        u = placed(v)[None]
        return float(np.fmin(-one.jets(u, 0).item(), 1e300)) if is_distribution(one.laws(u))[0] else 1e300

    tried = start[free] + 0.7 * np.random.default_rng(0).standard_normal((20 * len(free), len(free)))
    simplex = np.vstack([np.zeros(len(free)), 0.2 * np.eye(len(free))])
    ends = (
        minimize(loss, v, method="Nelder-Mead", options={"initial_simplex": v + simplex})
        for v in sorted(tried, key=loss)[:_STARTS]
    )
    best = min(ends, key=lambda end: end.fun)
    u, sums = placed(best.x), one.sums(2)
    if (
        climb(sums, u, free, buffer_for(len(u), len(free), sums.size)) == CONVERGED
        and loss(u[free]) < best.fun + 1e-6
    ):
        covariance, block = np.zeros((len(u), len(u))), np.ix_(free, free)
        covariance[block] = np.linalg.inv(-Jet.unpack(one.jets(u[None], 2), len(u)).hessian[0][block])
        return u, covariance
    slope = Jet.unpack(one.jets(placed(best.x)[None], 2), len(u)).gradient[0, free]
    return placed(best.x + 0.05 * slope / abs(slope).max()), None
