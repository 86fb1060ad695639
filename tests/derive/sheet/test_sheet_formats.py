import shutil
import subprocess

import pytest
from click.testing import CliRunner

import entrofit as ef
from entrofit.cli import main
from entrofit.derive.bundled import bundled_specs
from entrofit.derive.sheet.compose import compose
from entrofit.derive.sheet.render import render
from entrofit.sheets import choose_losses

AWKWARD = r"""
name = "awkward"
title = "50% of A_b & $c #1 \\emph{x} <b> *é* λ 中\n~^\u001b"
survival = "exp(-n * (x/my_scale)^H)"
[parameters]
n = "positive"
my_scale = "positive"
H = "positive"
"""


def run(*arguments):
    return CliRunner().invoke(main, ["formulas", *map(str, arguments)])


@pytest.fixture(scope="module")
def awkward():
    return compose(AWKWARD, choose_losses(["linex"]))


def test_sums_are_distributed_and_names_are_greek():
    sheet = compose(bundled_specs("models")["inverse_weibull"], [])
    assert "loglik[beta] = n/beta - sum(log(x[i])) + lam * sum(" in render(sheet, "text")
    assert r"\ell_{\lambda} &= \frac{n}{\lambda} - \sum_{i=1}^{n} x_{i}^{- \beta}" in render(sheet, "latex")


def test_users_words_are_escaped(awkward):
    assert r"50\% of A\_b \& \$c \#1 \textbackslash{}emph\{x\} $<$b$>$" in render(awkward, "latex")
    assert r"\mathrm{my\_scale}" in render(awkward, "latex")
    assert render(awkward, "markdown").startswith(r"# 50% of A\_b \& \$c \#1 \\emph\{x\} \<b\> \*é\*")
    assert "\x1b" not in render(awkward, "text")


def test_the_sheets_letters_give_way_to_parameters(awkward):
    assert "For n1 lifetimes" in render(awkward, "text")
    assert "H1[H]" in render(awkward, "text")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize(
    "name", ["inverse_weibull", "generalized_inverse_exponential", "generalized_half_normal", "awkward"]
)
def test_latex_compiles_within_its_margins(name, awkward, tmp_path):
    source = render(awkward, "latex") if name == "awkward" else ef.formulas(name, "latex")
    (tmp_path / "sheet.tex").write_text(source, "ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "sheet.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert "Overfull" not in done.stdout


def test_losses_can_be_chosen(tmp_path):
    spec = tmp_path / "loss.toml"
    spec.write_text('name = "mine"\nloss = "H^a * (d - H)^2"\n[constants]\na = "real"')
    losses = ["balanced(linex(2), 0.25)", f"{spec}(3)", "log(1 + (d - H)^2)"]
    text = ef.formulas("exponential", losses=losses)
    assert "d = -log(3*E(exp(-2*H))/4 + exp(-2*H[ML])/4)/2" in text
    assert "d = E(H**4)/E(H**3)" in text
    assert "0 = E(" in text
    assert "DeGroot" not in text


def test_the_outputs_suffix_chooses_the_format(tmp_path):
    assert run("exponential", "--output", tmp_path / "sheet.md").exit_code == 0
    assert (tmp_path / "sheet.md").read_text("utf-8") == ef.formulas("exponential", "markdown")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["weibul"], "Did you mean 'weibull'"),
        (["missing.toml"], "Cannot read"),
        (["exponential", "--format", "pdf"], "'pdf' is not one of"),
        (["exponential", "--loss", "linx"], "Did you mean 'linex'"),
        (["exponential", "--loss", "linex(0)"], "other than zero"),
        (["exponential", "--loss", "d + H"], "must be least"),
        (["exponential", "--output", "absent/sheet.txt"], "Cannot write"),
        (["family.spec", "--output", "./family.spec"], "must not replace"),
    ],
)
def test_bad_input_exits_with_one_message(arguments, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "family.spec").write_text(AWKWARD, "utf-8")
    result = run(*arguments)
    assert (result.exit_code, result.stdout, result.stderr.count("Error:")) == (2, "", 1)
    assert cause in result.stderr
    assert (tmp_path / "family.spec").read_text("utf-8") == AWKWARD


def test_an_unknown_format_is_refused_in_python():
    with pytest.raises(ef.EntrofitError, match="Did you mean 'latex'"):
        ef.formulas("exponential", "LaTeX")
