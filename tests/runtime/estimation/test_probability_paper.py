"""The delta interval of a probability is formed on the fitted law's own paper, and stays in [0, 1]."""

import numpy as np
import pytest
from scipy import stats

import entrofit as ef

pytestmark = pytest.mark.may_run_uncompiled

TIMES = np.array([17, 29, 33, 42, 48, 52, 55, 68, 69, 84, 93, 105, 128, 173.0])
Z = stats.norm.ppf(0.975)

# The standard law of each family, and a time's standardised value from the parameters.
PAPERS = {
    "weibull": (stats.gumbel_l, lambda t, shape, scale: shape * np.log(t / scale)),
    "lognormal": (stats.norm, lambda t, mu, sigma: (np.log(t) - mu) / sigma),
    "log_logistic": (stats.logistic, lambda t, shape, scale: shape * np.log(t / scale)),
    "gumbel": (stats.gumbel_r, lambda t, mu, scale: (t - mu) / scale),
    "generalized_pareto": (
        stats.gumbel_l,
        lambda t, shape, scale: np.log(np.log1p(shape * t / scale) / shape),
    ),
    "cure(weibull)": (
        stats.gumbel_l,
        lambda t, k, s, p: np.log(-np.log(p + (1 - p) * np.exp(-((t / s) ** k)))),
    ),
}


def ends(estimate):
    return [estimate.lower, estimate.upper]


def on_paper(fit, place):
    """The two ends of a function of the parameters, with its gradient by the complex step."""
    values = np.array(list(fit.params.values()))
    gradient = np.array([place(*(values + 1e-30j * axis)).imag * 1e30 for axis in np.eye(len(values))])
    return place(*values) + np.array([-Z, Z]) * np.sqrt(gradient @ fit.cov @ gradient)


@pytest.mark.parametrize("name", PAPERS)
@pytest.mark.parametrize("t", [0.5, 60, 400, 1500])
def test_it_is_symmetric_in_the_standardised_time(name, t):
    sample = TIMES
    if name in ("generalized_pareto", "cure(weibull)"):
        sample = ef.Sample.type1(TIMES, 300, 20)
    fit, (law, place) = ef.fit(name, sample), PAPERS[name]
    zs = on_paper(fit, lambda *values: place(t, *values))
    assert ends(fit.estimate(f"survival({t})")) == pytest.approx(law.sf(zs[::-1]), rel=1e-7, abs=0)
    assert ends(fit.estimate(f"cdf({t})")) == pytest.approx(law.cdf(zs), rel=1e-7, abs=0)


@pytest.mark.parametrize("name", ["weibull", "lognormal", "gamma", "normal", "smallest_extreme_value"])
def test_neither_end_rises_with_time(name):
    found = ef.fit(name, TIMES).estimate([f"survival({t})" for t in np.geomspace(1, 5000, 25)])
    assert (np.diff(list(map(ends, found)), axis=0) <= 0).all()


def test_it_is_the_same_in_a_batch_and_at_a_setting():
    wanted = ends(ef.fit("lognormal", TIMES).estimate("cdf(400)"))
    table = ef.fit_many("lognormal", [TIMES * 3, TIMES], targets="cdf(400)")
    assert [table["cdf(400)_lower"][1], table["cdf(400)_upper"][1]] == pytest.approx(wanted)
    data = {"time": np.r_[TIMES, TIMES**1.2], "lot": np.repeat(["A", "B"], len(TIMES))}
    fit = ef.fit("lognormal", data, covariates=["mu ~ lot", "sigma ~ lot"])
    assert ends(fit.estimate("cdf(400)", at={"lot": "A"})) == pytest.approx(wanted)


def test_a_monotone_formula_in_one_probability_has_its_ends():
    fit = ef.fit("lognormal", TIMES)
    s = np.array(ends(fit.estimate("survival(20)")))
    assert ends(fit.estimate("1 - survival(20)")) == pytest.approx(1 - s[::-1])
    assert ends(fit.estimate("3*survival(20)^2 - 2*survival(20)^3")) == pytest.approx(3 * s**2 - 2 * s**3)


def test_a_conditional_probability_is_on_the_weibulls_paper():
    fit = ef.fit("weibull", TIMES)
    zs = on_paper(fit, lambda shape, scale: np.log((400 / scale) ** shape - (200 / scale) ** shape))
    assert ends(fit.estimate("survival(400)/survival(200)")) == pytest.approx(np.exp(-np.exp(zs[::-1])))
    assert ends(fit.estimate("(cdf(400) - cdf(200))/survival(200)")) == pytest.approx(-np.expm1(-np.exp(zs)))


@pytest.mark.parametrize(
    ("formula", "is_probability"),
    [
        ("survival(2) - survival(300)", True),
        ("0.3*survival(1) + 0.7*survival(4)^2.5", True),
        ("exp(cumulative_hazard(2) - cumulative_hazard(4))", True),
        ("survival(2)/survival(4)", False),
        ("survival(2) + survival(4)", False),
    ],
)
def test_only_a_probability_is_confined(formula, is_probability):
    found = ef.fit("weibull", TIMES).estimate(formula)
    assert 0 < found.lower < found.value < found.upper
    assert (found.upper <= 1) == is_probability


def test_an_end_that_rises_with_time_is_warned_of():
    fit = ef.fit("gev", 100 * np.random.default_rng(2).weibull(2, 25))
    near, far, further, outside = fit.estimate([f"survival({t})" for t in (100, 220, 230, 500)])
    assert near.warning is None
    assert further.upper > far.upper and "wrong way" in far.warning
    assert outside.upper == 0 and "outside the fitted support" in outside.warning


def test_a_probability_that_underflows_keeps_its_interval():
    fit = ef.fit("weibull", [1, 2, 3, 5])
    zs = on_paper(fit, lambda shape, scale: shape * np.log(1e-170 / scale))
    assert fit.estimate("cdf(1e-170)").upper == pytest.approx(np.exp(zs[1]), rel=1e-7, abs=0)
