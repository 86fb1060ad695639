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


def estimates(*arguments):
    return json.loads(run(*arguments, "--json").stdout)["estimates"]


def test_an_approximation_shows_its_distance_from_the_exact_value():
    _, near = estimates(*PIGS, *VAGUE, "--method", "lindley")
    assert (near["exact"], near["warning"]) == (pytest.approx(5.638147, abs=1e-5), None)
    hodgkin = ["fit", "examples/hodgkin_progressive.csv", "--model", "generalized_inverse_exponential"]
    assert (
        "from the exact value, 5.366" in run(*hodgkin, "--prior", "gamma(1,1)", "--method", "lindley").stdout
    )


def test_intervals_go_to_the_method_that_has_them():
    rows = estimates(*PIGS, "--prior", "jeffreys", "--interval", "profile", "--interval", "hpd")
    assert [(row["method"], row["interval"]) for row in rows] == [("mle", "profile"), ("quadrature", "hpd")]


def test_a_posterior_is_given_where_there_is_no_maximum(tmp_path):
    (tmp_path / "none.csv").write_text("time,failed\n5,0\n7,0\n")
    options = ["--model", "exponential", "--prior", "rate=gamma(2,4)", "--target", "rate"]
    mle, bayes = estimates("fit", str(tmp_path / "none.csv"), *options)
    assert (mle["value"], bayes["value"]) == (None, pytest.approx(2 / 16))


def test_chains_and_goodness_of_fit_are_shown():
    output = run(*PIGS, *VAGUE, "--method", "mcmc", "--draws", "60", "--goodness", "--resamples", "99").stdout
    for text in ("R-hat", "not converged", "Anderson-Darling"):
        assert text in output


def test_compare():
    output = run("compare", "examples/kevlar.csv", "--model", "kumaraswamy", "--model", "weibull").stdout
    assert output.index("weibull") < output.index("kumaraswamy") < output.index("outside (0, 1)")


def test_by_fits_each_group_and_explains_those_that_fail(tmp_path):
    (tmp_path / "sites.csv").write_text("site,time,failed\nA,1,1\nB,2,1\nA,3,1\nB,6,0\nC,5,0\n")
    command = ["fit", str(tmp_path / "sites.csv"), "--model", "exponential", "--by", "site"]
    rows = json.loads(run(*command, "--json").stdout)["rows"]
    assert {row["group"]: row["param_rate"] for row in rows} == pytest.approx(
        {"A": 0.5, "B": 0.125, "C": None}
    )
    assert "Problem (C): The sample has no failures" in run(*command).stdout
    assert "remove --prior" in run(*command, "--prior", "jeffreys").stderr
