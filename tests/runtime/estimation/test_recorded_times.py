"""Times as people record them: rounded, at zero, or beside flags."""

import numpy as np
import pytest
from scipy import optimize, stats

import entrofit as ef
from entrofit.runtime.samples.rounding import find_rounding


@pytest.mark.parametrize("step", [0.25, 0.1])
def test_rounded_times_keep_the_tests_size(step):
    rng = np.random.default_rng(0)
    samples = np.maximum(np.round(2 * rng.weibull(1.5, (150, 60)) / step), 1) * step
    tests = [ef.fit("weibull", times).goodness_of_fit(99, seed=rng) for times in samples]
    assert [test.rounding for test in tests] == pytest.approx([step] * 150)
    for name in ("kolmogorov_smirnov", "anderson_darling", "cramer_von_mises"):
        assert stats.kstest([getattr(test, name).p_value for test in tests], "uniform").pvalue > 0.005


@pytest.mark.parametrize(
    "record", [np.round, lambda t: np.round(np.round(t + 0.5) / 12, 2), lambda t: np.append(np.round(t), 7.3)]
)
def test_zeros_and_untidy_grids_keep_it_too(record):
    rng = np.random.default_rng(1)
    tests = [
        ef.fit("exponential", record(t)).goodness_of_fit(99, seed=rng) for t in rng.exponential(8, (100, 100))
    ]
    for name in ("kolmogorov_smirnov", "anderson_darling"):
        assert np.mean([getattr(test, name).p_value <= 0.05 for test in tests]) <= 0.14


def test_a_density_that_piles_up_on_zeros_is_no_fit():
    with pytest.raises(ef.NoMaximumError, match="piles up"):
        ef.fit("lomax", np.round(stats.lomax(3, scale=20).ppf((np.arange(50) + 0.5) / 50)))


def test_fine_times_are_not_rounded():
    times = np.random.default_rng(0).weibull(1.5, 40).round(5)
    assert ef.fit("weibull", times).goodness_of_fit(20).rounding is None


@pytest.mark.parametrize(
    ("times", "given", "recorded"),
    [
        ([0.5, 1.5, 4.5, 5.5], [0.01, 2.9], [0.5, 2.5]),
        ([12, 15, 150, 430, 1300], [14.4, 1234], [14, 1200]),
        (np.array([7, 14, 35, 56]) / 30, [0.01, 0.7], [7 / 30, 0.7]),
    ],
)
def test_the_rounding_is_found(times, given, recorded):
    assert find_rounding(np.array(times, float), np.ones(len(times)))(
        np.array(given), (0, np.inf)
    ) == pytest.approx(recorded)


def test_a_failure_at_zero_is_fitted_where_the_density_is_finite():
    times = np.array([0, 0, 3, 8, 20, 44])
    assert ef.fit("exponential", times).params["rate"] == pytest.approx(6 / 75, rel=1e-12)
    assert ef.fit("weibull", times, fixed={"shape": 1}).params["scale"] == pytest.approx(75 / 6, rel=1e-12)
    assert ef.fit_many("exponential", [times, times + 1]).params["rate"] == pytest.approx([6 / 75, 6 / 81])
    best = optimize.minimize_scalar(lambda s: -stats.halflogistic(scale=s).logpdf(times).sum(), (5, 10))
    assert ef.fit("half_logistic", times).loglik == pytest.approx(-best.fun, abs=1e-9)
    assert ef.posterior("exponential", times, "gamma(1, 5)").estimate("rate").value == pytest.approx(7 / 80)
    for model in ("weibull", "rayleigh"):
        with pytest.raises(ef.DataError, match="outside"):
            ef.fit(model, times)


def test_flags_in_the_place_of_counts_get_a_warning(recwarn):
    ef.Sample([5, 8, 9], [2, 0, 1])
    ef.Sample([5, 8, 9], [1, 1, 1])
    assert not recwarn
    with pytest.warns(ef.DataWarning, match="right_censored"):
        assert ef.Sample([5, 8, 9], [1, 0, 1]).n == 2
