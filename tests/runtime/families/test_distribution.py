"""Frozen distributions at the edges: of the support, of convergence and of their arguments."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, special, stats

import entrofit as ef


@pytest.mark.parametrize("shape", [0.5, 1, 2])
def test_the_ends_of_the_support_are_as_in_scipy(shape):
    ours, theirs = ef.model("weibull").at(shape=shape, scale=3), stats.weibull_min(shape, scale=3)
    x, p = np.array([[-1, 0], [np.nan, 1e100]]), np.array([-0.1, 0, 1, 1.1, np.nan])
    with np.errstate(all="ignore"):
        for method, at in {"pdf": x, "cdf": x, "sf": x, "ppf": p, "isf": p}.items():
            assert_allclose(getattr(ours, method)(at), getattr(theirs, method)(at), err_msg=method)


@pytest.mark.parametrize("shape", [0.5, 1, 1.05, 2, 2.05, 50])
def test_moments_on_both_sides_of_divergence(shape):
    law = ef.model("lomax").at(shape=shape, scale=2)
    mean = 2 / (shape - 1) if shape > 1 else math.inf
    variance = mean**2 * shape / (shape - 2) if shape > 2 else math.inf
    assert [law.mean(), law.var()] == pytest.approx([mean, variance], rel=1e-8)


def test_an_estimate_of_a_missing_moment_says_so():
    sample = ef.Sample(ef.model("lomax").at(shape=0.5, scale=1).rvs(200, 1))
    estimate = ef.fit("lomax", sample).estimate("mean")
    assert math.isnan(estimate.value) and "does not exist" in estimate.problem


@pytest.mark.parametrize(
    ("family", "params", "order"),
    [
        ("weibull", {"shape": 0.5, "scale": 1}, 2),
        ("generalized_inverse_exponential", {"beta": 1, "lam": 1}, 0.5),
    ],
)
def test_a_renyi_integral_diverges_at_its_boundary_and_not_before(family, params, order):
    law = ef.model(family).at(**params)
    assert math.isinf(law.entropy(order))
    assert math.isfinite(law.entropy(order + (1 - order) / 50))


@pytest.mark.parametrize("shape", [0.02, 1e4])
def test_quantiles_and_moments_of_extreme_shapes(shape):
    ours, theirs = ef.model("gamma").at(shape=shape, scale=1e-9), stats.gamma(shape, scale=1e-9)
    p = [1e-4, 0.5, 1 - 1e-9]
    assert_allclose([*ours.ppf(p), ours.mean(), ours.var()], [*theirs.ppf(p), *theirs.stats()], rtol=1e-8)


def test_a_formula_that_overflows_in_its_tail():
    law = ef.define_model("flexible", {"a": "positive", "b": "positive"}, survival="exp(-exp(a*x - b/x))")
    law = law.at(a=2.4, b=1.4)
    entropy, _ = integrate.quad(lambda x: special.entr(law.pdf(x)), 0, 4, epsabs=1e-12, epsrel=1e-12)
    assert law.entropy() == pytest.approx(entropy, abs=1e-9)
    assert law.pdf(1e308) == 0


def test_draws_follow_the_seed_and_the_law():
    law = ef.model("gamma").at(shape=2, scale=3)
    assert_array_equal(law.rvs((2, 3), 1), law.rvs((2, 3), 1))
    assert stats.kstest(law.rvs(2000, 1), stats.gamma(2, scale=3).cdf).pvalue > 0.01
