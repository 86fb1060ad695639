"""The parser: what it reads, what it refuses, and that it does nothing else."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from entrofit import EntrofitError, SpecError
from entrofit.derive.expressions.numeric import evaluate
from entrofit.derive.specs.formula import FUNCTIONS, parse
from entrofit.derive.specs.spelling import spell

x, a = sp.symbols("x a", positive=True)
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=300)


def read(text):
    return parse(text, {"x": x, "a": a}, "cdf")


def test_power_and_log_have_two_spellings():
    assert read("-x^a^2 + ln(x)") == read("-x**a**2 + log(x)") == -(x ** (a**2)) + sp.log(x)


@pytest.mark.parametrize("name", ["lambda", "gamma", "beta", "S", "E", "I", "pi", "e", "None", "w0"])
def test_a_declared_name_is_a_plain_symbol(name):
    symbol = sp.Symbol(name, positive=True)
    assert parse(f"{name} * gamma({name})", {name: symbol}, "pdf") == symbol * sp.gamma(symbol)


@pytest.mark.parametrize(
    "text",
    [
        "x**(a/1000)",
        "x**(1000*a)",
        "exp(-(log(x) - 200)**2)",
        "exp(-365*a*log(1 + x))",
        "e**(-x/500 - 200)",
        "(x/12)**1.2345",
        "x**0.123456789",
        "1e-12*x",
    ],
)
def test_ordinary_constants_are_within_the_limits(text):
    assert read(text).has(x)


@pytest.mark.parametrize(
    "text",
    [
        "9**9**9**9",
        "(2*x)**1e9",
        "2**(x + 1e9)",
        "((x + 1)**99)**99",
        "(9**99)**99",
        "exp(1e12*log(9))",
        "e**(1e12*log(9) + x)",
        "exp(log(9)*x)**(1e12/x)",
        "12**0.123456789123",
        "exp(0.123456789123*log(12))",
        "gamma(1e9)",
        "factorial(1e9)",
        "exp(exp(exp(99)))",
        "1e999999999",
        "x + " * 600 + "x",
        "exp(" * 50 + "x" + ")" * 50,
        "-" * 1500 + "x",
    ],
    ids=lambda text: text[:30],
)
def test_a_huge_formula_meets_a_stated_limit(text):
    with pytest.raises(SpecError, match=r"cdf: .*(limit|at most)"):
        read(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("__import__('os')", "not allowed"),
        ("x.real", "Unknown symbol 'x.real'"),
        ("exp(x).real", "not allowed"),
        ("[x]", "not allowed"),
        ("lambda: x", "not allowed"),
        ("eval(x)", "Unknown function 'eval'"),
        ("epx(x)", "Did you mean 'exp'"),
        ("b*x", "Unknown symbol 'b'"),
        ("2x", r"every product with \*"),
        ("a(1 + x)", "For a product"),
        ("exp(x, a)", "takes 1 argument"),
        ("x/0", "no real value"),
        ("", "not a formula"),
    ],
)
def test_a_refusal_names_the_field_and_the_cause(text, cause):
    with pytest.raises(SpecError, match=f"^cdf: .*{cause}"):
        read(text)


@pytest.mark.parametrize(
    "function",
    [
        sp.asinh,
        sp.atanh,
        sp.sech,
        sp.csch,
        sp.coth,
        sp.cot,
        sp.sec,
        sp.csc,
        sp.acot,
        sp.digamma,
        sp.factorial,
    ],
)
def test_sympy_functions_survive_the_trip_through_text(function):
    assert float(evaluate(read(spell(function(x))), {x: 0.3})) == pytest.approx(
        float(function(0.3)), rel=1e-14
    )


def test_sympy_constants_differ_from_parameters_of_the_same_name():
    names = {name: sp.Symbol(name, positive=True) for name in ("E", "pi")}
    expr = sp.E * names["E"] + sp.pi * names["pi"] ** 2
    assert parse(spell(expr), names, "pdf") == expr


def _grow(inner):
    calls = st.sampled_from(sorted(FUNCTIONS)).flatmap(
        lambda name: st.tuples(*[inner] * FUNCTIONS[name][0]).map(lambda args: f"{name}({', '.join(args)})")
    )
    return calls | st.builds("({} {} {})".format, inner, st.sampled_from("+-*/^"), inner)


LEAVES = st.sampled_from(["x", "a", "0", "1", "(-1)", "2", "0.5", "99", "1e200", "1e-200", "pi", "e"])


@seeded
@given(st.text() | st.text("xa019.e+-*/^(), ") | st.recursive(LEAVES, _grow, max_leaves=8))
def test_any_text_gives_an_expression_or_a_refusal(text):
    try:
        expr = read(text)
    except EntrofitError as error:
        assert str(error).startswith("cdf: ")
    else:
        assert expr.free_symbols <= {x, a}
