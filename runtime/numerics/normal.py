"""The error function and the normal tails, without branches."""

import math

from entrofit.runtime.numerics.elementary import clamp, exp, log_of_sum, log_reduced
from entrofit.runtime.numerics.intrinsics import from_bits, polynomial, select, to_bits
from entrofit.runtime.numerics.jit import inline

# fmt: off
# (x + 1/2) erfcx(x) in powers of (x - 4) / (x + 4), for all x >= 0
_ERFCX = (
    0.6164975593127763, -0.06981055842028125, 0.007689826051305081, 0.0340485271273431,
    -0.05051953301792647, 0.04686641749932586, -0.033165182910251834, 0.0185837577659216,
    -0.00809886698996213, 0.0025159850162743474, -0.00037888685709194423, -9.962850206092407e-05,
    7.531155892581035e-05, -1.2199058971039975e-05, -5.612570177224829e-06, 2.8536197868466286e-06,
    1.4902980276613844e-07, -4.109010327406522e-07, 3.5559562140052115e-08, 5.341721463372293e-08,
    -8.178691991062384e-09, -6.272412701927759e-09, 7.856076819159532e-10, 4.827704112741432e-10,
)
# erf(x) / x - 1 in powers of x^2, for |x| <= 1
_ERF = (
    0.12837916709551256, -0.37612638903183543, 0.11283791670945006, -0.02686617064323777,
    0.0052239776071164225, -0.0008548325975389692, 0.00012055294904839707, -1.492473690741966e-05,
    1.6447424703317362e-06, -1.6208483801871705e-07, 1.3720064546777686e-08, -7.795898827002142e-10,
)
# log(erf(z / sqrt 2) / z) in powers of z^2, for z <= 1.0625
_LOG_ERF = (
    -0.22579135264472744, -0.16666666666666666, 0.011111111111110947, -0.0003527336860642943,
    -1.763668432670552e-05, 2.1377800338084192e-06, 6.003153104970428e-09, -1.200625980750603e-08,
    4.4080154714072965e-10, 5.641181836942673e-11, -5.676455431985783e-12, 8.406008032811854e-14,
)
# fmt: on

_SQRT_HALF = 0.7071067811865476
_INVERSE_SQRT_PI = 0.5641895835477563
_PEAK_DENSITY = 0.3989422804014327
_HIGH_26_BITS = -1 << 27


@inline
def _erfcx_numerator(x: float) -> float:
    """(x + 1/2) exp(x^2) erfc(x) for x >= 0, which stays between 0.5 and 0.65."""
    x = clamp(x, 1e18)
    return polynomial((x - 4.0) / (x + 4.0), _ERFCX)


@inline
def _gaussian(x: float, rate: float) -> float:
    """exp(-rate x^2) for x >= 0 and a rate of 1 or 1/2. Rounding the square would cost x^2 ulp."""
    x = clamp(x, 40.0)
    high = from_bits(to_bits(x) & _HIGH_26_BITS)
    rest = rate * (x - high) * (x + high)
    leading = exp(-rate * high * high)
    return leading - leading * (rest * polynomial(rest, (1.0, -1 / 2, 1 / 6)))


@inline
def erfc(x: float) -> float:
    """1 - erf(x)."""
    size = abs(x)
    tail = _erfcx_numerator(size) / (size + 0.5) * _gaussian(size, 1.0)
    return select(x < 0.0, 2.0 - tail, tail)


@inline
def erf(x: float) -> float:
    """The error function."""
    size = abs(x)
    central = size + size * polynomial(x * x, _ERF)
    return math.copysign(select(size < 1.0, central, 1.0 - erfc(size)), x)


@inline
def log_normal_cdf(z: float) -> float:
    """log Phi(z)."""
    x = abs(z) * _SQRT_HALF
    scaled_tail = 0.5 * _erfcx_numerator(x) / (x + 0.5)
    left = z < 0.0
    tail = scaled_tail * _gaussian(abs(z), 0.5)
    logarithm = log_of_sum(select(left, 0.0, 1.0), select(left, scaled_tail, -tail))
    # Where the scaled tail is too small for `log_of_sum`, the square has long since overflowed.
    return select(z < -1e300, -math.inf, -(abs(logarithm) + select(left, 0.5 * z * z, 0.0)))


@inline
def inverse_mills(z: float) -> float:
    """phi(z) / Phi(z), the derivative of `log_normal_cdf`."""
    x = abs(z) * _SQRT_HALF
    numerator = _erfcx_numerator(x)
    gaussian = _gaussian(abs(z), 0.5)
    cdf = 1.0 - 0.5 * numerator / (x + 0.5) * gaussian
    left = z < 0.0
    top = select(left, _INVERSE_SQRT_PI * abs(z) + _PEAK_DENSITY, _PEAK_DENSITY * gaussian)
    ratio = top / select(left, numerator, cdf)
    # The ratio exceeds -z, and far to the left rounding must not take it below.
    return select(ratio < -z, -z, ratio)


@inline
def log_half_normal_cdf(t: float) -> float:
    """log erf(e^t / sqrt 2)."""
    z = exp(t)
    x = z * _SQRT_HALF
    # z is already rounded, so an exact square would gain nothing.
    tail = _erfcx_numerator(x) / (x + 0.5) * exp(-0.5 * z * z)
    return select(z < 1.0625, t + polynomial(z * z, _LOG_ERF), -abs(log_reduced(0.0, -tail)))
