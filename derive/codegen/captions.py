"""The formulas in kernels' docstrings, as a paper would print them: in x and the spec's own parameters."""

import textwrap
from contextlib import suppress

import sympy as sp

from ..expressions.parameter import Parameter, unstretched
from ..expressions.support import Support, T
from ..specs.spelling import spell
from ..symbolic.derivation import Derivation
from ..symbolic.forms import LOG_HAZARD
from ..symbolic.natural import from_line, natural_entropies, natural_forms, plain

Equations = dict[str, str]

_WIDTH = 96
_COORDINATES = {"positive": "log({})", "real": "{}", "unit": "log({0}/(1 - {0}))"}


def printed(expr: sp.Expr) -> str:
    """The derivation's own symbols lose the marks that keep them apart from a spec's names."""
    names = {symbol: sp.Symbol(symbol.name.strip("_'")) for symbol in expr.atoms(sp.Symbol)}
    with sp.evaluate(False):
        renamed = expr.xreplace({symbol: name for symbol, name in names.items() if symbol.name != name.name})
    return spell(renamed).replace("**", "^")


def equation(left: str, right: sp.Expr) -> str:
    return f"{left} = {printed(right)}"


def wrapped(equations: tuple[str, ...]) -> list[str]:
    wrapper = textwrap.TextWrapper(
        _WIDTH, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False
    )
    return [line for text in equations for line in wrapper.wrap(text)]


def coordinate(parameter: Parameter) -> str:
    """What its u is."""
    if isinstance(parameter.domain, str):
        return _COORDINATES[parameter.domain].format(parameter.name)
    return printed(unstretched(parameter.symbol, *parameter.ends))


def place(support: Support) -> str:
    """What t is."""
    return printed(from_line(T, support.envelope))


def ends(support: Support) -> str:
    """Where a support that moves lies."""
    cut = support.cut(support.x)
    shown = support if cut is None else support.uncut
    low, high = (
        printed(end) if end.is_finite is not False else str(float(end)) for end in (shown.low, shown.high)
    )
    return f"({low}, {high})" + ("" if cut is None else f" where {printed(cut)} > 0")


def family_equations(derivation: Derivation) -> Equations:
    """By left side. One that cannot be written out is the spec's formula, so no family is lost to it."""
    spec, lefts = (
        derivation.spec,
        ("log f(x)", "log S(x)", "log F(x)", "F(x)", "h(x)", "f(x)", "H", "H(order)", "c", "t(z)"),
    )
    if derivation.parts:
        return dict.fromkeys(lefts, f"law = {spec.name}")
    found: dict[str, sp.Expr] = {}
    with suppress(Exception):
        forms = natural_forms(derivation)
        found |= {"log f(x)": forms.log_pdf, "log S(x)": forms.log_survival, "log F(x)": forms.log_cdf}
        found |= {"F(x)": forms.cdf, "h(x)": forms.hazard, "f(x)": forms.pdf}
        if derivation.power_integral is not None:
            entropies = natural_entropies(derivation)
            found |= {"H": entropies.shannon, "H(order)": entropies.renyi}
            found["c"] = sp.Min(1, *(entropies.conditions or ()), evaluate=False)
        if (quantile := derivation.forms.quantile) is not None and not spec.support.moves:
            found["t(z)"] = plain(from_line(quantile, spec.support)).subs(LOG_HAZARD, sp.Symbol("z"))
    given = equation(spec.defined_by, spec.forms[spec.defined_by])
    return {left: equation(left, found[left]) if left in found else given for left in lefts}
