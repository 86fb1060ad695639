"""Formulas that cancel in a tail as written must not do so once derived."""

import pytest
from oracle import Oracle, mp
from own_families import spec

from entrofit.derive.expressions import numeric
from entrofit.derive.expressions.probes import Probes
from entrofit.derive.expressions.support import T
from entrofit.derive.specs.model import read_model
from entrofit.derive.symbolic.forms import derive_forms

pytestmark = pytest.mark.may_run_uncompiled

# name: (parameters, support, cdf, a t far out in the upper tail)
CANCELLING = {
    "mixture": ("p:unit a b", None, "1 - p*exp(-a*x) - (1 - p)*exp(-b*x)", 4),
    "mixture of cdfs": ("p:unit a b", None, "p*(1 - exp(-a*x)) + (1 - p)*(1 - exp(-x^b))", 4),
    "alpha power": ("a b", None, "(a^(1 - exp(-b*x)) - 1)/(a - 1)", 4),
    "Topp-Leone": ("a", "[0, 1]", "(x*(2 - x))^a", 40),
    "half-Cauchy": ("a", None, "2/pi*atan(x/a)", 80),
    "hyperbolic secant": ("a", "[-inf, inf]", "2/pi*atan(exp(x/a))", 80),
    "sine": ("a", None, "sin(pi/2*(1 - exp(-a*x)))", 3.5),
    "tangent": ("a", None, "tan(pi/4*(1 - exp(-a*x)))", 4),
    "Bilal": ("a", None, "1 - exp(-2*x/a)*(3 - 2*exp(-x/a))", 4),
    "logarithmic": ("p:unit a", None, "1 - ln(1 - (1 - p)*exp(-a*x))/ln(p)", 4),
}


def derived(text):
    model = read_model(text)
    return model, derive_forms(model, Probes(model.parameters))


@pytest.mark.parametrize("name", CANCELLING)
def test_both_tails_keep_their_digits_in_double_precision(name):
    parameters, support, cdf, far = CANCELLING[name]
    text = spec("m", parameters, support, cdf=cdf)
    (model, forms), oracle = derived(text), Oracle(text)
    u = (0.3, -0.2, 0.5)[: len(model.parameters)]
    point = {p.symbol: value for p, value in zip(model.parameters, oracle.params(u), strict=True)}
    for t in (-50, 0.1, far):
        for kind, expr in {
            "exact": forms.log_pdf,
            "left": forms.log_cdf,
            "right": forms.log_survival,
        }.items():
            with numeric.mp.workprec(53):
                found = float(numeric.evaluate(expr, {**point, T: t}))
            assert found == pytest.approx(float(oracle.row(kind, u, mp.mpf(t))), rel=1e-12, abs=1e-13), kind


def test_a_tail_that_no_rewriting_saves_is_integrated():
    survival = "exp(-a*x)*(1 + a*x + (a*x)^2/2 + (a*x)^3/6 + (a*x)^4/24)"
    _, forms = derived(spec("m", "a", survival=survival))
    assert forms.integrates == "pdf"
