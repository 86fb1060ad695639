"""Named targets, formulas of targets, integrals and one-sided bounds."""

import json
import math

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import integrate, special, stats

import entrofit as ef
from entrofit.cli import main

pytestmark = pytest.mark.may_run_uncompiled

TIMES = [3, 5, 8, 13, 6, 9]


def over(law, function, low=-np.inf, high=np.inf):
    low, high = np.clip([low, high], law.ppf(1e-15), law.isf(1e-15))
    return integrate.quad(function, low, high, epsabs=1e-12, epsrel=1e-12, limit=200)[0]


TARGETS = {
    "median": lambda law: law.median(),
    "cdf(4)": lambda law: law.cdf(4),
    "cumulative_hazard(4)": lambda law: -law.logsf(4),
    "mean_residual_life(7)": lambda law: over(law, law.sf, 7) / law.sf(7),
    "restricted_mean(7)": lambda law: 7 - over(law, law.cdf, high=7),
    "extropy": lambda law: -over(law, lambda x: law.pdf(x) ** 2) / 2,
    "cumulative_residual_entropy": lambda law: -over(law, lambda x: law.sf(x) * law.logsf(x)),
    "survival(15)/survival(10) + sqrt(variance)": lambda law: law.sf(15) / law.sf(10) + law.std(),
    "integral((x - 3)^3 * hazard * survival * cdf)": lambda law: over(
        law, lambda x: (x - 3) ** 3 * law.pdf(x) * law.cdf(x)
    ),
}
LAWS = {"weibull": lambda p: stats.weibull_min(p[0], scale=p[1]), "normal": lambda p: stats.norm(*p)}


@pytest.mark.parametrize("model", LAWS)
@pytest.mark.parametrize("target", TARGETS)
def test_a_target_and_its_standard_error(model, target):
    fit = ef.fit(model, TIMES)
    point, found = np.array(list(fit.params.values())), fit.estimate(target)

    def at(params):
        return TARGETS[target](LAWS[model](params))

    gradient = np.array([at(point + step) - at(point - step) for step in 1e-4 * np.eye(2)]) / 2e-4
    assert found.value == pytest.approx(at(point), rel=1e-8)
    assert found.stderr == pytest.approx(np.sqrt(gradient @ fit.cov @ gradient), rel=1e-5)


def test_an_integral_has_the_second_derivatives_that_lindley_needs():
    posterior = ef.posterior("weibull", TIMES, "gamma(1, 0.1)", "lindley")
    integrated, closed = posterior.estimate(["shape*integral(-pdf*log(pdf)*scale)", "shape*shannon*scale"])
    assert integrated.value == pytest.approx(closed.value, rel=1e-8)


@pytest.mark.parametrize("shape", [1.02, 0.9])
def test_a_heavy_tail_is_integrated_or_said_to_diverge(shape):
    found = ef.fit("lomax", [1], fixed={"shape": shape, "scale": 2}).estimate("mean_residual_life(3)", None)
    if shape > 1:
        assert found.value == pytest.approx(5 / (shape - 1), rel=1e-8)
    else:
        assert "diverges" in found.problem


def test_times_outside_the_support():
    fit = ef.fit("weibull", TIMES)
    found = fit.estimate(["mean_residual_life(-2)", "restricted_mean(-2)", "cdf(-2)"], None)
    assert [each.value for each in found] == pytest.approx([fit.distribution.mean() + 2, -2, 0])


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("survial(3)/mean", "Did you mean 'survival'"),
        ("survival(shape)*2", "must be numbers"),
        ("integral(mean*pdf)", "cannot hold mean"),
        ("pdf*shape", "only inside integral"),
        ("2*quantile(3)", "between 0 and 1"),
    ],
)
def test_a_bad_formula_says_why(target, message):
    with pytest.raises(ef.EntrofitError, match=message):
        ef.fit("weibull", TIMES).estimate(target)


@pytest.mark.parametrize("interval", ["delta", "profile", "bootstrap"])
def test_a_bound_is_one_end_of_a_narrower_interval(interval):
    fit = ef.fit("weibull", TIMES)
    both, lower, upper = (
        fit.estimate("cdf(4)", interval, *given[:1], side=given[1])
        for given in ((0.9, "both"), (0.95, "lower"), (0.95, "upper"))
    )
    assert (lower.lower, lower.upper, upper.lower, upper.upper) == pytest.approx(
        (both.lower, 1, 0, both.upper)
    )
    assert (lower.side, lower.level) == ("lower", 0.95)


def test_a_credible_bound_is_a_quantile():
    found = ef.posterior("exponential", [1, 2, 5], "gamma(1, 2)").estimate(
        "rate", interval="hpd", side="upper"
    )
    assert (found.lower, found.upper) == pytest.approx((0, stats.gamma(4, scale=0.1).ppf(0.95)), abs=1e-4)
    with pytest.raises(ef.EntrofitError, match="Did you mean 'lower'"):
        ef.fit("exponential", [1, 2]).estimate(side="low")


def test_a_bound_has_one_spelling_everywhere():
    wanted = ef.fit("weibull", "examples/guinea_pigs.csv").estimate("median", side="lower").lower
    command = "fit examples/guinea_pigs.csv --model weibull --target median --side lower --json"
    assert json.loads(CliRunner().invoke(main, command).stdout)["estimates"][0]["lower"] == pytest.approx(
        wanted
    )
    estimator = {"method": "conjugate", "prior": "jeffreys", "side": "lower", "level": 0.8, "targets": "rate"}
    study = {"model": "exponential", "truth": {"rate": 1}, "design": {"n": 5}, "estimator": estimator}
    assert ef.simulate(study, workers=1, replicates=20_000).rows[0]["coverage"] == pytest.approx(
        0.8, abs=0.01
    )


def test_an_approximations_standard_error_is_called_first_order():
    found = ef.posterior("weibull", TIMES, "gamma(0, 0)", "lindley").estimate()
    assert found.stderr == pytest.approx(ef.fit("weibull", TIMES).estimate().stderr)
    assert "first-order stderr" in repr(found)
    assert "first order" in found._repr_html_()


def test_a_value_that_underflows_still_has_its_profile_interval():
    sample = ef.Sample.type2([0.006955, 0.020111], 12)
    found = ef.fit("weibull", sample).estimate("survival(2.77)", "profile")
    shape, log_hazard = np.meshgrid(np.linspace(0.1, 1.5, 1500), np.linspace(-1, 1, 1500))
    logs = [log_hazard + shape * np.log(t / 2.77) for t in (0.006955, 0.020111)]
    loglik = sum(z + np.log(shape / t) for z, t in zip(logs, (0.006955, 0.020111), strict=True))
    loglik -= np.exp(logs[0]) + 11 * np.exp(logs[1])
    inside = loglik > ef.fit("weibull", sample).loglik - 1.920729
    assert (found.value, found.lower) == (0, 0)
    assert found.upper == pytest.approx(np.exp(-np.exp(log_hazard[inside].min())), abs=1e-3)


@pytest.mark.may_run_uncompiled
@pytest.mark.parametrize(
    ("model", "fixed", "integrand", "wanted"),
    [
        ("half_logistic", {"scale": 1.5}, "-cdf*log(cdf)", 1.5 * math.pi**2 / 12),
        ("lomax", {"shape": 3, "scale": 2}, "cdf - cdf^2", 2 / 2 - 2 / 5),
        ("lomax", {"shape": 1.2, "scale": 2}, "1 - cdf^2 - survival^2", 2 * (2 / 0.2 - 2 / 1.4)),
        ("exponential", {"rate": 2}, "1 - cdf^2.5", (special.digamma(3.5) + np.euler_gamma) / 2),
        ("logistic", {"mu": 3, "scale": 2}, "survival - survival^2", 2),
    ],
)
def test_terms_that_cancel_in_a_tail_leave_an_integral_finite(model, fixed, integrand, wanted):
    found = ef.fit(model, [1, 2, 3], fixed=fixed).estimate(f"integral({integrand})", None)
    assert found.value == pytest.approx(wanted, rel=1e-8)


@pytest.mark.parametrize(
    ("integrand", "wanted"),
    [
        ("pdf + exp(-((x - 50000)/1000)^2)", 1 + 1000 * math.sqrt(math.pi)),
        ("pdf + exp(-(x - 5*scale)^2)", 1 + math.sqrt(math.pi)),
        ("pdf*(1 + 1000*exp(-((cdf - 0.3)/0.0001)^2))", 1 + 0.1 * math.sqrt(math.pi)),
    ],
)
def test_a_narrow_peak_of_the_integrand_itself(integrand, wanted):
    found = ef.fit("weibull", [500, 800, 1000, 1300, 1700]).estimate(f"integral({integrand})", None)
    assert found.value == pytest.approx(wanted, rel=1e-7)
