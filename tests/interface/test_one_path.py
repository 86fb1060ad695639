"""A fit, a group, a resample and a study's replicate give the same answers, refusals included."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import entrofit as ef
from entrofit.studies.cell import Output

TIMES = [3, 5, 8, 13, 15, 21, 22, 30]


def lindley_study(prior, **more):
    plan = {"model": "exponential", "truth": {"rate": 1}, "replicates": 60, "design": {"n": 20}}
    return ef.simulate(plan | {"estimator": {"method": "lindley", "prior": prior}} | more, 1).rows[0]


def test_a_study_refuses_the_prior_that_a_single_call_refuses():
    with pytest.raises(ef.ImproperPosteriorError) as alone:
        ef.posterior("exponential", stats.expon.rvs(size=20, random_state=1), "exp(rate^2/50)", "lindley")
    row = lindley_study("exp(rate^2/50)")
    assert (row["undefined"], math.isnan(row["mean"])) == (60, True)
    assert str(alone.value).startswith(row["problem"])


def test_each_replicate_is_refused_on_its_own_data(monkeypatch):
    """Under exp(20 rate), the posterior is proper just where the times add up to more than 20."""
    batched = lindley_study("exp(20*rate)", replicates=400)
    assert stats.binomtest(batched["undefined"], 400, stats.gamma.cdf(20, 20)).pvalue > 0.001
    monkeypatch.setattr(Output, "batched", False)
    alone = lindley_study("exp(20*rate)", replicates=400)
    assert (batched["undefined"], batched["mean"]) == (alone["undefined"], pytest.approx(alone["mean"]))


def test_a_group_is_fitted_exactly_as_it_is_alone():
    law = ef.model("weibull").at(shape=1.5, scale=300)
    samples = [ef.samplers.random(law, n, 0.3, seed=n) for n in (4, 50, 40_000, 7)]
    samples.append(ef.Sample(TIMES).truncated(left=2))
    for row, sample in zip(ef.fit_many("weibull", samples).rows, samples, strict=True):
        fit = ef.fit("weibull", sample)
        entropy = fit.estimate()
        assert (row["param_shape"], row["stderr_scale"]) == (fit.params["shape"], fit.stderr["scale"])
        assert (row["loglik"], row["shannon_lower"]) == pytest.approx((fit.loglik, entropy.lower), rel=1e-14)


@pytest.mark.parametrize("method", ["mle", "mps"])
def test_the_profile_likelihood_against_scipy(method):
    fit, scales = ef.fit("weibull", TIMES, method=method), np.array([[9.0, 16.0, 40.0]])

    def profile(scale):
        return -optimize.minimize_scalar(
            lambda u: -stats.weibull_min.logpdf(TIMES, math.exp(u), scale=scale).sum(), (-1, 1)
        ).fun

    assert fit.profile_loglik(scale=scales) == pytest.approx(np.vectorize(profile)(scales), rel=1e-10)
    assert fit.profile_loglik(shape=2, scale=9) == pytest.approx(
        stats.weibull_min.logpdf(TIMES, 2, scale=9).sum()
    )


def test_a_profile_interval_ends_where_the_profile_has_dropped():
    fit = ef.fit("inverse_weibull", TIMES)
    found = fit.estimate("lam", "profile")
    drops = fit.loglik - fit.profile_loglik(lam=[found.lower, found.upper])
    assert drops == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, rel=1e-8)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({}, "Give a value"),
        ({"shape": []}, "Give a value"),
        ({"shap": 1}, "Did you mean 'shape'"),
        ({"shape": [1, -1]}, "must be positive"),
        ({"shape": [1, np.nan]}, "must be positive"),
        ({"shape": [1, 2], "scale": [1, 2, 3]}, "matching shapes"),
    ],
)
def test_bad_values_to_profile_at(values, message):
    with pytest.raises(ef.EntrofitError, match=message):
        ef.fit("weibull", TIMES).profile_loglik(**values)


def test_python_checks_an_approximation_against_the_exact_value():
    found = ef.posterior("exponential", [1, 2, 5], "gamma(1, 6)", "lindley").estimate("rate", check=True)
    exact = stats.gamma(4, scale=1 / 14)
    assert (found.exact, found.distance) == pytest.approx(
        (exact.mean(), (found.value - exact.mean()) / exact.std())
    )
    assert found.warning.endswith('use method="quadrature"')


def test_only_markov_chains_have_draws():
    posterior = ef.posterior("exponential", TIMES, "gamma(1, 1)", "conjugate")
    assert (posterior.shape, posterior.rate) == pytest.approx((9, 1 + sum(TIMES)))
    assert not hasattr(posterior, "draws")
    with pytest.raises(ef.EntrofitError, match='method="mcmc"'):
        posterior.to_arviz()
    assert posterior.by("mcmc", chains=2).draws("rate").mean() == pytest.approx(9 / 118, rel=0.03)
