import json
import math
from pathlib import Path

import numpy as np
import pytest

import entrofit as ef

CASES = json.loads(Path("tests/data/paper_estimates.json").read_text())
PIGS = ef.read_sample("examples/guinea_pigs.csv")
VAGUE = {"beta": "gamma(0, 0)", "lam": "gamma(0, 0)"}


def lindley(times, prior=VAGUE):
    return ef.fit("inverse_weibull", times).posterior(prior, method="lindley")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["data"])
def test_every_loss_matches_numerical_differentiation(case):
    fit = ef.fit(case["model"], ef.read_sample(f"examples/{case['data']}"))
    posterior = fit.posterior(case["prior"], method="lindley")
    for target, expected in case["targets"].items():
        assert fit.estimate(target).value == pytest.approx(expected["mle"], abs=1e-8)
        assert fit.estimate(target).stderr == pytest.approx(expected["stderr"], rel=1e-7)
        found = {loss: posterior.estimate(target, loss).value for loss in expected["lindley"]}
        assert found == pytest.approx(expected["lindley"], abs=1e-7)


def test_a_parameter_matches_the_expansion_of_the_conjugate_mean():
    times = np.array([2.0, 3, 7, 11])
    posterior = ef.fit("exponential", times).posterior({"rate": ef.priors.gamma(3, 2)}, method="lindley")
    rate = 4 / times.sum()
    assert posterior.estimate("rate").value == pytest.approx(rate * (1 + 3 / 4 - 2 / times.sum()))


def test_linex_does_not_overflow_on_a_large_entropy():
    shifted = lindley(PIGS.lower * 1e100).estimate("shannon", "linex(-4)").value
    assert shifted == pytest.approx(lindley(PIGS).estimate("shannon", "linex(-4)").value + math.log(1e100))


def test_a_fully_balanced_loss_gives_the_mle():
    loss = ef.losses.balanced(ef.losses.general_entropy(2), 1)
    assert lindley(PIGS).estimate("shannon", loss).value == pytest.approx(5.630717467375519)


@pytest.mark.parametrize("loss", ["general_entropy(0.5)", "symmetric_entropy", "precautionary"])
def test_a_loss_for_positive_targets_refuses_a_negative_entropy(loss):
    estimate = lindley(PIGS.lower * 1e-6).estimate("shannon", loss)
    assert math.isnan(estimate.value)
    assert "sign" in estimate.problem


def test_one_over_an_entropy_near_zero_is_refused():
    posterior = lindley(PIGS.lower * math.exp(-5.5))
    assert "zero" in posterior.estimate("shannon", "entropy").problem
    assert posterior.estimate("shannon", "linex(1)").problem is None


@pytest.mark.parametrize("loss", ["linex(3)", "entropy"])
def test_a_negative_expansion_of_a_positive_mean_is_refused(loss):
    posterior = ef.fit("exponential", [100, 200]).posterior({"rate": "gamma(0, 3000)"}, method="lindley")
    estimate = posterior.estimate("shannon", loss)
    assert math.isnan(estimate.value)
    assert "impossible sign" in estimate.problem


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lindley(PIGS, {"beta": "gamma(1, 1)"}), "no prior for lam"),
        (lambda: lindley(PIGS, {**VAGUE, "lamb": "gamma(1, 1)"}), "Did you mean 'lam'"),
        (lambda: lindley(PIGS, {**VAGUE, "lam": "gamma(-1, 1)"}), "shape must be zero or positive"),
        (lambda: lindley(PIGS).estimate(loss="linex(0)"), "c must be other than zero"),
        (lambda: lindley(PIGS).estimate(loss="linx(1)"), "Did you mean 'linex'"),
        (lambda: lindley(PIGS).estimate(loss="balanced(squared, 2)"), "from 0 to 1"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(ef.EntrofitError, match=message):
        call()
