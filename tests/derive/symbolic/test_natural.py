import mpmath as mp
import pytest
import sympy as sp

from entrofit.derive.bundled import bundled_specs
from entrofit.derive.expressions.functions import Primitive
from entrofit.derive.specs.model import read_model
from entrofit.derive.symbolic.derivation import derive_model
from entrofit.derive.symbolic.natural import natural_entropies, natural_forms

USERS = {
    "closed_hazard": 'hazard = "a + b*x"',
    "closed_pdf": 'pdf = "b^a * x^(a-1) * exp(-b*x) / gamma(a)"',
    "open_hazard": 'hazard = "a*log(2 + b*x^2)"',
    "open_pdf": 'pdf = "x^(a-1) * (1-x)^(b-1) / beta(a, b)"\nsupport = [0, 1]',
}


def derived(name):
    if name not in USERS:
        return derive_model(read_model(bundled_specs("models")[name]))
    return derive_model(
        read_model(f'name = "u"\n{USERS[name]}\n[parameters]\na = "positive"\nb = "positive"')
    )


def function(derivation, expr):
    values = {p.symbol: sp.Rational(13 + 4 * i, 10) for i, p in enumerate(derivation.spec.parameters)}
    return sp.lambdify(derivation.spec.support.x, expr.xreplace(values), "mpmath")


@pytest.mark.parametrize("name", ["lindley", "inverse_gamma", "lognormal", "kumaraswamy", *USERS])
def test_forms_agree_with_one_another(name):
    derivation = derived(name)
    forms = vars(natural_forms(derivation))
    assert not any(form.has(Primitive) for form in forms.values())
    at = {key: float(function(derivation, form)(mp.mpf(0.6))) for key, form in forms.items()}
    assert at["pdf"] == pytest.approx(float(mp.diff(function(derivation, forms["cdf"]), 0.6)))
    assert at["cdf"] + at["survival"] == pytest.approx(1)
    assert at["hazard"] == pytest.approx(at["pdf"] / at["survival"])
    for key in ("pdf", "cdf", "survival"):
        assert at[f"log_{key}"] == pytest.approx(float(mp.log(at[key])))


def test_logs_are_expanded():
    forms = natural_forms(derived("inverse_weibull"))
    x, beta, lam = sp.symbols("x beta lam", positive=True)
    assert sp.expand(forms.log_pdf) == sp.expand(sp.log(beta * lam / x ** (beta + 1)) - lam * x**-beta)
    assert forms.log_cdf == -lam * x**-beta


@pytest.mark.parametrize("name", ["inverse_weibull", "generalized_half_normal", "lindley"])
def test_entropies_equal_their_integrals(name):
    derivation = derived(name)
    pdf = function(derivation, natural_forms(derivation).pdf)
    entropies = natural_entropies(derivation, sp.Rational(3, 2))
    shannon = -mp.quad(lambda x: pdf(x) * mp.log(pdf(x)), [0, 1, mp.inf])
    renyi = -2 * mp.log(mp.quad(lambda x: pdf(x) ** 1.5, [0, 1, mp.inf]))
    assert float(function(derivation, entropies.shannon)(1)) == pytest.approx(float(shannon))
    assert float(function(derivation, entropies.renyi)(1)) == pytest.approx(float(renyi))
    assert (entropies.conditions is None) == entropies.renyi.has(sp.Integral)


def test_a_heavy_tail_has_a_condition_for_convergence():
    r, beta = sp.symbols("r beta", positive=True)
    (condition,) = natural_entropies(derived("inverse_weibull"), r).conditions
    assert sp.solve(condition, r) == [1 / (beta + 1)]
