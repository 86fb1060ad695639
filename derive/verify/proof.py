"""Proves an identity by expansion. The work is bounded by size, so the outcome never depends on a clock."""

import sympy as sp

from .language.nodes import FAILURES, REMOVED, SIZE, Observed, Operator, Total, expanded_terms, free, total
from .numerics.comparison import Pair

_MAX_NODES = 1500
_MAX_TERMS = 400


def proves(pair: Pair) -> bool:
    truth, printed = pair.truth, pair.printed
    if truth == printed:
        return True
    if not is_small(truth - printed):
        return False
    if pair.up_to == "factor":
        return all(_is_zero(truth.diff(v) / truth - printed.diff(v) / printed) for v in _varied(pair))
    if pair.up_to == "constant":
        return all(_is_zero((truth - printed).diff(v)) for v in _varied(pair))
    return _is_zero(truth - printed)


def _varied(pair: Pair) -> list[sp.Symbol]:
    return sorted(pair.over & (free(pair.truth) | free(pair.printed)), key=str)


def is_small(expr: sp.Expr, limit: int = _MAX_NODES) -> bool:
    return all(position < limit for position, _ in enumerate(sp.preorder_traversal(expr)))


def _is_zero(expr: sp.Expr) -> bool:
    expr = _opaque(_split(expr))
    if expanded_terms(expr) > _MAX_TERMS:
        return False
    if (expr := sp.expand(expr)) == 0:
        return True
    numerator = sp.together(expr).as_numer_denom()[0] if is_small(expr, _MAX_NODES // 4) else None
    return numerator is not None and expanded_terms(numerator) <= _MAX_TERMS and sp.expand(numerator) == 0


def _split(expr: sp.Expr) -> sp.Expr:
    """Logarithms and powers in their smallest parts, inside sums over the sample too."""
    for observed in expr.atoms(Observed) - {REMOVED}:
        expr = expr.xreplace({SIZE: FAILURES + Total(REMOVED, observed)})
    expr = sp.expand_power_exp(sp.expand_log(expr)).replace(sp.loggamma, lambda a: sp.log(sp.gamma(a)))
    return expr.replace(Total, total)


def _opaque(expr: sp.Expr) -> sp.Expr:
    """Operators, and logarithms of sums, as symbols that expansion leaves alone."""
    parts: dict[sp.Expr, sp.Symbol] = {}

    def hide(node: sp.Expr) -> sp.Expr:
        is_root = node.is_Pow and node.base.is_Add and not node.exp.is_Integer
        if is_root and (whole := node.exp.as_coeff_Add()[0]).is_Integer and whole:
            return hide(node.base) ** whole * hide(node.base ** (node.exp - whole))
        if isinstance(node, Operator) or is_root:
            return parts.setdefault(node, sp.Symbol(f"_part{len(parts)}"))
        return node.func(*map(hide, node.args)) if node.args else node

    return hide(expr)
