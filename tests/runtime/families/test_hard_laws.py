"""Laws at extreme parameters, with several components, or that are a distribution only in part."""

from itertools import pairwise

import mpmath
import numpy as np
import pytest
from scipy import integrate, special, stats

import entrofit as ef

pytestmark = pytest.mark.may_run_uncompiled

mp = mpmath.mp.clone()
mp.dps = 60

MIXTURE, TRANSMUTED = "tests/data/weibull_mixture.toml", "tests/data/transmuted_real.toml"


@pytest.mark.parametrize("shape", [0.01, 3, 1e8, 1e15])
def test_the_gamma_keeps_its_digits(shape):
    law, a = ef.model("gamma").at(shape=shape, scale=1), mp.mpf(shape)
    renyi = 2 * mp.loggamma((a + 1) / 2) - mp.loggamma(a) + (a + 1) * mp.log(2)
    wanted = [a + mp.loggamma(a) + (1 - a) * mp.digamma(a), renyi, a, a, special.gammaincinv(shape, 0.9)]
    found = [law.entropy(), law.entropy(0.5), law.mean(), law.var(), law.ppf(0.9)]
    assert found == pytest.approx(list(map(float, wanted)), rel=1e-12)


@pytest.mark.parametrize("b", [0.03, 1e12])
def test_the_kumaraswamys_moments_at_either_end(b):
    law, (first, second, third) = (
        ef.model("kumaraswamy").at(a=2, b=b),
        (b * mp.beta(1 + k / 2, b) for k in (1, 2, 3)),
    )
    variance = second - first**2
    skewness = (third - 3 * first * variance - first**3) / variance**1.5
    assert law.stats("mvs") == pytest.approx([float(first), float(variance), float(skewness)], rel=1e-8)


def test_the_inverse_gaussians_cdf_stays_a_probability():
    law = ef.model("inverse_gaussian").at(mu=1.14374817e-06, lam=1)
    assert law.cdf(np.geomspace(2e-6, 1e3, 200)).tolist() == [1.0] * 200


@pytest.mark.parametrize(("weight", "shape", "scale"), [(0.3, 10, 1e4), (1e-4, 300, 1e7), (0.999, 200, 1.3)])
def test_no_component_of_a_mixture_is_missed(weight, shape, scale):
    law = ef.model(MIXTURE).at(p=weight, beta1=1.5, eta1=1, beta2=shape, eta2=scale)
    parts, weights = (
        (stats.weibull_min(1.5), stats.weibull_min(shape, scale=scale)),
        np.array([weight, 1 - weight]),
    )
    first, second = (weights @ [part.moment(k) for part in parts] for k in (1, 2))
    assert (law.mean(), law.var()) == pytest.approx((first, second - first**2), rel=1e-8)
    cuts = np.sort(np.concatenate([part.ppf([1e-14, 1e-4, 0.5, 1 - 1e-14]) for part in parts]))

    @np.errstate(all="ignore")
    def pdf(x):
        return weights @ np.exp([part.logpdf(x) for part in parts])

    def total(function):
        return sum(integrate.quad(function, a, b, epsabs=1e-13)[0] for a, b in pairwise(cuts))

    assert law.entropy() == pytest.approx(total(lambda x: special.entr(pdf(x))), rel=1e-7)
    assert law.entropy(2) == pytest.approx(-np.log(total(lambda x: pdf(x) ** 2)), rel=1e-7)


def test_a_point_that_is_no_distribution_is_refused_with_the_range():
    model = ef.model(TRANSMUTED)
    assert model.at(eta=1, sigma=1, **{"lambda": 1}).cdf(1) == pytest.approx(1 - np.exp(-2))
    with pytest.raises(ef.EntrofitError, match="lambda must be from -1 to 1"):
        model.at(eta=1.5, sigma=2, **{"lambda": 3})
    times, held = [0.1, 0.2, 0.15, 0.3], {"eta": 1, "sigma": 2}
    with pytest.raises(ef.NoMaximumError, match="lambda must be from -1 to 1"):
        ef.fit(model, times, fixed=held)
    lam, slopes = np.linspace(-1, 1, 2001), 2 * np.exp(-np.array(times) / 2) - 1
    density = np.prod(1 + lam[:, None] * slopes, axis=1)
    found = ef.posterior(model, times, "flat", fixed=held).estimate("lambda")
    assert found.value == pytest.approx(
        np.trapezoid(lam * density, lam) / np.trapezoid(density, lam), abs=2e-3
    )


def test_the_maximum_is_sought_where_the_formula_is_a_distribution():
    times = np.random.default_rng(0).exponential(1, 30)
    lam, sigma = np.linspace(-1, 1, 801)[:, None, None], np.linspace(0.5, 3, 801)[:, None]
    survival = np.exp(-times / sigma)
    best = np.log(survival / sigma * (1 - lam + 2 * lam * survival)).sum(axis=2).max()
    assert ef.fit(TRANSMUTED, times, fixed={"eta": 1}).loglik == pytest.approx(best, abs=1e-4)


def test_a_density_whose_difference_cancels_near_zero_is_accepted():
    law = ef.model("tests/data/gen_exponential_pdf.toml").at(a=0.3, **{"lambda": 2})
    assert law.cdf([1e-9, 1.0]) == pytest.approx((-np.expm1([-2e-9, -2.0])) ** 0.3, rel=1e-10)


def test_a_hazard_far_beyond_the_data_keeps_its_digits_or_has_none():
    law = ef.model("gompertz").at(shape=0.01, scale=2)
    assert law.hazard([1, 100, 400]) == pytest.approx(0.005 * np.exp(np.array([1, 100, 400]) / 2), rel=1e-12)
    fit = ef.fit("gompertz", [1], fixed=dict(law.params))
    assert fit.estimate("hazard(400)").value == pytest.approx(0.005 * np.exp(200), rel=1e-12)
    assert ef.fit("normal", [1], fixed={"mu": 0, "sigma": 1}).estimate("hazard(1e8)").problem
