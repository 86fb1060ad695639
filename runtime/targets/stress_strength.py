"""P(X > Y), for independent lifetimes from two laws of one family.

It is the mean of X's survival over Y. Gauss's rule takes it between the quantiles of both laws, so neither
can be too narrow for it. The derivatives follow each quantile of Y, which holds where a support moves too.
"""

from dataclasses import replace

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.formats import LOG_INTEGRAND
from entrofit.runtime.kernels.jets import Jet, jet_size
from entrofit.runtime.targets.lifetimes import place_of_quantile

# The log cumulative hazards at which the panels meet.
_LEVELS = np.array(
    [-40, -32, -25, -20, -16, -12.5, -9.5, -7, -5, -3.5, -2.3, -1.3, -0.5, 0.2, 0.8, 1.4, 2, 2.6, 3.2, 3.7]
)
_RULES = (7, 28, 112)
_MASS_TOLERANCE, _UNSEEN = 1e-8, 1e-9
_MOST_NODES = 100_000
# A probability below this may lie mostly beyond the last panels.
_LEAST = 1e-15


def stress_strength(first: Laws, second: Laws) -> Jet:
    """Its variables are the coordinates of both laws in turn. A unit that never fails is outlived by none."""
    count = 2 * first.us.shape[1] if first.derivatives else 0
    packed = np.full((len(first), jet_size(count, 2)), np.nan)
    for nodes in _RULES:
        lost = np.flatnonzero(np.isnan(packed[:, 0]) & np.isfinite(first.us + second.us).all(axis=1))
        size = max(1, _MOST_NODES // (2 * len(_LEVELS) * nodes))
        for rows in (lost[start : start + size] for start in range(0, len(lost), size)):
            packed[rows] = _mean_survival(
                replace(first, us=first.us[rows]), replace(second, us=second.us[rows]), nodes
            )
    found = Jet.unpack(packed, count)
    found = found.where(found.value > _LEAST, found.constant(np.nan))
    return (
        found if second.family.failures is None else found * _among_both(second.jet("log_failing").exp(), 1)
    )


def _mean_survival(first: Laws, second: Laws, nodes: int) -> Floats:
    """Among the units of the second law that fail. It is NaN if the rule misses any of their probability."""
    own, (places, widths) = second.failures.standard, np.polynomial.legendre.leggauss(nodes)
    edges = _edges(first, second)
    halves = np.diff(edges)[:, :, None] / 2
    ts = (edges[:, :-1, None] + halves * (1 + places)).reshape(len(own), -1)
    weights = np.exp(own.values(LOG_INTEGRAND, ts, 0.0, 1.0, 0.0, 0.0)) * (halves * widths).reshape(ts.shape)
    ts = ts if second.family.standard is None else own.values("outer_place", ts)
    if first.derivatives:
        values = _survival_at_quantiles(
            _repeated(first, ts.shape[1]), _repeated(second.failures, ts.shape[1]), ts.ravel()
        )
    else:
        values = np.exp(first.values("log_survival", ts))
    values = values.reshape(*ts.shape, -1)
    is_seen = np.isfinite(values) | (weights > _UNSEEN)[:, :, None]
    mass = weights.sum(axis=1, keepdims=True)
    means = np.einsum("nt,ntj->nj", weights / mass, np.where(is_seen, values, 0.0))
    return np.where(abs(mass - 1) < _MASS_TOLERANCE, means, np.nan)


def _edges(first: Laws, second: Laws) -> Floats:
    """On the line of the second law's own support."""
    levels = np.tile(_LEVELS, len(first))
    own = _repeated(second.failures.standard, len(_LEVELS)).at_log_hazard(levels).reshape(len(first), -1)
    others = _repeated(first.failures, len(_LEVELS)).at_log_hazard(levels)
    if second.family.standard is not None:
        others = _repeated(second.failures, len(_LEVELS)).results("place_0", t=others)
    inside = np.fmin(np.fmax(others.reshape(own.shape), own[:, :1]), own[:, -1:])
    return np.sort(np.hstack([own, inside]), axis=1)


def _repeated(laws: Laws, times: int) -> Laws:
    return replace(laws, us=laws.us.repeat(times, axis=0))


def _survival_at_quantiles(first: Laws, second: Laws, t: Floats) -> Floats:
    """The packed jets of the first law's survival, at the quantiles of the second that now lie at t."""
    move = _among_both(place_of_quantile(second, t, "right"), 1) - t
    survival, log_density = (_among_both(first.jet(kind, t=t), 0) for kind in ("right", "exact"))
    on_line = first.results(LOG_INTEGRAND, 0.0, 1.0, 0.0, 0.0, t=t)[:, 0]
    density = (log_density + (on_line - log_density.value)).exp()
    fall = density * move * (move * (first.results("density_slope", t=t)[:, 0] / 2) + 1.0)
    survival, nothing = survival.exp(), move.constant(0.0)
    return (survival.where(survival.value != 0, nothing) - fall.where(np.exp(on_line) > 0, nothing)).packed()


def _among_both(jet: Jet, law: int) -> Jet:
    """A jet in the coordinates of one law, as one in those of both."""
    count = jet.gradient.shape[1]
    pad = (count * law, count * (1 - law))
    return Jet(jet.value, np.pad(jet.gradient, ((0, 0), pad)), np.pad(jet.hessian, ((0, 0), pad, pad)))
