"""Posteriors of regressions. A lognormal's on complete data is known in closed form."""

import pickle

import numpy as np
import pytest
from scipy import special, stats
from stresses import frame

import entrofit as ef

FLAT = {"mu": "flat", "sigma": "gamma(0, 0)"}


def linear(n, count, seed=0):
    """The data and their formula, with the least-squares estimates and their standard errors."""
    rng = np.random.default_rng(seed)
    columns = rng.normal(size=(count, n)) + 0.7 * rng.normal(size=n) + 10
    logs, design = 0.1 * columns[0] + 0.5 * rng.normal(size=n), np.c_[np.ones(n), columns.T]
    b, (squares,), *_ = np.linalg.lstsq(design, logs)
    errors = np.sqrt(np.linalg.inv(design.T @ design).diagonal() * squares / (n - count - 1))
    data = {"time": np.exp(logs)} | {f"x{i}": column for i, column in enumerate(columns)}
    return data, "mu ~ " + " + ".join(list(data)[1:]), b, errors, squares


@pytest.mark.parametrize(("prior", "freedom"), [(FLAT, 13), ("1/sigma", 13), ("jeffreys", 15)])
def test_quadrature_gives_students_law(prior, freedom):
    data, formula, b, errors, _ = linear(15, 1)
    found = ef.posterior("lognormal", data, prior, covariates=formula).estimate("mu.x0")
    wanted = stats.t(freedom, b[1], errors[1] * np.sqrt(13 / freedom))
    assert (found.value, found.stderr) == pytest.approx((wanted.mean(), wanted.std()), rel=1e-3)
    assert (found.lower, found.upper) == pytest.approx(wanted.interval(0.95), abs=0.02 * wanted.std())


def test_mcmc_passes_its_diagnostics_at_thirty_coefficients():
    data, formula, b, errors, _ = linear(150, 29)
    posterior = ef.posterior("lognormal", data, FLAT, covariates=formula)
    assert (posterior.method, posterior.diagnostics.problem) == ("mcmc", None)
    assert min(posterior.diagnostics.ess.values()) > 2000
    draws = np.array([posterior.draws(name).ravel() for name in posterior.diagnostics.ess][:30])
    np.testing.assert_allclose((draws.mean(axis=1) - b) / errors, 0, atol=0.06)
    np.testing.assert_allclose(draws.std(axis=1) / errors, stats.t.std(120), rtol=0.05)


def test_lindleys_error_falls_as_the_square_of_n():
    misses = []
    for n in (100, 400):
        data, formula, b, _, squares = linear(n, 3)
        exact = b @ [1, 10, 10, 10] + (np.log(np.pi * np.e * squares) - special.digamma((n - 4) / 2)) / 2
        at = {"x0": 10, "x1": 10, "x2": 10}
        found = [
            ef.posterior("lognormal", data, FLAT, m, covariates=formula).estimate(at=at).value
            for m in ("lindley", "tierney_kadane")
        ]
        misses.append(np.array(found) - exact)
    assert (abs(np.array(misses)) * [[100**2], [400**2]] < 10).all()
    assert misses[0][0] / misses[1][0] == pytest.approx(16, rel=0.05)


@pytest.mark.parametrize(
    "loss", ["squared", "linex(0.5)", "general_entropy(1)", "balanced(squared, 0.3)", "(d - H)^2 / H"]
)
@pytest.mark.parametrize(("left", "target"), [("hazard", "shannon"), ("time", "stress_strength")])
def test_lindley_is_near_the_exact_posterior(loss, left, target):
    fit, versus = (
        ef.fit("weibull", frame(150), covariates=f"{left} ~ x"),
        {"x": 0} if left == "time" else None,
    )
    found = fit.posterior(
        {left: "normal(0, 1)", "shape": "gamma(2, 1)", "scale": "lognormal(4, 2)"}, "lindley"
    )
    assert abs(found.estimate(target, loss, at={"x": 1}, versus=versus, check=True).distance) < 0.01


@pytest.mark.parametrize("method", ["quadrature", "mcmc"])
def test_a_prior_with_bounds(method):
    data, formula, b, errors, _ = linear(30, 1)
    low, high, law = b[1] + errors[1] / 2, b[1] + 3 * errors[1], stats.t(28, b[1], errors[1])
    posterior = ef.posterior(
        "lognormal", data, FLAT | {"mu.x0": f"uniform({low}, {high})"}, method, covariates=formula
    )
    found = posterior.estimate("mu.x0")
    assert found.value == pytest.approx(
        law.expect(lb=low, ub=high, conditional=True), abs=0.04 * found.stderr
    )
    assert found.warning is None


def test_a_prior_is_on_the_baseline_far_from_the_data():
    """A stretch scales a normal law's mean, so the map to working coordinates has a Jacobian that varies."""
    rng = np.random.default_rng(0)
    x = rng.uniform(2, 4, 25)
    times = np.exp(0.3 * x) * rng.normal(10, 2, 25)
    slopes = np.linspace(-0.3, 0.9, 2001)[:, None]
    # With mu and log sigma flat, both integrate out.
    logs = -slopes[:, 0] * x.sum() - 24 * np.log((times * np.exp(-slopes * x)).std(axis=1))
    wanted = np.average(slopes[:, 0], weights=np.exp(logs - logs.max()))
    for method, tolerance in (("quadrature", 1e-3), ("lindley", 0.05), ("mcmc", 0.05)):
        found = ef.posterior(
            "normal", {"time": times, "x": x}, FLAT | {"time": "flat"}, method, covariates="time ~ x"
        ).estimate("time.x")
        assert found.value == pytest.approx(wanted, abs=tolerance * found.stderr)


def test_a_level_with_no_failures_needs_a_proper_prior():
    data = {"time": [3, 5, 8, 9, 9], "failed": [1, 1, 1, 0, 0], "lot": list("AAABB")}
    with pytest.raises(ef.ImproperPosteriorError):
        ef.posterior("exponential", data, "flat", covariates="rate ~ lot")
    posterior = ef.posterior(
        "exponential",
        data,
        {"rate.Intercept": "flat", "rate.lot[B]": "normal(0, 1)"},
        covariates="rate ~ lot",
    )
    grid = np.linspace(-8, 8, 4001)
    wanted = np.average(grid, weights=stats.norm.pdf(grid) / (16 + 18 * np.exp(grid)) ** 3)
    assert posterior.estimate("rate.lot[B]").value == pytest.approx(wanted, abs=1e-5)
    assert pickle.loads(pickle.dumps(posterior)).to_json() == posterior.to_json()


@pytest.mark.parametrize(
    ("prior", "method", "message"),
    [
        ("mdi", None, "for a single law"),
        ("flat", "conjugate", "no conjugate"),
        ({"rate.x": "flat"}, None, "no prior for rate.Intercept"),
    ],
)
def test_what_a_regression_cannot_take(prior, method, message):
    with pytest.raises(ef.EntrofitError, match=message):
        ef.posterior("exponential", frame(), prior, method, covariates="rate ~ x")


def test_a_funnel_that_leaves_no_mean_is_seen_in_the_draws():
    """With two degrees of freedom, sigma^2 is inverse gamma of shape 1, and has no mean."""
    data = {"time": [12, 30, 25, 70, 41, 95], "a": range(1, 7), "b": [0, 1] * 3, "c": [3, 1, 4, 1, 5, 9]}
    posterior = ef.posterior(
        "lognormal", data, {"mu": "flat", "sigma": "gamma(0, 0)"}, covariates="mu ~ a + b + c"
    )
    assert posterior.estimate("sigma^3").problem
    square, log = posterior.estimate(["sigma^2", "log(sigma)"])
    assert square.problem or "heavy tail" in square.warning
    assert log.problem is None and "heavy" not in (log.warning or "")
