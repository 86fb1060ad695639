"""The incomplete gamma functions at a shape too large for a series, near the middle of the law.

P(a, x) is Phi(z) with a relative error of order 1/a, where z = sqrt(a) eta + c / sqrt(a) is the modified root
of Barndorff-Nielsen (1986). With w = log(x/a), eta^2 = 2 (e^w - 1 - w) and c = log((e^w - 1) / eta) / eta.
"""

import numpy as np

from entrofit.runtime.numerics.intrinsics import polynomial
from entrofit.runtime.numerics.jit import inline
from entrofit.runtime.numerics.normal import inverse_mills, log_normal_cdf

Jet = tuple[float, float, float, float]

LARGE_SHAPE, CENTRAL = 1e7, 0.3

# fmt: off
# eta and c in powers of w, for |w| <= CENTRAL
_ETA = (
    0.0, 1.0, 0.16666666666666666, 0.027777777777777776, 0.003703703703703704, 0.00038580246913580245,
    3.123162845385068e-05, 2.020870076425632e-06, 1.224769743288262e-07, 8.930612711476909e-09,
    6.275913983389978e-10, 1.4022160410722694e-11,
)
_CORRECTION = (
    0.3333333333333333, -0.027777777777777776, -0.005246913580246914, 0.00010288065843621399,
    0.00011022927689594356, 4.062152981906068e-06, -1.983446556491824e-06, -1.5990049426263417e-07,
)
# fmt: on


def _slopes(coefficients: tuple[float, ...], power: float) -> tuple[tuple[float, ...], ...]:
    """The polynomials g_k for which the k-th derivative in a of a^power g(w) is a^(power - k) g_k(w)."""
    rows = [np.array(coefficients)]
    for k in range(3):
        rows.append((power - k) * rows[k] - np.append(np.polynomial.polynomial.polyder(rows[k]), 0.0))
    return tuple(tuple(row.tolist()) for row in rows)


_ETAS, _CORRECTIONS = _slopes(_ETA, 0.5), _slopes(_CORRECTION, -0.5)


@inline
def _root(k: int, a: float, w: float) -> float:
    return float((polynomial(w, _ETAS[k]) + polynomial(w, _CORRECTIONS[k]) / a) * a ** (0.5 - k))


@inline
def log_central_tail(a: float, w: float, sign: float) -> Jet:
    """log P, or log Q if `sign` is -1, with three derivatives in a."""
    z, z1, z2, z3 = sign * _root(0, a, w), sign * _root(1, a, w), sign * _root(2, a, w), sign * _root(3, a, w)
    first = inverse_mills(z)
    # Far to the left z and the ratio cancel, and the ratio's own expansion takes over.
    gap = z + first if z > -1e3 else (2 / (z * z) - 1) / z
    second = -first * gap
    third = -second * gap - first * (1 + second) if z > -1e2 else -2 / z**3
    curved = third * z1**3 + 3 * second * z1 * z2 + first * z3
    return log_normal_cdf(z), first * z1, second * z1 * z1 + first * z2, curved
