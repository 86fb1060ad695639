import json

import pytest
from click.testing import CliRunner

from entrofit.cli import main

PIGS = ["fit", "examples/guinea_pigs.csv", "--model", "inverse_weibull"]
VAGUE = ["--prior", "beta=gamma(0,0)", "--prior", "lam=gamma(0,0)"]


def run(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


def test_the_demo():
    options = ["--target", "shannon", "--target", "renyi(1.5)", "--loss", "squared", "--loss", "linex(0.5)"]
    result = run(*PIGS, *VAGUE, *options, "--method", "lindley")
    assert result.exit_code == 0
    for figure in ("1.4148", "0.1173", "5.6307", "(5.3010, 5.9604)", "5.6381", "5.6310", "5.2581"):
        assert figure in result.stdout


def test_the_default_is_the_shannon_entropy():
    assert "5.6307" in run(*PIGS).stdout


def test_json_has_the_contract_keys_and_null_for_nan():
    options = ["--target", "renyi(0.3)", "--target", "beta", "--method", "lindley", "--json"]
    output = json.loads(run(*PIGS, *VAGUE, *options).stdout)
    assert {"model", "n", "params", "stderr", "loglik", "estimates"} <= set(output)
    first, _, beta, _ = output["estimates"]
    assert {"target", "method", "loss", "value", "stderr", "lower", "upper", "problem"} <= set(first)
    assert (first["target"], first["method"], first["value"]) == ("renyi(0.3)", "mle", None)
    assert "diverges" in first["problem"]
    assert beta["value"] == pytest.approx(output["params"]["beta"])


def test_a_fixed_parameter():
    assert json.loads(run(*PIGS, "--fixed", "beta=2", "--json").stdout)["params"]["beta"] == 2


def test_models_lists_formulas_and_scipy_calls():
    assert "weibull_min(shape, scale=scale)" in run("models").stdout
    assert len(json.loads(run("models", "--json").stdout)) >= 30


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fit", "missing.csv", "--model", "weibull"], "missing.csv"),
        (["fit", "examples/kevlar.csv", "--model", "wiebull"], "Did you mean 'weibull'"),
        ([*PIGS, "--loss", "squared"], "needs a prior"),
        ([*PIGS, "--fixed", "beta"], "NAME=VALUE"),
        ([*PIGS, *VAGUE, "--method", "lindly"], "Did you mean 'lindley'"),
    ],
)
def test_bad_input_is_one_message_and_exit_2(arguments, message):
    result = run(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
