"""A Bayes rule as NumPy expressions. They act on a few numbers per estimate, so need no compiling."""

import sympy as sp
from sympy.printing.numpy import NumPyPrinter

from ...runtime.errors import SpecError
from ..specs.loss import DECISION, TARGET, Mean
from ..symbolic.bayes_rule import BayesRule
from ..symbolic.conjugacy import exponents


def loss_context(rule: BayesRule) -> dict[str, object]:
    names = {constant.symbol: sp.Symbol(f"{constant.name}_") for constant in rule.spec.constants}
    names |= {TARGET: sp.Symbol("h"), DECISION: sp.Symbol("d")}
    names |= {Mean(term): sp.Symbol(f"means[{i}]") for i, term in enumerate(rule.terms)}
    printer = NumPyPrinter({"strict": True})

    def text(expr: sp.Expr) -> str:
        try:
            source = str(printer.doprint(expr.xreplace(names)))
        except NotImplementedError:
            source = None
        if source is None or set(printer.module_imports) - {"numpy"}:
            raise SpecError("loss: a loss may use elementary functions only.")
        return source

    def jet(expr: sp.Expr) -> list[str]:
        return [text(sp.powsimp(expr.diff(TARGET, order))) for order in range(3)]

    forms = [exponents(term, TARGET) for term in rule.terms]
    context = {
        "exponents": [form and f"({text(form[0])}, {text(form[1])})" for form in forms],
        "terms": [jet(term) for term in rule.terms],
        "rule": None if rule.rule is None else text(rule.rule),
        "slope": jet(rule.slope) if rule.rule is None else None,
    }
    return {**context, "equivariance": rule.equivariance, "uses_numpy": bool(printer.module_imports)}
