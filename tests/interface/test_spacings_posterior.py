"""A posterior that is asked for beside a fit by spacings is the likelihood's, and says so."""

import pickle

import pytest
from click.testing import CliRunner

import entrofit as ef
from entrofit.cli import main

pytestmark = pytest.mark.may_run_uncompiled

WORDS = "not on the product of spacings"


def test_each_estimate_warns():
    found = ef.fit("exponential", [1, 2, 5], method="mps").posterior("gamma(1, 1)")
    assert found.estimate("rate").value == pytest.approx(4 / 9)
    for each in (found, found.by("lindley"), pickle.loads(pickle.dumps(found))):
        assert WORDS in each.estimate("rate").warning
    assert WORDS in found._repr_html_()
    assert ef.fit("exponential", [1, 2, 5]).posterior("gamma(1, 1)").estimate("rate").warning is None


@pytest.mark.parametrize("method", ["mps", "mle"])
def test_the_command_line_says_so(method):
    options = ["--model", "exponential", "--method", method, "--prior", "gamma(1, 1)"]
    result = CliRunner().invoke(main, ["fit", "examples/guinea_pigs.csv", *options])
    assert result.exit_code == 0
    assert (WORDS in " ".join(result.output.split())) == (method == "mps")
