"""MCMC, Lindley and Tierney-Kadane, each held against quadrature."""

import numpy as np
import pytest
from scipy import stats

import entrofit as ef

HODGKIN = ef.read_sample("examples/hodgkin_progressive.csv")
MODEL = "generalized_inverse_exponential"


@pytest.mark.parametrize(
    ("model", "sample", "prior", "options"),
    [
        (MODEL, HODGKIN, "gamma(1, 1)", {}),
        ("weibull", HODGKIN, {"shape": "uniform(0.5, 1.2)", "scale": "lognormal(3, 1)"}, {}),
        ("exponential", HODGKIN, "jeffreys", {"draws": 1000, "burn_in": 300}),
        ("burr_xii", stats.burr12(2, 1.5).rvs(60, random_state=3), "lognormal(0, 1)", {}),
    ],
)
def test_mcmc_agrees_with_quadrature_within_its_error(model, sample, prior, options):
    chains, grid = (
        ef.posterior(model, sample, prior, "mcmc", seed=1, **options),
        ef.posterior(model, sample, prior),
    )
    assert chains.diagnostics.problem is None
    assert 0.15 < chains.diagnostics.acceptance_rate < 0.6
    for target, loss in (
        ("shannon", "squared"),
        ("shannon", "linex(1)"),
        (chains.model.parameters[0], "precautionary"),
    ):
        found, exact = chains.estimate(target, loss), grid.estimate(target, loss)
        assert abs(found.value - exact.value) < 4 * found.error < 0.2 * exact.stderr
        assert (found.lower, found.upper) == pytest.approx((exact.lower, exact.upper), abs=0.3 * exact.stderr)


def test_mcmc_is_seeded_and_exports_to_arviz():
    first, again, other = (ef.posterior(MODEL, HODGKIN, "gamma(1, 1)", "mcmc", seed=s) for s in (1, 1, 2))
    assert np.array_equal(first.draws("beta"), again.draws("beta"))
    assert not np.array_equal(first.draws("beta"), other.draws("beta"))
    assert np.array_equal(first.to_arviz("shannon").posterior["shannon"].values, first.draws("shannon"))


def test_short_chains_warn():
    with pytest.warns(ef.ConvergenceWarning, match="effective draws"):
        posterior = ef.posterior(
            MODEL, HODGKIN, "gamma(1, 1)", "mcmc", chains=1, draws=100, burn_in=0, thin=1
        )
    assert "not converged" in posterior.estimate().warning


def test_mcmc_follows_the_rule_for_means_that_its_draws_cannot_see():
    posterior = ef.posterior(
        "inverse_weibull", ef.read_sample("examples/guinea_pigs.csv"), "gamma(0, 0)", "mcmc"
    )
    estimate = posterior.estimate("renyi(0.55)")
    assert np.isfinite(posterior.draws("renyi(0.55)")).all()
    assert "diverges" in estimate.problem
    assert estimate.lower < estimate.upper


def test_mcmc_is_the_default_above_three_parameters():
    names = dict.fromkeys("abcd", "positive")
    model = ef.define_model("additive_weibull", names, cumulative_hazard="(x/a)**b + (x/c)**d")
    prior = {"a": "lognormal(0, 0.3)", "b": "gamma(8, 10)", "c": "lognormal(0.5, 0.3)", "d": "gamma(20, 5)"}
    posterior = ef.posterior(model, model.at(a=1, b=0.8, c=1.6, d=4).rvs(80, random_state=0), prior)
    estimate = posterior.estimate("quantile(0.5)")
    assert (posterior.method, estimate.problem, estimate.warning) == ("mcmc", None, None)
    assert estimate.lower < model.at(a=1, b=0.8, c=1.6, d=4).median() < estimate.upper


@pytest.mark.parametrize("method", ["lindley", "tierney_kadane"])
@pytest.mark.parametrize(
    ("target", "loss"), [("shannon", "squared"), ("shannon", "linex(1)"), ("beta", "entropy")]
)
def test_the_error_of_an_expansion_falls_as_one_over_n_squared(method, target, loss):
    times, errors = stats.invweibull(2).rvs(20, random_state=0), []
    for copies in (2, 4, 8):
        fit = ef.fit("inverse_weibull", ef.Sample(times, counts=[copies] * 20))
        approximate, exact = (
            fit.posterior("gamma(2, 1)", m).estimate(target, loss) for m in (method, "quadrature")
        )
        errors.append(approximate.value - exact.value)
    assert np.divide(errors[:-1], errors[1:]) == pytest.approx(4, rel=0.2)
