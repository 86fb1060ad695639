"""Formulas as they come out of a paper, and spec files as editors save them."""
# ruff: noqa: RUF001

import contextlib

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import entrofit as ef
from entrofit.derive.specs.formula import FUNCTIONS, parse
from entrofit.derive.specs.model import read_model
from entrofit.parsing import spelling
from entrofit.parsing.cache import derived_module
from entrofit.parsing.files import read_text

pytestmark = pytest.mark.may_run_uncompiled

SYMBOLS = {name: sp.Symbol(name, positive=True) for name in ("x", "b", "beta", "eta", "lam", "mu", "theta1")}
SPEC = 'name = "own"\ncdf = "{}"\n[parameters]\n"{}" = "positive"\n"{}" = "positive"\n'


@pytest.mark.parametrize(
    ("pasted", "typed"),
    [
        ("exp(−λ×x^(–β))", "exp(-lam*x^(-beta))"),
        ("λ·x⁻ᵝ ÷ x²", "lam*x^(-beta)/x^2"),
        ("𝛽⋅𝑥\xa0∗\u200bµ", "beta*x*mu"),
        ("Γ(1+1/β)/√(2·π) + Φ(x/√2)", "gamma(1+1/beta)/sqrt(2*pi) + Phi(x/sqrt(2))"),
        ("x^½ + θ₁ + 3·10⁻²", "sqrt(x) + theta1 + 0.03"),
        ("γ(β, x)", "lowergamma(beta, x)"),
        ("lambda", "lam"),
    ],
)
def test_pasted_equals_typed(pasted, typed):
    assert parse(pasted, SYMBOLS, "cdf") == parse(typed, SYMBOLS, "cdf")


@pytest.mark.parametrize("text", ["bη", "0·5", "1½", "λx", "x ≤ 1", "√2π"])
def test_what_could_be_misread_is_refused(text):
    with pytest.raises(ef.SpecError):
        parse(text, SYMBOLS, "cdf")


@pytest.mark.parametrize("formula", ["exp(−λ×x^(−β))", "exp(-lam*x^(-beta))", "exp(-lambda*x^(-β))"])
@pytest.mark.parametrize("names", [("β", "λ"), ("beta", "lam"), ("beta", "lambda")])
def test_parameters_in_either_alphabet(formula, names):
    spec = read_model(SPEC.format(formula, *names))
    assert [p.name for p in spec.parameters] == ["beta", names[1].replace("λ", "lam")]


def test_one_parameter_in_two_alphabets():
    with pytest.raises(ef.SpecError, match="twice"):
        read_model(SPEC.format("β", "β", "beta"))


def test_generated_source_is_ascii(tmp_path):
    path = tmp_path / "own.toml"
    path.write_text('name = "own"\nsurvival = "exp(−λ×x)"\n[parameters]\n"λ" = "positive"\n', "utf-16")
    model = ef.model(path)
    assert model.at(lam=2).sf(1) == pytest.approx(float(sp.exp(-2)))
    with open(derived_module("models", model.spec).__file__, "rb") as file:
        assert file.read().isascii()


def test_calls():
    assert spelling.split("linex(−0.5)") == ("linex", ["-0.5"])
    assert spelling.split("renyi(½)") == ("renyi", ["1/2"])
    assert spelling.split("β") == ("beta", [])
    assert spelling.number("−1∕2", "c") == -0.5


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_files(tmp_path, encoding):
    text = '# Fréchet\ntitle = "Durée"\ncdf = "2×x²"\n'
    (tmp_path / "spec.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert read_text(tmp_path / "spec.toml") == text


def test_japanese_titles_and_text_from_a_web_page(tmp_path):
    text = 'title = "表"\n' + SPEC.format("exp(-b/x^c)", "b", "c")
    for raw in (text.encode("cp932"), f"```toml\n{text}```".replace(" ", "\xa0").encode()):
        (tmp_path / "spec.toml").write_bytes(raw)
        assert read_model(read_text(tmp_path / "spec.toml")).formula == "exp(-b/x^c)"


@pytest.mark.parametrize(("name", "argument"), [("coth", "x"), ("coth", "π"), ("tan", "e")])
def test_nesting_that_multiplies_the_work_is_refused(name, argument):
    with pytest.raises(ef.SpecError, match="limit"):
        parse(f"{name}(" * 30 + argument + ")" * 30, SYMBOLS, "cdf")


@pytest.mark.parametrize(
    "text",
    [
        "log1p(cot(asinh(1e-9)))",
        "coth(coth(log1p(coth(asinh(1e-9)))))",
        "log1p(Phi(coth(coth(asinh(1e-9)))))",
    ],
)
def test_constants_that_defeat_sympy_are_refused(text):
    with pytest.raises(ef.SpecError, match="constant"):
        parse(text, SYMBOLS, "cdf")


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(
    st.text() | st.lists(st.sampled_from([*"x))(+-*/^,.09e−×·²⁻βλπ√½", *FUNCTIONS]), max_size=12).map("".join)
)
def test_any_text(text):
    with contextlib.suppress(ef.EntrofitError):
        parse(text, SYMBOLS, "cdf")
