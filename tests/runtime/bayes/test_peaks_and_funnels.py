"""Posteriors whose mass is not near the data, is in several places, or lies along a funnel."""

import pickle

import numpy as np
import pytest
from scipy import special, stats

import entrofit as ef
from entrofit.runtime.bayes import grid

TIMES = stats.weibull_min(12, scale=1000).ppf((np.arange(200) + 0.5) / 200)
READINGS = 100 + stats.norm.ppf((np.arange(14) + 0.5) / 14)
SCEPTICAL = {"mu": "normal(0, 9.05)", "sigma": "gamma(0, 0)"}


def summary(values, log_weights):
    weights = special.softmax(log_weights)
    mean = np.sum(weights * values)
    return mean, np.sqrt(np.sum(weights * (values - mean) ** 2))


def weibull_on_a_grid(times, survivors, shapes, log_scales, log_prior):
    k, s = np.exp(shapes)[:, None], log_scales
    last = np.exp(k * (np.log(times.max()) - s))
    hazards = ((times / times.max()) ** k).sum(axis=1, keepdims=True) * last + survivors * last
    loglik = len(times) * (np.log(k) - k * s) + (k - 1) * np.log(times).sum() - hazards
    return np.euler_gamma * (1 - 1 / k) + s - np.log(k) + 1, loglik + log_prior(k, s)


@pytest.mark.parametrize(("method", "tolerance"), [(None, 1e-5), ("mcmc", 0.02), ("tierney_kadane", 0.01)])
def test_the_mass_is_found_where_the_prior_has_it(method, tolerance):
    axes = np.linspace(-3, 3.2, 1500), np.linspace(1, 7.2, 1500)
    on_grid = weibull_on_a_grid(TIMES, 0, *axes, lambda k, s: np.log(k) - k + s - np.exp(s))
    found = ef.posterior("weibull", TIMES, "gamma(1, 1)", method).estimate()
    assert found.value == pytest.approx(summary(*on_grid)[0], abs=tolerance)
    assert found.warning is None


def test_lindley_says_when_the_mass_is_elsewhere():
    assert (
        "nearly all of the posterior"
        in ef.posterior("weibull", TIMES, "gamma(1, 1)", "lindley").estimate().warning
    )
    assert ef.posterior("weibull", TIMES, "gamma(0, 0)", "lindley").estimate().warning is None


@pytest.mark.parametrize(("method", "tolerance"), [("quadrature", 0.002), ("mcmc", 0.05)])
def test_two_peaks_share_the_mass(method, tolerance):
    mu = np.linspace(-80, 120, 400_001)
    logs = stats.norm(0, 9.05).logpdf(mu) - 7 * np.log(((READINGS - 100) ** 2).sum() + 14 * (mu - 100) ** 2)
    below = np.cumsum(special.softmax(logs))
    assert 0.05 < np.interp(90, mu, below) < 0.95
    found, (mean, sd) = ef.posterior("normal", READINGS, SCEPTICAL, method).estimate("mu"), summary(mu, logs)
    assert (found.value, found.stderr) == pytest.approx((mean, sd), abs=tolerance * sd)
    assert np.interp([found.lower, found.upper], mu, below) == pytest.approx(
        [0.025, 0.975], abs=tolerance / 4
    )


def test_tierney_and_kadane_say_when_another_peak_has_mass():
    assert (
        "heaviest peak"
        in ef.posterior("normal", READINGS, SCEPTICAL, "tierney_kadane").estimate("mu").warning
    )


@pytest.mark.parametrize("failures", [3, 4, 6])
def test_jeffreys_posterior_follows_the_funnel_of_a_few_failures(failures):
    """In z = (last failure - mu)/sigma and log sigma, the posterior has no funnel."""
    logs = 4 + 0.8 * stats.norm.ppf((np.arange(failures) + 0.5) / 30)
    z, log_sigma = np.linspace(-6, 4, 401), np.linspace(-5, 30, 1401)[:, None]
    scores = z + (logs - logs[-1])[:, None, None] / np.exp(log_sigma)
    posterior = (
        stats.norm.logpdf(scores).sum(axis=0) + (30 - failures) * stats.norm.logsf(z) - failures * log_sigma
    )
    mean, sd = summary(logs[-1] - z * np.exp(log_sigma) + log_sigma + stats.norm.entropy(), posterior)
    found = ef.posterior("lognormal", ef.Sample.type2(np.exp(logs), 30), "jeffreys").estimate()
    assert found.method == "quadrature"
    assert found.value == pytest.approx(mean, abs=1e-4)
    assert found.stderr == pytest.approx(sd, rel=2e-3)


def test_the_default_goes_to_mcmc_where_no_grid_works_and_says_so(monkeypatch):
    monkeypatch.setattr(grid, "_frames", lambda *_: [])
    with pytest.raises(ef.EntrofitError, match="too wide"):
        ef.posterior("exponential", [1, 2, 5], "gamma(2, 2)", "quadrature")
    posterior = ef.posterior("exponential", [1, 2, 5], "gamma(2, 2)")
    found = posterior.estimate("rate")
    assert (found.method, found.value) == ("mcmc", pytest.approx(0.5, abs=0.02))
    assert "sampled by MCMC" in found.warning
    assert pickle.loads(pickle.dumps(posterior)).estimate("rate") == found
