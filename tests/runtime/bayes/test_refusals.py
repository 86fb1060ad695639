"""A posterior's refusal blames the right end of a parameter's range, and offers a cure that works."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import entrofit as ef

TIMES = np.random.default_rng(0).weibull(2, 30)
LOTS = pd.DataFrame({"time": TIMES, "failed": [1] * 20 + [0] * 10, "lot": np.repeat(list("abc"), 10)})


@pytest.mark.parametrize(
    ("model", "fixed", "end"),
    [
        ("exponential", {}, "rate tends to 0"),
        ("rayleigh", {}, "scale tends to inf"),
        ("weibull", {}, "scale tends to inf"),
        ("weibull", {"shape": 2}, "scale tends to inf"),
        ("gamma", {"shape": 2}, "scale tends to inf"),
        ("lognormal", {"sigma": 1}, "mu tends to inf"),
    ],
)
@pytest.mark.parametrize("prior", ["jeffreys", "gamma(0, 0)"])
@pytest.mark.parametrize("method", ["quadrature", "mcmc"])
def test_with_no_failures_the_mass_lies_at_long_lives(model, fixed, end, prior, method):
    """The likelihood tends to 1 there, so the posterior is the prior."""
    for sample in (ef.Sample.type1([], 1000, 20), ef.Sample.right_censored([3, 5, 8], failed=[0, 0, 0])):
        with pytest.raises(
            ef.ImproperPosteriorError, match=f"as {end}. Use a proper prior for each parameter"
        ):
            ef.posterior(model, sample, prior, method, fixed=fixed)
        cured = ef.posterior(model, sample, "gamma(2, 1)", method, fixed=fixed).estimate("survival(3)")
        assert 0 < cured.value <= 1


def test_where_every_unit_had_failed_already_the_mass_lies_at_short_lives():
    with pytest.raises(ef.ImproperPosteriorError, match="as rate tends to inf"):
        ef.posterior("exponential", ef.Sample.left_censored([3, 5, 8], failed=[0, 0, 0]), "jeffreys")


def test_the_end_may_be_the_priors_own():
    with pytest.raises(ef.ImproperPosteriorError, match=r"as mu tends to 0\."):
        ef.posterior("lognormal", [1, 2, 0.5], "gamma(0, 0)", fixed={"sigma": 1})


def test_the_coefficient_of_a_lot_with_no_failures_is_blamed():
    with pytest.raises(ef.ImproperPosteriorError, match=re.escape("as scale.lot[c] tends to inf.")):
        ef.posterior("weibull", LOTS, "flat", covariates="scale ~ lot", fixed={"shape": 1})


def test_the_method_offered_for_an_interval_takes_that_many_parameters():
    lindley = ef.posterior("weibull", LOTS.assign(failed=1), "flat", "lindley", covariates="scale ~ lot")
    with pytest.raises(ef.EntrofitError, match='use method="mcmc"'):
        lindley.estimate("shape", interval="hpd")
    found = lindley.by("mcmc").estimate("shape", interval="hpd")
    assert found.lower < lindley.estimate("shape").value < found.upper


def test_fixing_parameters_is_offered_only_where_it_gives_a_conjugate_posterior():
    with pytest.raises(
        ef.EntrofitError, match="Fix every parameter but lam, and give that one a gamma prior"
    ):
        ef.posterior("inverse_weibull", TIMES, "lognormal(0, 1)", "conjugate")
    cured = ef.posterior("inverse_weibull", TIMES, "gamma(1, 1)", "conjugate", fixed={"beta": 2})
    assert cured.estimate("lam").value == pytest.approx(
        stats.gamma(31, scale=1 / (1 + sum(TIMES**-2))).mean()
    )
    with pytest.raises(ef.EntrofitError, match=r'parameter\. Use method="quadrature"'):
        ef.posterior("inverse_weibull", ef.Sample.type2(np.sort(TIMES), 40), "gamma(1, 1)", "conjugate")


def test_lindley_offers_another_method_where_there_is_no_maximum():
    sample = ef.Sample.type1([], 10, 5)
    with pytest.raises(ef.NoMaximumError, match=r'no failures.*use method="quadrature" with a proper prior'):
        ef.posterior("exponential", sample, "gamma(2, 1)", "lindley")
    cured = ef.posterior("exponential", sample, "gamma(2, 1)", "quadrature")
    assert cured.estimate("rate").value == pytest.approx(2 / 51)


def test_the_fit_is_not_offered_where_there_is_none():
    """With equal times the density grows as 1/sigma^2, and only a prior that vanishes faster holds it."""
    with pytest.raises(ef.EntrofitError, match="Use a firmer prior"):
        ef.posterior("normal", [1, 1, 1], {"mu": "normal(0, 1)", "sigma": "gamma(1, 1)"})
    cured = ef.posterior("normal", [1, 1, 1], {"mu": "normal(1, 1)", "sigma": "lognormal(0, 1)"})
    assert cured.estimate("mu").value == pytest.approx(1, abs=1e-4)


def test_a_ray_that_crosses_a_locations_funnel_is_no_sign_of_an_improper_posterior():
    """Seven units failed between inspections, so the likelihood falls as sigma^-7."""
    ends, counts = np.array([-np.inf, 2.2659, 2.8709, 3.8636, 4.701, np.inf]), np.array([8, 0, 6, 1, 5])
    sample = ef.Sample.intervals(np.repeat(ends[:-1], counts), np.repeat(ends[1:], counts))
    places, sigmas = np.meshgrid(np.linspace(-3, 3, 301), np.geomspace(0.2, 1000, 301))
    mus = 3 + places * sigmas
    cells = np.diff(stats.norm.cdf(ends, mus[..., None], sigmas[..., None]))
    weights = np.prod(cells**counts, axis=-1)  # the prior, 1/sigma^2, cancels this grid's Jacobian
    found = ef.posterior("normal", sample, "jeffreys").estimate("mu")
    assert found.value == pytest.approx(np.average(mus, weights=weights), rel=1e-4)


def test_a_small_linex_constant_is_not_refused_where_the_estimate_is_far_above_the_mode():
    """With no failures the mean life is nearly its prior's, which has no usable standard deviation."""
    logs = np.linspace(-10, 100, 20001)
    weights = np.exp(-(logs**2) / 200 - 5 * np.exp(-logs))
    wanted = -np.log(np.average(np.exp(-1e-9 * np.exp(logs)), weights=weights)) / 1e-9
    posterior = ef.posterior("exponential", ef.Sample.type1([], 1, 5), "lognormal(0, 10)")
    assert posterior.estimate("mean", "linex(1e-9)").value == pytest.approx(wanted, rel=1e-3)
