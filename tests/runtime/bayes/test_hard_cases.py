"""Posteriors that invite a plausible wrong number."""

import math

import numpy as np
import pytest
from scipy import stats

import entrofit as ef

TIMES = np.array([0.3, 0.7, 1.1, 1.6, 2.2, 3.1, 4.5])
TWO_PEAKS = "exp(-(rate - 0.3)^2/0.0002) + exp(-(rate - 0.9)^2/0.0002)"


def exponential(method, unit=1.0, prior="gamma(0, 0)"):
    return ef.posterior("exponential", TIMES * unit, prior, method)


@pytest.mark.parametrize(("method", "tolerance"), [("quadrature", 1e-6), ("mcmc", 0.01)])
def test_separate_peaks_of_a_prior_are_all_counted(method, tolerance):
    rates = np.linspace(0.1, 1.1, 20_001)
    prior = np.exp(-((rates - 0.3) ** 2) / 0.0002) + np.exp(-((rates - 0.9) ** 2) / 0.0002)
    mean = np.average(rates, weights=prior * rates**7 * np.exp(-rates * TIMES.sum()))
    assert exponential(method, prior=TWO_PEAKS).estimate("rate").value == pytest.approx(mean, abs=tolerance)


def test_the_interval_of_a_target_that_turns_infinite():
    times = np.random.default_rng(0).pareto(2, 40)
    scale = np.exp(np.linspace(-5, 4, 3000))
    total = np.log1p(times[:, None] / scale).sum(axis=0)
    weights = np.exp(-38 * np.log(scale) - scale - total - 42 * np.log1p(total))
    estimate = ef.posterior("lomax", times, "gamma(2, 1)").estimate("mean")
    # Given the scale the shape is gamma, and the mean is scale / (shape - 1).
    above = [
        np.average(stats.gamma.cdf(1 + scale / end, 42, scale=1 / (1 + total)), weights=weights)
        for end in (estimate.lower, estimate.upper)
    ]
    assert above == pytest.approx([0.975, 0.025], abs=3e-4)
    assert math.isnan(estimate.value)


@pytest.mark.parametrize("method", ["quadrature", "lindley", "tierney_kadane", "conjugate"])
def test_a_nearly_flat_loss_gives_its_limit_or_a_problem(method):
    mean = exponential(method).estimate("rate").value
    assert exponential(method, 1e9).estimate("rate", "linex(0.5)").value * 1e9 == pytest.approx(
        mean, rel=1e-4
    )
    assert "rounding" in exponential(method, 1e15).estimate("rate", "linex(0.5)").problem


def test_conjugate_linex_does_not_overflow():
    expected = 14 * math.log1p(0.5 / (1e-4 * TIMES.sum()))
    assert exponential("conjugate", 1e-4).estimate("rate", "linex(0.5)").value == pytest.approx(expected)


def test_the_expansions_do_not_hide_an_improper_posterior():
    assert "improper" in ef.posterior("weibull", TIMES[:3], "flat", "lindley").estimate().warning
    with pytest.raises(ef.ImproperPosteriorError):
        ef.posterior("weibull", TIMES[:3], "flat", "tierney_kadane")


def test_nothing_falls_outside_a_bounded_prior():
    assert "near the fitted" in exponential("lindley", prior="uniform(0.1, 0.55)").estimate("rate").problem
    assert (
        0.6
        <= exponential("quadrature", prior="uniform(0.6, 2)").estimate("rate", interval="hpd").lower
        < 0.6001
    )


@pytest.mark.parametrize(
    "call",
    [
        lambda: ef.compare(TIMES, 5),
        lambda: ef.compare(TIMES, []),
        lambda: ef.model("exponential").at(rate=1).rvs(-1),
        lambda: ef.fit("exponential", TIMES).estimate(interval="bootstrap", seed=[[1, 2]]),
        lambda: ef.fit("exponential", TIMES).estimate(interval="bootstrap", resamples=10**400),
    ],
)
def test_odd_arguments_get_a_message(call):
    with pytest.raises(ef.EntrofitError, match=r"not|no model"):
        call()
