"""Habits from fits without covariates, and columns that are not what they seem."""

import io

import numpy as np
import pandas
import pytest

import entrofit as ef

RNG = np.random.default_rng(3)
CELSIUS = np.repeat([150.0, 170, 190, 220], 12)
TIMES = np.exp(14 - 0.04 * CELSIUS) * RNG.weibull(2, 48)
HOT = {"time": TIMES, "c": CELSIUS}


@pytest.mark.parametrize("prior", ["gamma(1, 0.001)", {"shape": "flat", "scale": "uniform(0, 1e5)"}])
def test_a_shared_prior_may_not_fix_the_sign_of_a_slope(prior):
    with pytest.raises(ef.EntrofitError, match=r"scale\.c, and allow it only one sign"):
        ef.posterior("weibull", HOT, prior, covariates="scale ~ c")


def test_a_slope_takes_a_sign_by_name():
    prior = {"shape": "flat", "scale": "flat", "scale.c": "uniform(-1, 0)"}
    fit = ef.fit("weibull", HOT, covariates="scale ~ c")
    found = fit.posterior(prior, "lindley").estimate("scale.c").value
    assert found == pytest.approx(fit.params["scale.c"], abs=fit.stderr["scale.c"] / 3)


@pytest.mark.parametrize(
    ("heading", "values", "cure"),
    [
        ("Temperature (K)", CELSIUS + 273.15, "temperature - 273.15"),
        ("temperature [°F]", CELSIUS * 1.8 + 32, "(temperature - 32)/1.8"),
    ],
)
def test_arrhenius_refuses_another_scale_and_its_cure_works(heading, values, cure):
    data = {"time": TIMES, heading: values}
    with pytest.raises(ef.DataError, match="takes degrees Celsius") as refusal:
        ef.fit("weibull", data, covariates="scale ~ arrhenius(temperature)")
    assert f"arrhenius({cure})" in str(refusal.value)
    cured = ef.fit("weibull", data, covariates=f"scale ~ arrhenius({cure})")
    assert cured.loglik == pytest.approx(ef.fit("weibull", HOT, covariates="scale ~ arrhenius(c)").loglik)


@pytest.mark.parametrize("labels", [("1.1", "1.10", "1.2"), tuple(f"2024000000000000{i}" for i in (1, 2, 3))])
def test_labels_that_are_the_same_number_stay_apart(labels):
    text = "time,lot\n" + "".join(f"{t},{lot}\n" for t, lot in zip(TIMES, labels * 16, strict=True))
    sample = ef.read_sample(io.StringIO(text), covariates="scale ~ C(lot)")
    assert set(sample.covariates["lot"].tolist()) == set(labels)


@pytest.mark.parametrize(
    "column", [pandas.date_range("2020", periods=48), pandas.to_timedelta(np.tile([1, 2, 5], 16), "D")]
)
def test_dates_and_spans_are_not_taken_as_categories(column):
    with pytest.raises(ef.DataError, match="date or a span"):
        ef.fit("weibull", pandas.DataFrame({"time": TIMES, "k": column}), covariates="scale ~ k")


def test_a_bootstrap_keeps_each_lots_censoring_beside_a_measurement():
    rng = np.random.default_rng(1)
    lives, limits = 100 * rng.weibull(2, 300), np.repeat([1000, 40], 150)
    data = {"time": np.minimum(lives, limits), "failed": lives < limits, "lot": np.repeat(["A", "B"], 150)}
    fit = ef.fit("weibull", data | {"x": rng.normal(size=300)}, covariates="scale ~ lot + x")
    found, profile = (fit.estimate("scale.lot[B]", kind) for kind in ("bootstrap", "profile"))
    assert found.upper - found.lower == pytest.approx(profile.upper - profile.lower, rel=0.1)


@pytest.mark.parametrize(
    ("family", "left", "name"), [("gompertz", "hazard", "shape"), ("weibull", "time", "scale")]
)
def test_a_baseline_past_floating_point_is_a_problem(family, left, name):
    fit = ef.fit(family, {"time": TIMES, "year": 2018 + (CELSIUS - 150) / 17.5}, covariates=f"{left} ~ year")
    assert np.isnan(fit.estimate(name).value)
    assert "subtract a typical value" in fit.estimate(name).problem
    assert name in fit.problem


@pytest.mark.parametrize("unit", [1e-14, 1e14])
def test_a_terms_test_does_not_depend_on_its_unit(unit):
    plain, scaled = (
        ef.fit("weibull", HOT | {"c": CELSIUS * k}, covariates="scale ~ c").term_tests().rows[0]
        for k in (1, unit)
    )
    assert scaled["statistic"] == pytest.approx(plain["statistic"])


@pytest.mark.parametrize("n", [300, 3000, 30_000])
def test_a_rare_level_with_no_failures_is_named(n):
    rng = np.random.default_rng(0)
    x, lot = rng.normal(size=n), np.where(np.arange(n) < 4, "R", np.resize(["A", "B"], n))
    lives = 100 * np.exp(x / 2) * rng.weibull(2, n)
    data = {"time": np.minimum(lives, 30), "failed": (lives < 30) & (lot != "R"), "x": x, "lot": lot}
    with pytest.raises(ef.NoMaximumError, match=r"No unit failed where lot is R.*as scale\.lot\[R\] tends"):
        ef.fit("weibull", data, covariates="scale ~ x + lot")


def test_a_sample_does_not_follow_later_changes_to_its_columns():
    data = {"lower": TIMES.copy(), "upper": TIMES + 1, "entry": TIMES / 2, "c": CELSIUS.copy()}
    for columns in (data, {"time": data["lower"], "c": data["c"]}):
        sample = ef.read_sample(columns, covariates="time ~ c")
        kept = [sample.lower, sample.upper, *sample.covariates.values(), *(sample.truncation or ())]
        assert not any(np.shares_memory(a, b) for a in kept for b in columns.values())
        assert all(column.flags.writeable for column in columns.values())
