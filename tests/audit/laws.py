"""Each family in NumPy and SciPy, with no code of entrofit's. `test_audit.py` holds them to the specs.

A family is a standard variable z, and a monotone map from the place t (log x, logit x or x) to z. Parameters
are unconstrained, as in u = log(shape), and broadcast against t.
"""

from typing import NamedTuple

import numpy as np
from numpy import exp, expm1, log, log1p, logaddexp
from scipy import special

HALF_LOG_TAU = log(2 * np.pi) / 2


def softplus(z):
    return logaddexp(0, z)


def log1mexp(a):
    """log(1 - exp(a)) for a < 0."""
    return np.where(a > -0.7, log(-expm1(a)), log1p(-exp(a)))


def below(w):
    """log(1 - exp(-exp(w)))."""
    return np.where(w < -30, w, log1mexp(-exp(w)))


def log_expm1(w):
    """log(exp(exp(w)) - 1)."""
    return exp(w) + below(w)


def log_softplus(w):
    return np.where(w < -30, w, log(softplus(w)))


def flip(w):
    """log(-log(1 - p)) from log(-log p)."""
    return np.where(w > 3.5, -exp(w), log(-below(w)))


def log_gamma_tails(a, w):
    z = exp(w)
    lower, upper = special.gammainc(a, z), special.gammaincc(a, z)
    series = a * w - z - special.gammaln(a + 1) - log1p(-np.minimum(z / (a + 1), 0.99))
    fraction = 0.0  # Legendre's continued fraction, which settles at once where the tail underflows
    for k in range(8, 0, -1):
        fraction = k * (a - k) / (z + 2 * k + 1 - a + fraction)
    remote = a * w - z - special.gammaln(a) - log(z + 1 - a + fraction)
    log_lower = np.where((lower > 1e-290) & (w > -600), log(lower), series)
    return log_lower, np.where(w < -600, log1mexp(series), np.where(upper > 1e-290, log(upper), remote))


def log_gamma_quantile(a, w):
    cdf, survival = exp(below(w)), exp(-exp(w))
    z = np.where(cdf < 0.5, special.gammaincinv(a, cdf), special.gammainccinv(a, survival))
    return np.where(z > 1e-250, log(z), (below(w) + special.gammaln(a + 1)) / a)


def normal_quantile(w):
    return np.where(w < 0, special.ndtri_exp(below(w)), -special.ndtri_exp(-exp(w)))


class Standard(NamedTuple):
    log_pdf: object
    tails: object
    """log F and log S."""
    quantile: object
    """From the log cumulative hazard."""


SMALLEST = Standard(lambda z: z - exp(z), lambda z: (below(z), -exp(z)), lambda w: w)
LARGEST = Standard(lambda z: -z - exp(-z), lambda z: (-exp(-z), below(-z)), lambda w: -flip(w))
LOGISTIC = Standard(lambda z: -softplus(z) - softplus(-z), lambda z: (-softplus(-z), -softplus(z)), log_expm1)
NORMAL = Standard(
    lambda z: -z * z / 2 - HALF_LOG_TAU,
    lambda z: (special.log_ndtr(z), special.log_ndtr(-z)),
    normal_quantile,
)


def log_gamma(a):
    return Standard(
        lambda z: a * z - exp(z) - special.gammaln(a),
        lambda z: log_gamma_tails(a, z),
        lambda w: log_gamma_quantile(a, w),
    )


def mirrored(law):
    return Standard(
        lambda z: law.log_pdf(-z), lambda z: law.tails(-z)[::-1], lambda w: -law.quantile(flip(w))
    )


def survival_power(law, u, log_hazard):
    """The law whose survival function is that of another to the power exp(u)."""

    def tails(z):
        return below(w := u + log_hazard(z)[0]), -exp(w)

    def log_pdf(z):
        cumulative, rate = log_hazard(z)
        return u + rate - exp(u + cumulative)

    return Standard(log_pdf, tails, lambda w: law(w - u))


def burr(u):
    return survival_power(log_expm1, u, lambda z: (log_softplus(z), -softplus(-z)))


def gompertz(u):
    return survival_power(log_softplus, u, lambda z: (log_expm1(z), z + exp(z)))


def inverse_power(u):
    """S = (1 - exp(-exp(-z)))^exp(u)."""
    return survival_power(lambda w: -flip(w), u, lambda z: (flip(-z), -z - log_expm1(-z)))


def linear(law, slope, origin):
    """z = slope (t - origin)."""
    return Standard(
        lambda t: law.log_pdf(slope * (t - origin)) + log(slope),
        lambda t: law.tails(slope * (t - origin)),
        lambda w: origin + law.quantile(w) / slope,
    )


def mapped(law, forward, log_slope, back):
    return Standard(
        lambda t: law.log_pdf(forward(t)) + log_slope(t),
        lambda t: law.tails(forward(t)),
        lambda w: back(law.quantile(w)),
    )


def by_bisection(log_pdf, tails, centre):
    """The bracket widens until it holds the quantile, which is NaN if it never does."""

    def is_past(t, w):
        log_cdf, log_survival = tails(t)
        return np.where(w < 0, ~(log_cdf <= below(w)), ~(log_survival > -exp(w)))

    def quantile(w):
        low, high = centre + 0 * w - 200, centre + 0 * w + 60
        for widening in 200 * 2.0 ** np.arange(12):
            is_below, is_above = is_past(low, w), ~is_past(high, w)
            if not (is_below | is_above).any():
                break
            low, high = low - widening * is_below, high + widening * is_above
        for _ in range(56):
            is_high = is_past(middle := (low + high) / 2, w)
            low, high = np.where(is_high, low, middle), np.where(is_high, middle, high)
        return np.where(is_below | is_above, np.nan, middle)

    return Standard(log_pdf, tails, quantile)


def inverse_gaussian(mu, lam):
    def tails(t):
        near, far = (exp((lam - t) / 2) * (exp(t - mu) + sign) / np.sqrt(2) for sign in (-1, 1))
        scaled = special.erfcx(abs(near)) - np.sign(near) * special.erfcx(far)
        smaller = np.where(scaled > 1e-10 * special.erfcx(far), log(scaled / 2) - near**2, np.nan)
        rest = np.where(smaller < -1e-10, log1mexp(smaller), np.nan)
        # Where both arguments are small, the survival function is a difference of error functions.
        early = (special.erf(far) - special.erf(near) - expm1(2 * exp(lam - mu)) * special.erfc(far)) / 2
        early = np.where((early > 1e-10 * far) & (far > 1e-290), log(early), np.nan)
        log_cdf, log_survival = np.where(near < 0, smaller, rest), np.where(near < 0, rest, smaller)
        return np.where(far < 0.5, log1mexp(early), log_cdf), np.where(far < 0.5, early, log_survival)

    return by_bisection(
        lambda t: (lam - t) / 2 - HALF_LOG_TAU - exp(lam - t) * expm1(t - mu) ** 2 / 2, tails, mu
    )


def lindley(u):
    def tails(t):
        one, two = log_gamma_tails(1.0, t + u), log_gamma_tails(2.0, t + u)
        return tuple(logaddexp(a - softplus(-u), b - softplus(u)) for a, b in zip(one, two, strict=True))

    return by_bisection(lambda t: 2 * u - softplus(u) + softplus(t) + t - exp(t + u), tails, -u)


def nadarajah_haghighi(alpha, lam):
    return mapped(
        gompertz(0.0),
        lambda t: alpha + log_softplus(t + lam),
        lambda t: -softplus(-t - lam) - log_softplus(t + lam),
        lambda z: log_expm1(z - alpha) - lam,
    )


def kumaraswamy(a, b):
    return mapped(
        inverse_power(b),
        lambda t: -a - log_softplus(-t),
        lambda t: -softplus(t) - log_softplus(-t),
        lambda z: -log_expm1(-z - a),
    )


def birnbaum_saunders(shape, scale):
    return mapped(
        NORMAL,
        lambda t: 2 * np.sinh((t - scale) / 2) / exp(shape),
        lambda t: logaddexp((t - scale) / 2, (scale - t) / 2) - log(2) - shape,
        lambda z: scale + 2 * np.arcsinh(z * exp(shape) / 2),
    )


HALF_LOGISTIC = mapped(
    Standard(
        lambda x: log(2) - softplus(x) - softplus(-x),
        lambda x: (log(np.tanh(x / 2)), log(2) - softplus(x)),
        lambda w: softplus(log(2) + log_expm1(w)),
    ),
    exp,
    lambda t: t,
    log,
)
ROOT_TWO = log(2) / 2

# In the order of each spec's parameters.
LAWS = {
    "birnbaum_saunders": birnbaum_saunders,
    "burr_xii": lambda c, k, scale: linear(burr(k), exp(c), scale),
    "chen": lambda beta, lam: linear(gompertz(lam), exp(beta), 0.0),
    "exponential": lambda rate: linear(SMALLEST, 1.0, -rate),
    "exponentiated_weibull": lambda a, c, scale: linear(mirrored(inverse_power(a)), exp(c), scale),
    "gamma": lambda shape, scale: linear(log_gamma(exp(shape)), 1.0, scale),
    "generalized_exponential": lambda shape, rate: linear(mirrored(inverse_power(shape)), 1.0, -rate),
    "generalized_gamma": lambda a, c, scale: linear(log_gamma(exp(a)), exp(c), scale),
    "generalized_half_normal": lambda a, theta: linear(log_gamma(0.5), 2 * exp(a), theta + ROOT_TWO / exp(a)),
    "generalized_inverse_exponential": lambda beta, lam: linear(inverse_power(beta), 1.0, lam),
    "gompertz": lambda shape, scale: linear(gompertz(shape), 1.0, scale),
    "gumbel": lambda mu, scale: linear(LARGEST, exp(-scale), mu),
    "half_logistic": lambda scale: linear(HALF_LOGISTIC, 1.0, scale),
    "half_normal": lambda scale: linear(log_gamma(0.5), 2.0, scale + ROOT_TWO),
    "inverse_exponential": lambda scale: linear(LARGEST, 1.0, scale),
    "inverse_gamma": lambda shape, scale: linear(mirrored(log_gamma(exp(shape))), 1.0, scale),
    "inverse_gaussian": inverse_gaussian,
    "inverse_rayleigh": lambda scale: linear(LARGEST, 2.0, scale),
    "inverse_weibull": lambda beta, lam: linear(LARGEST, exp(beta), lam / exp(beta)),
    "kumaraswamy": kumaraswamy,
    "lindley": lindley,
    "log_logistic": lambda shape, scale: linear(LOGISTIC, exp(shape), scale),
    "logistic": lambda mu, scale: linear(LOGISTIC, exp(-scale), mu),
    "lognormal": lambda mu, sigma: linear(NORMAL, exp(-sigma), mu),
    "lomax": lambda shape, scale: linear(burr(shape), 1.0, scale),
    "maxwell": lambda scale: linear(log_gamma(1.5), 2.0, scale + ROOT_TWO),
    "nadarajah_haghighi": nadarajah_haghighi,
    "normal": lambda mu, sigma: linear(NORMAL, exp(-sigma), mu),
    "rayleigh": lambda scale: linear(SMALLEST, 2.0, scale + ROOT_TWO),
    "weibull": lambda shape, scale: linear(SMALLEST, exp(shape), scale),
}
