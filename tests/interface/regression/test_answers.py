"""Targets at settings, contrasts, intervals and residuals."""

import numpy as np
import pandas
import pytest
from scipy import integrate, optimize, stats
from stresses import ARRHENIUS, MOTORS, censored, frame, gradient, peak

import entrofit as ef

DATA = frame()
USE = {"x": 0.5, "lot": "B"}


@pytest.fixture(scope="module")
def fit():
    return ef.fit("weibull", DATA, covariates=["scale ~ x + lot", "shape ~ lot"])


def law(b, x, lot):
    is_b, is_c = lot == "B", lot == "C"
    return stats.weibull_min(
        np.exp(b[0] + b[1] * is_b + b[2] * is_c), scale=np.exp(b[3] + b[4] * x + b[5] * is_b + b[6] * is_c)
    )


def outlives(first, second):
    return integrate.quad(lambda p: first.sf(second.ppf(p)), 0, 1, epsabs=1e-12, epsrel=1e-12, limit=200)[0]


@pytest.mark.parametrize(
    ("target", "versus", "function"),
    [
        ("shannon", None, lambda b: law(b, 0.5, "B").entropy()),
        ("survival(40)/survival(20)", None, lambda b: law(b, 0.5, "B").sf(40) / law(b, 0.5, "B").sf(20)),
        ("restricted_mean(30)", None, lambda b: integrate.quad(law(b, 0.5, "B").sf, 0, 30)[0]),
        ("scale", None, lambda b: np.exp(b[3] + b[4] / 2 + b[5])),
        ("exp(scale.lot[B] - scale.lot[C])", None, lambda b: np.exp(b[5] - b[6])),
        ("shannon", {"lot": "C"}, lambda b: law(b, 0.5, "B").entropy() - law(b, 0.5, "C").entropy()),
        ("stress_strength", {"lot": "A", "x": 1}, lambda b: outlives(law(b, 0.5, "B"), law(b, 1, "A"))),
    ],
)
def test_a_target_and_its_error(fit, target, versus, function):
    b, found = np.array(list(fit.params.values())), fit.estimate(target, at=USE, versus=versus)
    slope = gradient(function, b)
    assert (found.value, found.stderr) == pytest.approx(
        (function(b), np.sqrt(slope @ fit.cov @ slope)), rel=1e-6
    )


@pytest.mark.parametrize("gap", [0.01, 3, 7])
def test_stress_strength_between_a_narrow_and_a_wide_law(gap):
    times = np.r_[np.array([-1, 0, 1]) * 1e-3, gap + np.array([-1.0, 0, 1]) * np.sqrt(1.5)]
    both = ef.fit("normal", {"time": times, "g": list("aaabbb")}, covariates=["mu ~ g", "sigma ~ g"])
    wanted = stats.norm.sf(gap / np.sqrt(1 + 2e-6 / 3))
    assert both.estimate("stress_strength", at={"g": "a"}, versus={"g": "b"}).value == pytest.approx(
        wanted, rel=1e-6
    )
    assert both.estimate("stress_strength", at={"g": "b"}, versus={"g": "a"}).value == pytest.approx(
        1 - wanted, abs=1e-9
    )


def test_stress_strength_where_the_support_moves():
    rng, x = np.random.default_rng(0), np.resize([0.0, 1.0], 300)
    found = ef.fit(
        "shifted(weibull)", {"time": 5 + x + 3 * rng.weibull(3, 300), "x": x}, covariates="threshold ~ x"
    )

    def chance(b):
        return outlives(*(stats.weibull_min(b[0], b[2] + b[3] * each, b[1]) for each in (0, 1)))

    b, estimate = (
        np.array(list(found.params.values())),
        found.estimate("stress_strength", at={"x": 0}, versus={"x": 1}),
    )
    slope = gradient(chance, b, 1e-4)
    assert (estimate.value, estimate.stderr) == pytest.approx(
        (chance(b), np.sqrt(slope @ found.cov @ slope)), rel=1e-5
    )


def test_rows_of_settings(fit):
    rows = pandas.DataFrame({"x": [0, 1], "lot": ["A", "c"], "remark": ["any", "other"]})
    found = fit.estimate(["mean", "median"], at=rows)
    assert [e.value for e in found[:2]] == pytest.approx([each.mean() for each in fit.at(rows)])
    assert found.to_frame()[["target", "at_x", "at_lot"]].to_numpy().tolist()[1:3] == [
        ["mean", 1, "C"],
        ["median", 0, "A"],
    ]
    assert [e.value for e in fit.estimate("mean", at={"x": [0, 1], "lot": "A"})][:1] == [found[0].value]


def test_an_extrapolation_says_so():
    line = np.linspace(0, 1, 30)
    near = ef.fit(
        "exponential",
        {"time": 1 + line, "a": line, "b": line + 0.02 * np.sin(40 * line)},
        covariates="rate ~ a + b",
    )
    assert near.estimate("mean", at={"a": 0.5, "b": 0.5}).warning is None
    assert "a is 2 and the data have it from 0 to 1" in near.estimate("mean", at={"a": 2, "b": 1}).warning
    assert "further from the middle" in near.estimate("mean", at={"a": 0.2, "b": 0.8}).warning
    with pytest.warns(ef.ExtrapolationWarning, match="a is 2"):
        near.at(a=2, b=1)


def test_a_profile_interval_is_where_the_likelihood_has_dropped():
    found = ef.fit("weibull", DATA, covariates="scale ~ x")
    estimate = found.estimate("quantile(0.1)", "profile", at={"x": 3})
    for end in (estimate.lower, estimate.upper):

        def held(b, end=end):
            scale = end / (-np.log(0.9)) ** (1 / b[0]) * np.exp(b[1] * (DATA["x"] - 3))
            return censored(stats.weibull_min(b[0], scale=scale), DATA)

        assert 2 * (found.loglik - peak(held, np.array([1.7, 0.5]))[1]) == pytest.approx(
            stats.chi2.ppf(0.95, 1), abs=1e-5
        )


def test_the_bootstrap_t_of_a_slope_is_students():
    x, logs = np.arange(12.0), np.random.default_rng(0).normal(size=12)
    found = ef.fit("lognormal", {"time": np.exp(logs), "x": x}, covariates="mu ~ x")
    line, estimate = stats.linregress(x, logs), found.estimate("mu.x", "bootstrap_t", resamples=20_000)
    half = stats.t.ppf(0.975, 10) * line.stderr
    assert (estimate.lower, estimate.upper) == pytest.approx(
        (line.slope - half, line.slope + half), abs=0.04 * half
    )


def test_the_bootstrap_repeats_each_settings_censoring():
    """Type-I censoring at each temperature, by a simulation that is written here."""
    found = ef.fit("exponential", MOTORS, covariates=f"rate ~ {ARRHENIUS}")
    celsius, limits = np.array([150, 170, 190, 220]), np.array([8064, 5448, 1680, 528])[:, None]
    z, rng, slopes = 11604.518 / (celsius + 273.15) - 25, np.random.default_rng(0), []
    for lives in rng.exponential(size=(3000, 4, 10)) * [
        [each.mean()] for each in found.at({"celsius": celsius})
    ]:
        failures, exposures = (lives < limits).sum(axis=1), np.minimum(lives, limits).sum(axis=1)
        slopes.append(
            optimize.brentq(
                lambda b, e=exposures, d=failures: (
                    np.average(z, weights=e * np.exp(b * z)) - np.average(z, weights=d)
                ),
                -20,
                20,
            )
        )
    estimate = found.estimate(f"rate.{ARRHENIUS}", "bootstrap", resamples=3000)
    assert (estimate.lower, estimate.upper) == pytest.approx(np.quantile(slopes, [0.025, 0.975]), abs=0.04)


def test_the_expected_information_of_a_normal_regression():
    found = ef.fit("lognormal", {"time": DATA["time"], "x": DATA["x"]}, covariates="mu ~ x")
    wanted = found.params["sigma"] / np.sqrt(len(DATA["x"]) * DATA["x"].var())
    assert found.estimate("mu.x", information="expected").stderr == pytest.approx(wanted)


def test_residuals_are_cumulative_hazards_and_test_the_fit(fit):
    wanted = -law(list(fit.params.values()), DATA["x"], DATA["lot"]).logsf(DATA["time"])
    np.testing.assert_allclose(fit.residuals().lower, wanted)
    assert (fit.residuals().upper < np.inf).tolist() == DATA["failed"].astype(bool).tolist()
    assert fit.goodness_of_fit(200).anderson_darling.p_value > 0.05
    assert (
        ef.fit("exponential", DATA, covariates="time ~ x").goodness_of_fit(200).anderson_darling.p_value
        < 0.01
    )
