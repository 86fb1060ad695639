"""The gamma function, and the incomplete ones with their exact derivatives in the shape.

A `Jet` is a value and its first three derivatives in the shape a. A `Taylor` holds the same divided by
0!, 1!, 2! and 3!, which makes products simple. Equation numbers are those of the DLMF.
"""

import math

from entrofit.runtime.numerics.intrinsics import polynomial, spend
from entrofit.runtime.numerics.jit import compiled, inline, scalar
from entrofit.runtime.numerics.large_shape import CENTRAL, LARGE_SHAPE, Jet, log_central_tail

Taylor = tuple[float, float, float, float]


def _integral(constant: float, coefficients: tuple[float, ...]) -> tuple[float, ...]:
    return (constant, *(c / power for power, c in enumerate(coefficients, 1)))


# fmt: off
# The third derivative of log Gamma(1 + a), for a <= 1/2
_TETRAGAMMA = (
    -2.4041138063191885, 6.493939402266816, -12.443133061717141, 20.346861239338477, -30.25047830169385,
    42.171248277001965, -56.11245420714842, 72.07135133052289, -90.0413756555412, 109.9988961081132,
    -131.8188017969193, 154.92723735404766, -177.31274250074483, 193.78942998336248, -195.09373200854506,
    171.65763792815085, -123.37440825585807, 66.32751761135783, -23.292185847385287, 3.9589171700947596,
)
# B_2, B_4, ..., B_20
_BERNOULLI = (
    1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6, -3617 / 510, 43867 / 798, -174611 / 330,
)
# fmt: on
_TRIGAMMA = _integral(math.pi**2 / 6, _TETRAGAMMA)
_DIGAMMA = _integral(-0.5772156649015329, _TRIGAMMA)
_LOG_GAMMA = _integral(0.0, _DIGAMMA)

# The Bernoulli terms of log Gamma (5.11.1) and of each polygamma function (5.15.9), in powers of 1/a^2.
_STIRLING = tuple(b / (2 * k * (2 * k - 1)) for k, b in enumerate(_BERNOULLI, 1))
_ASYMPTOTIC = tuple(
    tuple(b * math.factorial(2 * k + n - 1) / math.factorial(2 * k) for k, b in enumerate(_BERNOULLI, 1))
    for n in range(6)
)
_FACTORIAL = tuple(float(math.factorial(n)) for n in range(6))

_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2
_UNDEFINED = (math.nan, math.nan, math.nan, math.nan)
_TOLERANCE = 2.0**-55
_RESCALE_ABOVE = 2.0**200


@scalar
def log_gamma(a: float) -> float:
    """log Gamma(a): inf at zero and NaN below it."""
    return math.lgamma(float(a)) if a >= 0.0 else math.nan


@compiled
def _polygamma(n: int, a: float) -> float:
    """The asymptotic series at a shifted argument, and the recurrence (5.15.5) back down to a."""
    steps = int(max(11.0 + n - a, 0.0))
    r = 1.0 / (a + steps)
    leading = _FACTORIAL[n - 1] if n else -math.log(a + steps)
    total = (leading + r * (0.5 * _FACTORIAL[n] + r * polynomial(r * r, _ASYMPTOTIC[n]))) * r**n
    for k in range(steps - 1, -1, -1):
        total += _FACTORIAL[n] / (a + k) ** (n + 1)
    return total if n % 2 else -total


@scalar
def polygamma(n: int, a: float) -> float:
    """Derivative n + 1 of log Gamma, for n in 0..5 and a > 0, and otherwise NaN.

    Near the root of the digamma function, 1.46, the error is absolute.
    """
    # The conversions stop Numba from compiling the work again for each literal n.
    return _polygamma(int(n), float(a)) if 0 <= n <= 5 and a > 0.0 else math.nan


@compiled
def _stirling_remainder(k: int, a: float) -> float:
    r = 1.0 / a
    if a > 15.0:
        series = polynomial(r * r, _ASYMPTOTIC[k - 1] if k else _STIRLING) * r ** (k + 1)
        return -series if k % 2 else series
    if k < 2:
        log_a = math.log(a)
        return (
            polygamma(0, a) - log_a + r / 2 if k else log_gamma(a) - (a - 0.5) * log_a + a - _LOG_ROOT_TWO_PI
        )
    leading = (_FACTORIAL[k - 2] + _FACTORIAL[k - 1] * r / 2) * r ** (k - 1)
    return polygamma(k - 1, a) + (leading if k % 2 else -leading)


@scalar
def stirling_remainder(k: int, a: float) -> float:
    """Derivative k of log Gamma(a) - (a - 1/2) log a + a - log(2 pi)/2, for k in 0..6 and a > 0."""
    return _stirling_remainder(int(k), float(a)) if 0 <= k <= 6 and a > 0.0 else math.nan


@scalar
def log_gamma_jet(a: float) -> Jet:
    """log Gamma and the digamma, trigamma and tetragamma functions."""
    return log_gamma(a), polygamma(0, a), polygamma(1, a), polygamma(2, a)


@inline
def _term_limit(a: float) -> int:
    # Near x = a the series takes about 10 sqrt(a) terms. A large shape needs it only in the tails.
    return 40_000 if a <= LARGE_SHAPE else 200


@inline
def _log_derivatives(first: float, second: float, third: float) -> tuple[float, float, float]:
    """The derivatives of log f, from those of f divided by f."""
    curvature = second - first * first
    return first, curvature, third - first * (3.0 * curvature + first * first)


@inline
def _log_jet(logarithm: float, f: Taylor) -> Jet:
    r = 1.0 / f[0]
    first, second, third = _log_derivatives(f[1] * r, 2.0 * f[2] * r, 6.0 * f[3] * r)
    return logarithm, first, second, third


@inline
def _quotient(f: Taylor, g: Taylor) -> Taylor:
    r = 1.0 / g[0]
    q0 = f[0] * r
    q1 = (f[1] - q0 * g[1]) * r
    q2 = (f[2] - q0 * g[2] - q1 * g[1]) * r
    return q0, q1, q2, (f[3] - q0 * g[3] - q1 * g[2] - q2 * g[1]) * r


@inline
def _log_prefactor(log_gamma_a: float, a: float, t: float, x: float) -> float:
    """log(x^a e^-x / Gamma(a)). For a large shape, Stirling's series cancels the large terms exactly."""
    if a < 10.0:
        return a * t - x - log_gamma_a
    r = 1.0 / a
    log_a = math.log(a)
    log_ratio = math.log1p((x - a) * r) if x > 0.5 * a else t - log_a
    stirling = 0.5 * (log_a - math.log(2.0 * math.pi)) - r * polynomial(r * r, _STIRLING)
    return (a * log_ratio - (x - a)) + stirling


@inline
def _log_factorial_jet(a: float) -> Jet:
    """log Gamma(1 + a) for a <= 1/2. The recurrence from `log_gamma_jet(a)` would cancel to nothing."""
    return (
        polynomial(a, _LOG_GAMMA),
        polynomial(a, _DIGAMMA),
        polynomial(a, _TRIGAMMA),
        polynomial(a, _TETRAGAMMA),
    )


@inline
def _small_shape_lower(a: float, t: float, x: float) -> Jet:
    """log P for a < 1/2 and x < 2, where P may be within a of 1.

    P = x^a (1 + a sum((-x)^n / (n! (a + n)), n >= 1)) / Gamma(1 + a) (8.7.1), which has no pole to cancel.
    """
    power = 1.0
    s0 = s1 = s2 = s3 = 0.0
    for n in range(1, 30):
        power *= -x / n
        r = 1.0 / (a + n)
        term = power * r
        s0 += term
        # The derivative of a / (a + n) is n / (a + n)^2.
        slope = n * term * r
        s1, s2, s3 = s1 + slope, s2 - slope * r, s3 + slope * r * r
        if abs(term) <= _TOLERANCE * abs(s0):
            break
    series = _log_jet(math.log1p(a * s0), (1.0 + a * s0, s1, s2, s3))
    jet = _log_factorial_jet(a)
    return a * t - jet[0] + series[0], t - jet[1] + series[1], series[2] - jet[2], series[3] - jet[3]


@inline
def _lower_series(a: float, x: float) -> Taylor:
    """P over the prefactor: sum(x^n / (a (a + 1) ... (a + n))) (8.7.1)."""
    r = 1.0 / a
    s0, s1, s2, s3 = c0, c1, c2, c3 = r, -r * r, r * r * r, -r * r * r * r
    for n in range(1, _term_limit(a)):
        r = 1.0 / (a + n)
        ratio = x * r
        c0 = ratio * c0
        c1 = ratio * c1 - r * c0
        c2 = ratio * c2 - r * c1
        c3 = ratio * c3 - r * c2
        s0, s1, s2, s3 = s0 + c0, s1 + c1, s2 + c2, s3 + c3
        if c3 >= _TOLERANCE * s3 and c0 <= _TOLERANCE * s0:
            spend(2 + n // 8)
            return s0, s1, s2, s3
    return _UNDEFINED


@inline
def _fraction_depth(a: float, x: float) -> int:
    """How many levels of `_upper_fraction` matter, or -1 if too many do.

    Successive convergents differ by the product of the partial numerators over their two denominators.
    Each n - a counts as |n - a| + 1, since at an integer shape the fraction ends but its derivatives go on.
    """
    before, current, gap = 0.0, 1.0, 1.0
    for n in range(1, _term_limit(a)):
        before, current = current, (x - a + (2 * n + 1)) * current + n * (a - n) * before
        gap *= n * (abs(a - n) + 1.0)
        if gap <= _TOLERANCE * (x - a) * before * current:
            return n
        if current > _RESCALE_ABOVE:
            before, current, gap = before / current, 1.0, gap / current / current
    return -1


@inline
def _upper_fraction(a: float, x: float) -> Taylor:
    """The prefactor over Q: Legendre's x + 1 - a + 1 (a - 1) / (x + 3 - a + 2 (a - 2) / (x + 5 - a + ...)).

    It is evaluated from the bottom up as u / v, which is stable and needs no division per level.
    """
    if x > 1e17 * (1.0 + a):  # the first level is then exact, and deeper ones could overflow
        return x - a, -1.0, 0.0, 0.0
    depth = _fraction_depth(a, x)
    if depth < 0:
        return _UNDEFINED
    spend(2 + depth // 4)
    u, v = (x - a + (2 * depth + 1), -1.0, 0.0, 0.0), (1.0, 0.0, 0.0, 0.0)
    for n in range(depth, 0, -1):
        if u[0] > _RESCALE_ABOVE:
            u, v = (1.0, 0.0, 0.0, 0.0), _quotient(v, u)
        b, c = x - a + (2 * n - 1), n * (a - n)
        above = (
            b * u[0] + c * v[0],
            b * u[1] + (c * v[1] + n * v[0] - u[0]),
            b * u[2] + (c * v[2] + n * v[1] - u[1]),
            b * u[3] + (c * v[3] + n * v[2] - u[2]),
        )
        u, v = above, u
    return _quotient(u, v)


@inline
def _complement(tail: Jet, pole: float) -> Jet:
    """log(1 - p) from log p. With pole = 1/a, the derivatives given are those of log(p / a)."""
    log_p, d1, d2, d3 = tail
    p = math.exp(log_p)
    if p == 0.0:
        return -0.0, 0.0, 0.0, 0.0
    q = 1.0 - p if p < 0.5 else -math.expm1(log_p)
    odds = p / q
    m2 = d2 + d1 * d1
    m3 = d3 + d1 * (2.0 * d2 + m2)
    first, second, third = _log_derivatives(
        -odds * (d1 + pole), -odds * (m2 + 2.0 * pole * d1), -odds * (m3 + 3.0 * pole * m2)
    )
    return math.log1p(-p) if p < 0.5 else math.log(q), first, second, third


@compiled
def _log_tail(jet: Jet, a: float, t: float, upper: bool) -> Jet:
    """Expands whichever tail converges at x = e^t, and takes its complement if the other is wanted."""
    if not 0.0 < a < math.inf or math.isnan(t):
        return _UNDEFINED
    if a > LARGE_SHAPE and abs(t - math.log(a)) <= CENTRAL:
        return log_central_tail(a, t - math.log(a), -1.0 if upper else 1.0)
    x = math.exp(t)
    if x == math.inf:
        return (-math.inf, t - jet[1], -jet[2], -jet[3]) if upper else (-0.0, 0.0, 0.0, 0.0)
    beyond = x - a >= 1.5 if a >= 0.5 else x >= 2.0
    pole = 0.0
    if a < 0.5 and not beyond:
        tail = _small_shape_lower(a, t, x)
    else:
        _, digamma, trigamma, tetragamma = jet
        if a < 0.5 and not upper:
            # Q is nearly proportional to a, and the poles of log a would cancel in the complement.
            pole = 1.0 / a
            _, digamma, trigamma, tetragamma = _log_factorial_jet(a)
        f = _upper_fraction(a, x) if beyond else _lower_series(a, x)
        sign = -1.0 if beyond else 1.0
        factor = _log_jet(math.log(f[0]), f)
        tail = (
            sign * factor[0] + _log_prefactor(jet[0], a, t, x),
            sign * factor[1] + (t - digamma),
            sign * factor[2] - trigamma,
            sign * factor[3] - tetragamma,
        )
    return tail if beyond == upper else _complement(tail, pole)


@scalar
def log_lower_gamma(jet: Jet, a: float, t: float) -> Jet:
    """log P(a, e^t) and three derivatives in a, given `jet = log_gamma_jet(a)`."""
    # The conversions let both tails share one compilation.
    return _log_tail(jet, float(a), float(t), bool(0))


@scalar
def log_upper_gamma(jet: Jet, a: float, t: float) -> Jet:
    """log Q(a, e^t) and three derivatives in a, where Q = 1 - P. See `log_lower_gamma`."""
    return _log_tail(jet, float(a), float(t), bool(1))
