import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import entrofit as ef

CASES = json.loads(Path("tests/data/paper_estimates.json").read_text())
PIGS = ef.read_sample("examples/guinea_pigs.csv")
VAGUE = {"beta": "gamma(0, 0)", "lam": "gamma(0, 0)"}
TIMES = np.array([1.2, 0.7, 3.1, 2.2, 0.9, 5.0, 1.6])
LOSSES = [
    "squared",
    "linex(0.7)",
    "linex(-0.3)",
    "nlinex(2)",
    "nlinex_exact(2)",
    "entropy",
    "general_entropy(0.5)",
    "symmetric_entropy",
    "scaled_squared(2)",
    "precautionary",
    "degroot",
    "balanced(linex(1), 0.3)",
]


def known_shape(method, prior="gamma(2, 1.5)"):
    return ef.posterior("inverse_weibull", TIMES, {"lam": prior}, method, fixed={"beta": 2})


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["data"])
def test_the_papers_data_match_a_fine_grid(case):
    sample = ef.read_sample(f"examples/{case['data']}")
    for name, expected in case["targets"]["shannon"]["posterior"].items():
        posterior = ef.posterior(case["model"], sample, case["prior"] if name == "gamma" else name)
        for kind in ("hpd", "equal_tailed"):
            found = posterior.estimate("shannon", interval=kind)
            assert [found.lower, found.upper] == pytest.approx(
                expected[f"{kind}95"], abs=max(5e-3, 0.02 * found.stderr)
            )
        assert (found.value, found.stderr) == pytest.approx((expected["mean"], expected["sd"]), abs=1e-4)
        assert found.error < 1e-3 * found.stderr


@pytest.mark.parametrize("loss", LOSSES)
def test_quadrature_equals_the_conjugate_closed_forms(loss):
    exact, numerical = (known_shape(method).estimate("lam", loss) for method in ("conjugate", "quadrature"))
    assert numerical.value == pytest.approx(exact.value, rel=1e-8)
    assert numerical.stderr == pytest.approx(exact.stderr, rel=1e-8)
    assert (numerical.lower, numerical.upper) == pytest.approx((exact.lower, exact.upper), rel=1e-4)


def test_the_conjugate_estimators_are_the_textbook_ones():
    shape, rate, posterior = 7 + 2, np.sum(TIMES**-2) + 1.5, known_shape("conjugate")
    law = stats.gamma(shape, scale=1 / rate)
    assert posterior.estimate("lam", "linex(0.7)").value == pytest.approx(
        shape / 0.7 * math.log(1 + 0.7 / rate), rel=1e-13
    )
    assert posterior.estimate("lam", "entropy").value == pytest.approx((shape - 1) / rate, rel=1e-13)
    entropy = 1 + 1.5 * np.euler_gamma - math.log(2) + (special.digamma(shape) - math.log(rate)) / 2
    assert posterior.estimate("shannon").value == pytest.approx(entropy, rel=1e-10)
    hpd = posterior.estimate("lam", interval="hpd", level=0.9)
    assert law.cdf(hpd.upper) - law.cdf(hpd.lower) == pytest.approx(0.9)
    assert law.pdf(hpd.lower) == pytest.approx(law.pdf(hpd.upper), rel=1e-3)
    risk = lambda d: law.expect(lambda h: math.exp(2 * (d - h)) + 2 * (d - h) ** 2 - 2 * (d - h))  # noqa: E731
    best = optimize.minimize_scalar(risk, (1, 2), tol=1e-10).x
    assert posterior.estimate("lam", "nlinex_exact(2)").value == pytest.approx(best, rel=1e-6)
    assert posterior.estimate("lam", "linex(-50)").problem


def test_a_posterior_needs_no_maximum():
    sample = ef.Sample.type1([], limit=10, n=5)
    for method in ("quadrature", "conjugate"):
        posterior = ef.posterior("exponential", sample, "gamma(0.5, 2)", method)
        assert posterior.estimate("rate").value == pytest.approx(0.5 / 52, rel=1e-8)
    assert "maximum-likelihood" in posterior.estimate("rate", "balanced(squared, 0.5)").problem


@pytest.mark.parametrize(
    ("prior", "density", "low", "high"),
    [
        ("uniform(0.5, 0.9)", lambda r: 1, 0.5, 0.9),
        ("normal(1, 0.3)", stats.norm(1, 0.3).pdf, 0, 9),
        ("lognormal(0, 0.5)", stats.lognorm(0.5).pdf, 0, 9),
        ("inverse_gamma(3, 2)", stats.invgamma(3, scale=2).pdf, 0, 9),
        ("flat", lambda r: 1, 0, 9),
        ("1/(1 + rate**2)", lambda r: 1 / (1 + r * r), 0, 9),
        ("jeffreys", lambda r: 1 / r, 0, 9),
        ("mdi", lambda r: math.exp(-abs(1 - math.log(r))), 0, 9),
        ("exp(-M) in (M = mean)", lambda r: math.exp(-1 / r) / r**2, 0, 9),
    ],
)
def test_each_prior_matches_direct_integration(prior, density, low, high):
    def moment(k):
        return integrate.quad(
            lambda r: r ** (7 + k) * math.exp(-r * TIMES.sum()) * density(r),
            low,
            high,
            epsabs=0,
            epsrel=1e-11,
        )[0]

    assert ef.posterior("exponential", TIMES, prior).estimate("rate").value == pytest.approx(
        moment(1) / moment(0), rel=1e-7
    )


def test_bounds_on_a_parameter_that_follows_another():
    times = TIMES * 30
    beta, lam = np.meshgrid(1 + (np.arange(600) + 0.5) / 400, 100 + (np.arange(600) + 0.5) * 1.5)
    height = sum(np.log(beta * lam) - (beta + 1) * math.log(t) - lam * t**-beta for t in times)
    posterior = ef.posterior(
        "inverse_weibull", times, {"beta": "uniform(1, 2.5)", "lam": "uniform(100, 1000)"}
    )
    for name, values in (("beta", beta), ("lam", lam)):
        assert posterior.estimate(name).value == pytest.approx(
            np.average(values, weights=np.exp(height)), rel=1e-5
        )


def test_the_normal_posterior_is_students():
    estimate = ef.posterior("normal", TIMES + 1e6, {"mu": "flat", "sigma": "gamma(0, 0)"}).estimate(
        "mu", interval="hpd"
    )
    law = stats.t(6, TIMES.mean(), stats.sem(TIMES))
    assert (estimate.value - 1e6, estimate.stderr) == pytest.approx((law.mean(), law.std()), rel=1e-6)
    assert np.array([estimate.lower, estimate.upper]) - 1e6 == pytest.approx(law.interval(0.95), abs=2e-3)


def test_a_mean_that_is_infinite_with_real_mass_is_a_problem_but_has_an_interval():
    estimate = ef.posterior("inverse_weibull", PIGS, VAGUE).estimate("renyi(0.5)")
    assert math.isnan(estimate.value)
    assert "diverges" in estimate.problem
    assert 6 < estimate.lower < 7.55 < estimate.upper < 10


def test_a_tail_of_negligible_mass_is_not_a_problem():
    posterior = ef.posterior("inverse_weibull", PIGS, VAGUE)
    assert posterior.estimate("shannon", "linex(-1)").value == pytest.approx(5.652, abs=2e-3)
    assert posterior.estimate("shannon", "entropy").value == pytest.approx(5.633, abs=1e-3)


def test_a_tail_that_matters_is_a_problem():
    assert "zero" in ef.posterior("inverse_weibull", TIMES, VAGUE).estimate("shannon", "entropy").problem
    assert (
        "infinite" in ef.posterior("inverse_weibull", TIMES, VAGUE).estimate("shannon", "linex(-3)").problem
    )


@pytest.mark.parametrize(
    ("model", "sample", "prior"),
    [
        ("weibull", [3.0], "gamma(0, 0)"),
        ("weibull", ef.Sample.type1([], 10, 5), "jeffreys"),
        ("exponential", ef.Sample.type1([], 10, 5), "gamma(0, 0)"),
        ("lomax", stats.lomax(1.5).rvs(40, random_state=0), "gamma(0, 0)"),
        ("weibull", TIMES, "flat"),
    ],
)
@pytest.mark.parametrize("method", ["quadrature", "mcmc"])
def test_an_improper_posterior_is_refused(model, sample, prior, method):
    with pytest.raises(ef.ImproperPosteriorError, match="improper"):
        ef.posterior(model, sample, prior, method)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ef.posterior("inverse_weibull", TIMES, VAGUE, "conjugate"), "Fix every parameter but lam"),
        (lambda: known_shape("conjugate", "lognormal(0, 1)"), "needs a gamma"),
        (
            lambda: ef.posterior(
                "inverse_weibull", ef.Sample.type2(TIMES, 9), "flat", "conjugate", fixed={"beta": 2}
            ),
            "right censored",
        ),
        (lambda: known_shape("lindley").estimate(interval="hpd"), "approximates means only"),
        (lambda: known_shape("quadrature", "uniform(-2, -1)"), "leaves no value"),
        (lambda: known_shape("quadrature", "lam - 1"), "cannot be negative"),
        (lambda: ef.posterior("weibull", TIMES, "jeffries"), "Did you mean 'jeffreys'"),
        (lambda: ef.posterior("weibull", TIMES, "jeffreys", draws=5), "Unknown option"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(ef.EntrofitError, match=message):
        call()
