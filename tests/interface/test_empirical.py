import numpy as np
import pytest
from scipy import stats

import entrofit as ef


def test_kaplan_meier_equals_scipys_with_ties():
    rng = np.random.default_rng(1)
    times, failed = rng.integers(1, 15, 80).astype(float), rng.random(80) < 0.6
    curve = ef.Sample.survival_curve(ef.Sample.right_censored(times, failed=failed))
    expected = stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).sf.evaluate(times)
    assert curve.at(times) == pytest.approx(expected)


def test_a_unit_is_at_risk_only_after_its_entry():
    sample = ef.Sample.right_censored([2, 4, 5, 6], failed=[1, 1, 0, 1]).truncated(left=[0, 1, 2, 3])
    assert sample.survival_curve().survival == pytest.approx([1 / 2, 1 / 2 * 2 / 3, 0])


def test_turnbull_on_one_inspection_a_unit_is_the_isotonic_share_failed():
    times, failed = np.arange(1.0, 7), np.array([0, 1, 0, 0, 1, 1], bool)
    sample = ef.Sample.intervals(np.where(failed, 0, times), np.where(failed, times, np.inf))
    assert 1 - sample.survival_curve().at(times) == pytest.approx([0, 1 / 3, 1 / 3, 1 / 3, 1, 1], abs=1e-5)


def test_turnbull_on_left_censored_times_mirrors_kaplan_meier():
    rng = np.random.default_rng(2)
    times, failed = rng.uniform(1, 9, 60), rng.random(60) < 0.7
    curve = ef.Sample.survival_curve(ef.Sample.left_censored(times, failed=failed))
    mirror = stats.ecdf(stats.CensoredData.right_censored(10 - times, ~failed)).sf
    assert 1 - curve.at(times + 1e-9) == pytest.approx(mirror.evaluate(10 - times - 1e-9), abs=1e-5)


def test_turnbull_recovers_the_law_from_many_overlapping_intervals():
    rng = np.random.default_rng(3)
    lives, first = rng.weibull(2, 20_000), rng.uniform(0, 0.5, 20_000)
    lower = first + np.floor((lives - first) * 2) / 2
    curve, times = (
        ef.Sample.survival_curve(ef.Sample.intervals(lower.clip(0), lower + 0.5)),
        np.linspace(0.3, 2, 9),
    )
    assert curve.at(times) == pytest.approx(np.exp(-(times**2)), abs=0.03)


@pytest.mark.parametrize(
    ("sample", "reason"),
    [
        (ef.Sample([2, 6, 7]).truncated(left=[0, 4, 5]), "no unit is at risk"),
        (ef.Sample([2, 6, 7]).truncated(left=[0, 2, 3]), "fail before others enter"),
        (ef.Sample([2, 6, 7]).truncated(right=[3, 8, 9]), "own right truncation"),
        (ef.Sample.intervals([2, 3], [4, 6]).truncated(left=[0, 1]), "own entry"),
    ],
)
def test_a_curve_that_would_mislead_is_refused(sample, reason):
    with pytest.raises(ef.EntrofitError, match=reason):
        sample.survival_curve()
