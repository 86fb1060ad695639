import math

import numpy as np
import pytest
from scipy import optimize, stats

import entrofit as ef

TIMES = stats.weibull_min(1.7, scale=40).rvs(25, random_state=1)
SORTED = np.sort(TIMES)
HALF_CHI_SQUARED = stats.chi2(1).ppf(0.95) / 2


def test_the_profile_of_a_parameter_is_where_the_likelihood_has_dropped():
    fit = ef.fit("weibull", ef.Sample.type2(SORTED[:8], 25))
    for name in fit.params:
        estimate = fit.estimate(name, "profile")
        assert estimate.lower < estimate.value < estimate.upper
        for end in (estimate.lower, estimate.upper):
            assert fit.loglik - ef.fit("weibull", fit.sample, fixed={name: end}).loglik == pytest.approx(
                HALF_CHI_SQUARED
            )


def test_the_profile_of_the_entropy():
    fit = ef.fit("weibull", TIMES[:7])

    def profile(entropy):
        def loss(shape):
            scale = shape * math.exp(entropy - 1 - np.euler_gamma * (1 - 1 / shape))
            return -stats.weibull_min(shape, scale=scale).logpdf(TIMES[:7]).sum()

        return -optimize.minimize_scalar(loss, bounds=(0.3, 10), options={"xatol": 1e-9}).fun

    estimate = fit.estimate("shannon", "profile")
    assert [fit.loglik - profile(end) for end in (estimate.lower, estimate.upper)] == pytest.approx(
        [HALF_CHI_SQUARED] * 2
    )


def test_a_profile_that_never_drops_has_no_upper_end():
    estimate = ef.fit("lomax", stats.lomax(4).ppf(np.arange(0.5, 40) / 40)).estimate("shape", "profile")
    assert estimate.lower < estimate.value < estimate.upper == math.inf


def test_the_expected_information():
    estimate = ef.fit("weibull", TIMES).estimate("shape", information="expected")
    assert estimate.stderr == pytest.approx(estimate.value * math.sqrt(6 / 25) / math.pi)


@pytest.mark.parametrize(
    "sample",
    [
        ef.Sample(TIMES[:6]),
        ef.Sample.type2(SORTED[:6], 25),
        ef.Sample.progressive(SORTED[:6], [5, 0, 3, 0, 0, 2]),
        ef.Sample.adaptive(SORTED[:6], [2] * 6, threshold=SORTED[2]),
        ef.Sample.first_failure(SORTED[:6], [1] * 6, 3),
        ef.Sample(TIMES[:6] + 30).truncated(left=30),
        ef.Sample(TIMES[:6] + np.arange(6)).truncated(left=np.arange(6)),
    ],
    ids=repr,
)
def test_the_bootstraps_reach_the_exact_pivot_of_the_exponential(sample):
    """rate / its estimate is gamma(6) / 6, so bootstrap-t is exact and percentiles are its mirror."""
    fit, pivot = ef.fit("exponential", sample), np.array(stats.gamma(6, scale=1 / 6).interval(0.9))
    studentised, percentile = (
        fit.estimate("rate", kind, 0.9, resamples=40_000) for kind in ("bootstrap_t", "bootstrap")
    )
    assert [studentised.lower, studentised.upper] == pytest.approx(fit.params["rate"] * pivot, rel=0.02)
    assert [percentile.upper, percentile.lower] == pytest.approx(fit.params["rate"] / pivot, rel=0.02)


def censored_samples():
    rng = np.random.default_rng(0)
    lives, limits = 40 * rng.weibull(1.7, 600), rng.uniform(5, 80, 600)
    cells = np.minimum(np.floor(lives / 15), 4) * 15
    yield ef.Sample.right_censored(np.minimum(lives, limits), failed=lives <= limits)
    yield ef.Sample.left_censored(np.maximum(lives, limits), failed=lives >= limits)
    yield ef.Sample.intervals(cells, np.where(cells == 60, np.inf, cells + 15))
    yield ef.Sample.intervals(np.where(lives < limits, 0, limits), np.where(lives < limits, limits, np.inf))
    yield ef.Sample.type1(lives[lives < 30], 30, 600)
    yield ef.Sample.hybrid(np.sort(lives)[:200], 600, 200, 40)
    yield ef.Sample(lives[lives < 70]).truncated(right=70)


@pytest.mark.parametrize("sample", list(censored_samples()), ids=repr)
def test_resamples_carry_as_much_information_as_the_sample(sample):
    fit = ef.fit("weibull", sample)
    delta, resampled = fit.estimate("shape"), fit.estimate("shape", "bootstrap", resamples=1500)
    assert (resampled.lower, resampled.upper) == pytest.approx(
        (delta.lower, delta.upper), abs=0.35 * delta.stderr
    )


def test_a_bootstrap_is_seeded_and_counts_its_failures():
    sample = ef.Sample.type1([3, 8], limit=10, n=20)
    first, again, other = (
        ef.fit("exponential", sample).estimate("rate", "bootstrap", seed=s) for s in (1, 1, 2)
    )
    assert first.upper == again.upper != other.upper
    assert first.failed / 2000 == pytest.approx(math.exp(-200 * first.value), abs=0.03)
    assert str(first.failed) in first.warning


def test_a_bootstrap_of_spacings_uses_spacings():
    estimate = ef.fit("exponential", TIMES[:3], method="mps").estimate("rate", "bootstrap", 0.02)
    assert (
        estimate.upper
        < estimate.value
        < ef.fit("exponential", TIMES[:3]).estimate("rate", "bootstrap", 0.02).lower
    )


@pytest.mark.parametrize(
    ("sample", "options", "message"),
    [
        (ef.Sample.intervals([1, 2, 5, 3], [4, 7, 5, 9]), {"interval": "bootstrap"}, "cannot be repeated"),
        (ef.Sample.type2(TIMES, 30), {"information": "expected"}, "complete sample"),
        (TIMES, {"interval": "bootstrap-t"}, "Did you mean 'bootstrap_t'"),
        (TIMES, {"interval": "bootstrap", "resamples": 0}, "whole number"),
        (TIMES, {"interval": "bootstrap", "seed": -1}, "seed"),
    ],
)
def test_bad_input_names_its_cause(sample, options, message):
    with pytest.raises(ef.EntrofitError, match=message):
        ef.fit("weibull", sample).estimate(**options)


def test_drawing_by_root_finding_never_gives_nan():
    assert np.isfinite(ef.model("inverse_gaussian").at(mu=0.7144, lam=0.4875).rvs(200_000, 0)).all()
