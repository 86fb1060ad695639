"""The gamma functions and their derivatives in the shape, against mpmath."""

import math
from math import inf, nan

import mpmath as mp
import numpy as np
import pytest

from entrofit.runtime.numerics import (
    log_gamma,
    log_gamma_jet,
    log_lower_gamma,
    log_upper_gamma,
    polygamma,
    stirling_remainder,
)

SHAPES = [1e-8, 1e-3, 0.1, 0.499, 0.5, 1.0, 2.0, 3.7, 9.99, 10.0, 57.3, 1e3, 1e6]
EPSILON = 2.0**-52


def tails(a, t):
    jet = log_gamma_jet(a)
    return log_lower_gamma(jet, a, t), log_upper_gamma(jet, a, t)


def exact_tails(a, t):
    x = mp.exp(t)
    prefactor = mp.exp(a * t - x - mp.loggamma(a))
    if x < a + 10 * mp.sqrt(a) + 50:
        p = prefactor / a * mp.hyp1f1(1, a + 1, x, maxterms=10**6)
        return mp.log(p), mp.log1p(-p)
    q = mp.gammainc(a, x, regularized=True)
    return mp.log1p(-q), mp.log(q)


def exact_jets(a, t):
    """Central differences, with digits to spare. They avoid a itself, where an integer slows mpmath down."""
    with mp.workdps(130):
        h = mp.mpf(a) / 10**15
        values = [exact_tails(a + k * h / 2, mp.mpf(t)) for k in (-3, -1, 1, 3)]
        jets = [
            ((q + r) / 2, (r - q) / h, (s - r - q + p) / (2 * h**2), (s - 3 * r + 3 * q - p) / h**3)
            for p, q, r, s in zip(*values, strict=True)
        ]
        return np.array(jets, dtype=float)


def log_arguments(a):
    central = [a + z * math.sqrt(a) for z in (-6, -2, -0.3, 0, 0.4, 2, 7)]
    switches = [a + 1.49, a + 1.51, 1.99, 2.01]
    points = [*central, *switches, 1e-5, 0.3, 6, 40, 300, a / 3, 5 * a, 100 * a + 1e6]
    return [-1e4, *(math.log(x) for x in points if x > 0)]


def relative_errors(a, t):
    """Errors of both jets, as multiples of what rounding t and the result would cause."""
    exact = exact_jets(a, t)
    # A derivative passes through zero, so it is measured against the size that its neighbours imply.
    size = np.abs(exact)
    size[:, 2] += size[:, 1] / (1 + a)
    size[:, 3] += size[:, 2] / math.sqrt(1 + a)
    step = 1e-7 * max(1, abs(t))
    sensitivity = np.abs(exact_jets(a, t + step) - exact) / 1e-7
    return np.abs(np.array(tails(a, t)) - exact) / (EPSILON * (size + sensitivity) + 1e-300)


@pytest.mark.parametrize("a", SHAPES)
def test_both_tails_and_their_derivatives(a):
    for t in log_arguments(a):
        assert (relative_errors(a, t) <= [100, 100, 200, 1000]).all(), t


@pytest.mark.parametrize("a", [1e-3, 1.0, 30.0, 1e6])
def test_the_ends_of_the_support(a):
    _, digamma, trigamma, tetragamma = log_gamma_jet(a)
    assert tails(a, 800.0) == ((0, 0, 0, 0), (-inf, 800 - digamma, -trigamma, -tetragamma))
    assert tails(a, inf) == ((0, 0, 0, 0), (-inf, inf, -trigamma, -tetragamma))
    assert tails(a, 709.0)[1] == pytest.approx((-math.exp(709), 709 - digamma, -trigamma, -tetragamma))
    lower, upper = tails(a, -inf)
    assert lower == pytest.approx((-inf, -inf, -polygamma(1, a + 1), -polygamma(2, a + 1)))
    assert upper == (0, 0, 0, 0)


@pytest.mark.parametrize(("a", "t"), [(0.0, 1.0), (-1.5, 1.0), (nan, 1.0), (inf, 1.0), (2.0, nan)])
def test_invalid_arguments_give_nan(a, t):
    assert np.isnan(tails(a, t)).all()


@pytest.mark.parametrize("a", [1e12, 1e20, 1e100, 1e300])
def test_an_absurd_shape_gives_values_near_the_mean_and_in_the_tails(a):
    w = (math.log(a) - 0.1) - math.log(a)
    assert tails(a, math.log(a) - 0.1)[0][0] == pytest.approx(-a * (math.expm1(w) - w))
    assert tails(a, math.log(a) - 1)[0][0] == pytest.approx(-a / math.e)
    assert tails(a, math.log(a) + 1)[1][0] == pytest.approx(-a * (math.e - 2))


@pytest.mark.parametrize("z", [-2000, -300, -30, -4, 0.3, 5, 1500])
def test_the_expansion_for_a_large_shape_joins_the_series(z):
    t, scales = math.log(1e7 + z * 1e7**0.5), 1e7 ** (np.arange(4) / 2)
    series, expansion = (np.array(tails(a, t)) * scales for a in (1e7, np.nextafter(1e7, inf)))
    np.testing.assert_allclose(expansion, series, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("k", range(4))
@pytest.mark.parametrize("a", [1e-3, 0.7, 14.9, 15.1, 1e9])
def test_stirlings_remainder(k, a):
    with mp.workdps(80):
        exact = mp.diff(lambda z: mp.loggamma(z) - (z - 0.5) * mp.log(z) + z - mp.log(2 * mp.pi) / 2, a, k)
    assert stirling_remainder(k, a) == pytest.approx(float(exact), rel=1e-11)


@pytest.mark.parametrize("n", range(6))
def test_polygamma(n):
    rng = np.random.default_rng(n)
    for a in [*10 ** rng.uniform(-40, 40, 40), *rng.uniform(0, 25, 100)]:
        with mp.workdps(30):
            exact = float(mp.psi(n, a))
        assert polygamma(n, a) == pytest.approx(exact, rel=6 * EPSILON, abs=0 if n else 4 * EPSILON)


def test_polygamma_at_the_edges():
    assert np.isnan([polygamma(n, a) for n, a in [(0, 0.0), (1, -1.5), (2, nan), (-1, 1.0), (6, 1.0)]]).all()
    assert [polygamma(n, inf) for n in range(3)] == [inf, 0, 0]
    assert [polygamma(n, 5e-324) for n in range(3)] == [-inf, inf, -inf]
    assert polygamma(0, 1e308) == pytest.approx(math.log(1e308), rel=EPSILON)
    assert polygamma(1, 2) == polygamma(1, 2.0)


def test_log_gamma_and_its_jet():
    for a in [1e-300, *SHAPES, 1 + 1e-9, 2 - 1e-9, 1e300]:
        with mp.workdps(30):
            assert log_gamma(a) == pytest.approx(float(mp.loggamma(a)), rel=4 * EPSILON, abs=0)
        assert log_gamma_jet(a) == (log_gamma(a), *(polygamma(n, a) for n in range(3)))
    assert [repr(log_gamma(a)) for a in (0.0, inf, -0.5, nan)] == ["inf", "inf", "nan", "nan"]
