"""Evaluates expressions in high precision, by walking the tree. No source text is ever run."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from .precise import Real, apply, mp
from .series import Series, Z, spelled_out

__all__ = ["Point", "Real", "agree", "evaluate", "mp"]

Point = Mapping[sp.Symbol, Any]


def evaluate(expr: sp.Expr, point: Point) -> Real:
    """The value of an expression at a point, or NaN where it has no real value."""
    known = {symbol: mp.mpf(value) for symbol, value in point.items()}

    def walk(node: sp.Expr) -> Real:
        if node not in known:
            known[node] = _leaf(node) if node.is_Atom else _apply(node, [walk(a) for a in node.args])
        return known[node]

    return walk(expr)


def _leaf(node: sp.Expr) -> Real:
    if node.is_Rational:
        return mp.mpf(node.p) / node.q
    if node in (sp.oo, -sp.oo):
        return mp.mpf(float(node))
    return mp.mpf(node.evalf(mp.dps)._mpf_) if node.is_NumberSymbol else mp.nan


def _apply(node: sp.Expr, args: list[Real]) -> Real:
    if isinstance(node, Series):
        return evaluate(spelled_out(node.func, int(args[0]), node.radius / 100), {Z: args[1]})
    return apply(node.func.__name__, args)


def agree(first: Real, second: Real, tolerance: float = 1e-25) -> bool:
    """Whether two finite values are equal, to within a tolerance that is absolute below 1."""
    return bool(mp.isfinite(first) and abs(first - second) <= tolerance * max(1, abs(first)))
