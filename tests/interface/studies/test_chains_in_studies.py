"""A study leaves out what Markov chains cannot estimate, and says why."""

import pytest

import entrofit as ef


def test_an_estimate_that_the_draws_miss_is_undefined():
    """LINEX tilts this posterior by about six standard deviations, which quadrature can follow."""
    plan = {"model": "exponential", "truth": {"rate": 0.01}, "replicates": 4, "design": {"n": 100}}
    shared = {"prior": "gamma(1, 1)", "targets": "mean", "loss": ["squared", "linex(0.6)"]}
    plan["estimator"] = [{"method": method, **shared} for method in ("quadrature", "mcmc")]
    exact, exact_linex, sampled, sampled_linex = ef.simulate(plan, 1).rows
    assert [row["undefined"] for row in (exact, exact_linex, sampled)] == [0, 0, 0]
    assert sampled["mean"] == pytest.approx(exact["mean"], rel=0.005)
    assert sampled_linex["undefined"] >= 2
    assert "rests on a tail" in sampled_linex["problem"]
