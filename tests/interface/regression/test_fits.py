"""Regressions agree with published fits, and with likelihoods that are written here in SciPy."""

import pickle

import numpy as np
import pandas
import pytest
from scipy import stats
from stresses import ARRHENIUS, MOTORS, censored, frame, peak

import entrofit as ef

pytestmark = pytest.mark.may_run_uncompiled

DATA = frame()
X, IS_B, IS_C = DATA["x"], DATA["lot"] == "B", DATA["lot"] == "C"


def unconstrained(fit):
    """The estimates and their standard errors, with a positive parameter as its log."""
    values, errors = np.array(list(fit.params.values())), np.array(list(fit.stderr.values()))
    is_positive = np.array([fit.model.domains.get(name) == "positive" for name in fit.params])
    return np.where(is_positive, np.log(abs(values)), values), np.where(is_positive, errors / values, errors)


def assert_agrees(fit, loglik):
    values, errors = unconstrained(fit)
    b, height, covariance = peak(loglik, values + 0.05)
    assert fit.loglik == pytest.approx(height, abs=1e-7)
    np.testing.assert_allclose(values, b, atol=2e-5)
    np.testing.assert_allclose(errors, np.sqrt(covariance.diagonal()), rtol=1e-3)


def test_the_motorettes_agree_with_survreg():
    fit = ef.fit("lognormal", MOTORS, covariates=f"mu ~ {ARRHENIUS}")
    assert fit.loglik == pytest.approx(-148.53730621, abs=1e-7)
    assert list(fit.params) == ["mu.Intercept", f"mu.{ARRHENIUS}", "sigma"]
    assert list(fit.params.values())[:2] == pytest.approx([-13.857503514, 0.85525814678], rel=1e-8)
    assert list(fit.stderr.values())[:2] == pytest.approx([2.1798313359, 0.086625143854], rel=1e-6)
    life = fit.estimate("quantile(0.1)", at={"celsius": 130})
    assert (life.value, life.stderr) == pytest.approx((21937.658654, 6959.1513899), rel=1e-6)


def raised(law, factors):
    log_survival = law.logsf(DATA["time"])
    return (
        DATA["failed"] * (law.logpdf(DATA["time"]) - log_survival + factors) + np.exp(factors) * log_survival
    ).sum()


def weibull(shape, scale):
    return stats.weibull_min(np.exp(shape), scale=np.exp(scale))


def lindley(theta, stretch):
    rate, x = np.exp(theta), DATA["time"] * np.exp(-stretch)
    log_pdf = 2 * theta + np.log((1 + x) / (1 + rate)) - stretch
    return (np.where(DATA["failed"], log_pdf, np.log1p(rate * x / (1 + rate))) - rate * x).sum()


@pytest.mark.parametrize(
    ("model", "covariates", "loglik"),
    [
        (
            "weibull",
            ["shape ~ lot", "scale ~ x"],
            lambda b: censored(weibull(b[0] + b[1] * IS_B + b[2] * IS_C, b[3] + b[4] * X), DATA),
        ),
        (
            "weibull",
            "scale ~ lot - 1",
            lambda b: censored(weibull(b[0], b[1] + (b[2] - b[1]) * IS_B + (b[3] - b[1]) * IS_C), DATA),
        ),
        ("weibull", ["shape ~ x", "hazard ~ x"], lambda b: raised(weibull(b[0] + b[1] * X, b[2]), b[3] * X)),
        (
            "weibull",
            ["hazard ~ lot", "time ~ x"],
            lambda b: raised(weibull(b[0], b[1] + b[4] * X), b[2] * IS_B + b[3] * IS_C),
        ),
        (
            "lognormal",
            "hazard ~ x",
            lambda b: raised(stats.lognorm(np.exp(b[1]), scale=np.exp(b[0])), b[2] * X),
        ),
        (
            "normal",
            "time ~ x",
            lambda b: censored(stats.norm(b[0] * np.exp(b[2] * X), np.exp(b[1] + b[2] * X)), DATA),
        ),
        (
            "normal",
            ["mu ~ x", "sigma ~ x"],
            lambda b: censored(stats.norm(b[0] + b[1] * X, np.exp(b[2] + b[3] * X)), DATA),
        ),
        ("lindley", "time ~ x", lambda b: lindley(b[0], b[1] * X)),
        # With a formula for beta alone, the model depends on the unit of time.
        (
            "inverse_weibull",
            "beta ~ x",
            lambda b: censored(
                stats.invweibull(np.exp(b[0] + b[1] * X), scale=np.exp(b[2] / np.exp(b[0] + b[1] * X))), DATA
            ),
        ),
    ],
)
def test_a_regression_agrees_with_scipy(model, covariates, loglik):
    assert_agrees(ef.fit(model, DATA, covariates=covariates), loglik)


def test_a_users_own_family():
    own = ef.define_model("mine", {"k": "positive", "s": "positive"}, cdf="1 - exp(-(x/s)^k)")
    assert_agrees(ef.fit(own, DATA, covariates="hazard ~ x"), lambda b: raised(weibull(b[0], b[1]), b[2] * X))


@np.errstate(all="ignore")
def test_covariates_on_a_cured_share():
    rng = np.random.default_rng(1)
    x = rng.normal(size=300)
    lives = np.where(rng.random(300) < stats.logistic.cdf(x - 1), np.inf, 5 * rng.weibull(2, 300))
    data = {"time": np.minimum(lives, 15), "failed": lives < 15, "x": x}

    def loglik(b):
        share, law = stats.logistic.cdf(b[2] + b[3] * x), weibull(b[0], b[1])
        return np.log(
            np.where(data["failed"], (1 - share) * law.pdf(lives), share + (1 - share) * law.sf(15))
        ).sum()

    assert_agrees(ef.fit("cure(weibull)", data, covariates="cured ~ x"), loglik)


def test_a_threshold_with_covariates_on_the_scale():
    rng = np.random.default_rng(2)
    times = 20 + 10 * np.exp(0.8 * X) * rng.weibull(3, len(X))
    fit = ef.fit("shifted(weibull)", {"time": times, "x": X}, covariates="scale ~ x")
    assert fit.maximum == "interior"
    assert_agrees(fit, lambda b: np.fmax(weibull(b[0], b[1] + b[2] * X).logpdf(times - b[3]).sum(), -1e9))


def test_known_causes_are_separate_regressions():
    rng = np.random.default_rng(3)
    lives = np.array([np.exp(X) * rng.weibull(0.8, len(X)), rng.weibull(3, len(X))])
    data = {"time": lives.min(axis=0), "why": np.array(["surge", "wearout"])[lives.argmin(axis=0)], "x": X}
    sample = ef.read_sample(data, cause="why", covariates="time ~ x")
    fit = ef.fit("competing(surge = weibull, wearout = weibull)", sample, covariates="surge.scale ~ x")
    alone = ef.fit(
        "weibull", {"time": data["time"], "failed": data["why"] == "surge", "x": X}, covariates="scale ~ x"
    )
    assert fit.params["surge.scale.x"] == pytest.approx(alone.params["scale.x"])
    assert fit.stderr["surge.scale.x"] == pytest.approx(alone.stderr["scale.x"])
    resampled = fit.estimate("surge.scale.x", "bootstrap", resamples=200)
    assert resampled.upper - resampled.lower == pytest.approx(3.92 * resampled.stderr, rel=0.25)


def test_every_kind_of_row_with_counts_and_entry():
    rng, times = np.random.default_rng(4), DATA["time"]
    kinds, counts, entry = rng.integers(4, size=len(X)), rng.integers(1, 4, len(X)), times / 4 * (X > 0)
    lower, upper = (
        np.choose(kinds, [times, times, entry, times / 2]),
        np.choose(kinds, [times, np.inf, times, times]),
    )
    sample = ef.Sample.intervals(lower, upper, counts).truncated(entry).with_covariates({"x": X})

    def loglik(b):
        law = weibull(b[0], b[1] + b[2] * X)
        return counts @ np.log(
            np.where(kinds == 0, law.pdf(times), law.sf(lower) - law.sf(upper)) / law.sf(entry)
        )

    assert_agrees(ef.fit("weibull", sample, covariates="scale ~ x"), loglik)


@pytest.mark.parametrize(
    ("model", "left"),
    [
        ("weibull", "scale"),
        ("weibull", "hazard"),
        ("normal", "mu"),
        ("normal", "time"),
        ("inverse_weibull", "time"),
    ],
)
@pytest.mark.parametrize(("time", "unit", "origin"), [(1e9, 1e-8, 0), (1e-7, 1, 2020)])
def test_results_follow_units_and_origins(model, left, time, unit, origin):
    covariates = f"{left} ~ x + x^2 + lot"
    plain = ef.fit(model, DATA, covariates=covariates)
    moved = ef.fit(model, DATA | {"time": DATA["time"] * time, "x": X * unit + origin}, covariates=covariates)
    assert moved.loglik == pytest.approx(plain.loglik - DATA["failed"].sum() * np.log(time), abs=1e-6)
    for interval in ("delta", "profile"):
        first = plain.estimate("shannon", interval, at={"x": 1, "lot": "B"})
        second = moved.estimate("shannon", interval, at={"x": unit + origin, "lot": "B"})
        assert np.array([second.lower, second.upper]) - np.log(time) == pytest.approx(
            [first.lower, first.upper], abs=1e-5
        )


def test_a_fixed_coefficient_is_an_offset():
    fit = ef.fit("weibull", DATA, covariates="scale ~ x + lot", fixed={"scale.x": 0.3})
    rest = ef.fit("weibull", DATA | {"time": DATA["time"] * np.exp(-0.3 * X)}, covariates="scale ~ lot")
    assert fit.params == pytest.approx(rest.params | {"scale.x": 0.3})
    assert fit.stderr == pytest.approx(rest.stderr | {"scale.x": 0})
    free = ef.fit("weibull", DATA, covariates="scale ~ x + lot")
    assert free.profile_loglik(**{"scale.x": [0.3, free.params["scale.x"]]}) == pytest.approx(
        [fit.loglik, free.loglik]
    )


def test_the_covariance_is_in_the_order_of_the_coefficients():
    fit = ef.fit("lognormal", DATA, covariates="mu ~ x")
    assert np.sqrt(fit.cov.diagonal()) == pytest.approx(list(fit.stderr.values()))
    np.testing.assert_allclose(fit.cov @ fit.observed_information, np.eye(3), atol=1e-9)


def test_a_large_sample_is_least_squares():
    rng = np.random.default_rng(5)
    columns = rng.normal(size=(60_000, 3))
    data = pandas.DataFrame(columns, columns=["a", "b", "c"]).assign(
        time=np.exp(columns @ [1, 0, -2] + rng.normal(size=60_000))
    )
    wanted = np.linalg.lstsq(np.c_[np.ones(60_000), columns], np.log(data["time"]))[0]
    assert list(ef.fit("lognormal", data, covariates="mu ~ a + b + c").params.values())[:4] == pytest.approx(
        wanted
    )


def test_terms_are_tested_without_their_interactions():
    def loglik(terms):
        return ef.fit("weibull", DATA, covariates=f"scale ~ {terms}").loglik

    rows = ef.fit("weibull", DATA, covariates="scale ~ lot * x").term_tests().rows
    gains = [
        loglik("lot + x") - loglik("x"),
        loglik("lot + x") - loglik("lot"),
        loglik("lot * x") - loglik("lot + x"),
    ]
    assert [(row["term"], row["degrees_of_freedom"]) for row in rows] == [
        ("scale.lot", 2),
        ("scale.x", 1),
        ("scale.lot:x", 2),
    ]
    assert [row["statistic"] for row in rows] == pytest.approx(2 * np.array(gains))
    assert rows[2]["p_value"] == pytest.approx(np.exp(-gains[2]))


def test_a_remote_baseline_is_part_of_the_model():
    assert (
        "lehmann(lognormal)" in ef.fit("lognormal", DATA | {"x": X / 2 - 3}, covariates="hazard ~ x").warning
    )
    assert ef.fit("lognormal", DATA, covariates="hazard ~ x").warning is None


def test_results_are_pickled_whole():
    fit, at = (
        ef.fit("weibull", DATA, covariates=["time ~ lot", "shape ~ x"], fixed={"shape.x": 0.1}),
        {"lot": "B", "x": 0},
    )
    again = pickle.loads(pickle.dumps(fit))
    assert (type(again), again.params, again.sample) == (ef.RegressionFit, fit.params, fit.sample)
    assert (
        pickle.loads(pickle.dumps(again.estimate("mean", at=at))).to_json()
        == fit.estimate("mean", at=at).to_json()
    )


def test_families_are_ranked_under_the_same_terms():
    found = ef.compare(
        MOTORS, ["lognormal", "weibull"], covariates=f"time ~ {ARRHENIUS}", at={"celsius": 130}
    )
    assert [(row["model"], row["parameters"]) for row in found.rows] == [("weibull", 3), ("lognormal", 3)]
    assert [row["entropy"] for row in found.rows] == pytest.approx([11.033551397, 11.663518282])
    assert "extrapolation" in found.rows[0]["warning"]
    lacking = ef.compare(MOTORS, ["lognormal", "weibull"], covariates=f"scale ~ {ARRHENIUS}").rows[1]
    assert "Unknown parameter of lognormal 'scale'" in lacking["problem"]


def test_an_intercept_may_be_far_past_what_its_parameter_could_be():
    fits = [
        ef.fit("weibull", DATA | {"x": X + origin}, covariates=["shape ~ x + x^2", "hazard ~ lot"])
        for origin in (0, 2020)
    ]
    assert abs(fits[1].params["shape.Intercept"]) > 1000
    assert fits[1].params["scale"] == pytest.approx(fits[0].params["scale"])


def test_each_part_of_a_mixture_has_its_own_test():
    rng = np.random.default_rng(6)
    times = np.exp(np.where(rng.random(len(X)) < 0.4, 4, 0.8 * X) + 0.3 * rng.normal(size=len(X)))
    fit = ef.fit(
        "mixture(lognormal, lognormal)", {"time": times, "x": X}, covariates=["part1.mu ~ x", "part2.mu ~ x"]
    )
    early = np.log(times) < 2.8
    assert fit.params["part1.mu.x"] == pytest.approx(
        stats.linregress(X[early], np.log(times[early])).slope, abs=1e-3
    )
    first, second = (row["p_value"] for row in fit.term_tests().rows)
    assert first < 1e-20 < 0.01 < second


def test_a_factor_on_the_hazard_of_a_cure_model():
    rng = np.random.default_rng(7)
    lives = np.where(rng.random(len(X)) < 0.3, np.inf, 5 * np.exp(0.4 * X) * rng.weibull(2, len(X)))
    data = {"time": np.minimum(lives, 25), "failed": lives < 25, "x": X}
    fit = ef.fit("cure(weibull)", data, covariates="hazard ~ x")
    shape, scale, cured, slope = fit.params.values()
    law = stats.weibull_min(shape, scale=scale)
    survival = cured + (1 - cured) * law.sf(data["time"])
    log_hazards = np.log((1 - cured) * law.pdf(data["time"]) / survival) + slope * X
    assert fit.loglik == pytest.approx(
        log_hazards[data["failed"]].sum() + np.exp(slope * X) @ np.log(survival)
    )
    assert fit.at(x=1).sf(1e9) == pytest.approx(cured ** np.exp(slope))
