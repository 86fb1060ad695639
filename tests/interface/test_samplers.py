"""Each sampler against theory."""

import numpy as np
import pytest
from scipy import stats

import entrofit as ef
from entrofit import samplers

LAW, SCIPY = ef.model("weibull").at(shape=1.5, scale=3), stats.weibull_min(1.5, scale=3)
DRAWS = 1500


def many(sampler, *arguments):
    rng = np.random.default_rng(0)
    return [sampler(LAW, *arguments, seed=rng) for _ in range(DRAWS)]


def failures(sample):
    return np.sort(sample.lower[sample.lower == sample.upper])


def normalised_spacings(sample):
    """The total cumulative hazard that the units on test accumulate between failures."""
    hazards = -SCIPY.logsf(sample.lower)
    return np.diff([sample.counts @ np.minimum(hazards, h) for h in (0, *-SCIPY.logsf(failures(sample)))])


@pytest.mark.parametrize(
    ("sampler", "arguments", "n"),
    [
        (samplers.complete, (5,), 5),
        (samplers.type2, (12, 5), 12),
        (samplers.progressive, ("4, 0*2, 1, 2",), 12),
        (samplers.adaptive, ("4, 0*2, 1, 2", 0.9), 12),
        (samplers.first_failure, ([1, 0, 0, 2, 0], 3), 24),
    ],
)
def test_normalised_spacings_are_independent_standard_exponentials(sampler, arguments, n):
    samples = many(sampler, *arguments)
    spacings = np.array([normalised_spacings(sample) for sample in samples])
    assert {sample.n for sample in samples} == {n}
    assert min(stats.kstest(column, "expon").pvalue for column in spacings.T) > 0.002
    assert np.corrcoef(spacings.T) == pytest.approx(np.eye(5), abs=4 / DRAWS**0.5)


def test_type1_failures_are_binomial_and_truncated():
    samples = many(samplers.type1, 10, 2.0)
    assert stats.binomtest(sum(s.n_failures for s in samples), 10 * DRAWS, SCIPY.cdf(2)).pvalue > 0.01
    assert (
        stats.kstest(SCIPY.cdf(np.concatenate(list(map(failures, samples)))) / SCIPY.cdf(2), "uniform").pvalue
        > 0.01
    )


@pytest.mark.parametrize(("stop", "choose"), [("first", np.minimum), ("last", np.maximum)])
def test_hybrid_failures_are_a_clipped_binomial(stop, choose):
    counts = [sample.n_failures for sample in many(samplers.hybrid, 10, 4, 2.0, stop)]
    expected = stats.binom(10, SCIPY.cdf(2)).expect(lambda k: choose(k, 4))
    assert stats.ttest_1samp(counts, expected).pvalue > 0.01


def test_random_censoring_has_its_share_and_leaves_kaplan_meier_consistent():
    sample = samplers.random(LAW, 40_000, 0.3, seed=0)
    assert stats.binomtest(sample.n_right_censored, sample.n, 0.3).pvalue > 0.01
    curve = stats.ecdf(stats.CensoredData.right_censored(sample.lower, sample.upper == np.inf))
    assert curve.sf.evaluate([1, 3, 5]) == pytest.approx(SCIPY.sf([1, 3, 5]), abs=0.008)


def test_a_seed_repeats_the_sample():
    assert (
        samplers.complete(LAW, 5, seed=3)
        == samplers.complete(LAW, 5, seed=3)
        != samplers.complete(LAW, 5, seed=4)
    )


@pytest.mark.parametrize(
    ("removed", "expected"),
    [
        ("first", (7, 0, 0, 0, 0)),
        ("middle", (0, 0, 7, 0, 0)),
        ("last", (0, 0, 0, 0, 7)),
        ("both ends", (4, 0, 0, 0, 3)),
        ("even", (2, 2, 1, 1, 1)),
        ("(5, 0*3, 2)", (5, 0, 0, 0, 2)),
        (np.array([7, 0, 0, 0, 0]), (7, 0, 0, 0, 0)),
    ],
)
def test_removals(removed, expected):
    assert samplers.removals(removed, 12, 5) == expected


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("5, 0*13, 10", 31), "add up to 30 units, but n is 31"),
        (("5, 0*x", None), "Cannot read"),
        (("frist", 10, 5), "Did you mean 'first'"),
        (("even",), "needs n units and m failures"),
        (([1, -1],), "whole number"),
    ],
)
def test_bad_removals(arguments, message):
    with pytest.raises(ef.EntrofitError, match=message):
        samplers.removals(*arguments)


@pytest.mark.parametrize(
    "name", ["generalized_half_normal", "gamma", "inverse_gaussian", "normal", "lindley"]
)
def test_quantiles_found_together_equal_those_found_singly(name):
    law, ps = ef.model(name).at(**dict.fromkeys(ef.model(name).parameters, 0.7)), np.logspace(-12, -1e-9, 900)
    singly = np.concatenate([law.ppf(part) for part in np.split(ps, 9)])
    assert law.ppf(ps) == pytest.approx(singly, rel=1e-12, abs=0)
