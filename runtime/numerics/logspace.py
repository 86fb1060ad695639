"""Logarithms of distribution functions that keep their relative accuracy in both tails, without branches."""

from entrofit.runtime.numerics.elementary import exp, expm1, log, log_reduced
from entrofit.runtime.numerics.intrinsics import polynomial, select
from entrofit.runtime.numerics.jit import inline

# fmt: off
# log(sinh(z/2) / (z/2)) / z^2 in powers of z^2, for z <= 1.25
_LOG_SINH = (
    0.041666666666666664, -0.00034722222222218537, 5.51146384430157e-06, -1.0333994454544511e-07,
    2.08766927162173e-09, -4.402607536341143e-11, 9.491166966453155e-13, -1.8440637531627296e-14,
)
# fmt: on

_SQRT2_MINUS_1 = 0.41421356237309503


@inline
def softplus(t: float) -> float:
    """log(1 + e^t)."""
    small = exp(-abs(t))
    halve = small > _SQRT2_MINUS_1
    excess = log_reduced(select(halve, 1.0, 0.0), select(halve, 0.5 * small - 0.5, small))
    return select(t > 0.0, t, 0.0) + excess


@inline
def expit(t: float) -> float:
    """1 / (1 + e^-t). It shares its exponential with `softplus(t)`, and its division with `expit(-t)`."""
    small = exp(-abs(t))
    return select(t < 0.0, small, 1.0) * (1.0 / (1.0 + small))


@inline
def log_gumbel_cdf(t: float) -> float:
    """log(1 - exp(-e^t))."""
    z = exp(t)
    # 1 - e^-z = z e^(-z/2) sinh(z/2) / (z/2), and log z is t even where z underflows.
    left = (t - 0.5 * z) + z * z * polynomial(z * z, _LOG_SINH)
    return select(z < 1.25, left, -abs(log_reduced(0.0, -exp(-z))))


@inline
def log_expm1(z: float) -> float:
    """log(e^z - 1) for z >= 0. Near its root, log 2, the error is absolute."""
    return select(z > 40.0, z, log(expm1(z)))
