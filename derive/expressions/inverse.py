"""Solves an equation in which the unknown appears once, by undoing one function at a time."""

from collections.abc import Callable

import sympy as sp

from . import functions as fn

_INVERSES: dict[type, Callable[[sp.Expr], sp.Expr]] = {
    sp.exp: sp.log,
    sp.log: sp.exp,
    fn.Expm1: lambda y: sp.log(1 + y),
    fn.Softplus: lambda y: fn.LogExpm1Exp(sp.log(y)),
    fn.LogGumbelCdf: lambda y: fn.OtherTail(sp.log(-y)),
    fn.OtherTail: fn.OtherTail,
    fn.LogSoftplus: fn.LogExpm1Exp,
    fn.LogExpm1Exp: fn.LogSoftplus,
}


def solve(expr: sp.Expr, unknown: sp.Symbol, value: sp.Expr) -> sp.Expr | None:
    """The unknown at which `expr` equals `value`. Of a power's roots, it takes the positive one."""
    while expr != unknown:
        if sum(arg.has(unknown) for arg in expr.args) != 1:
            return None
        if expr.is_Add or expr.is_Mul:
            other, inner = expr.as_independent(unknown, as_Add=expr.is_Add)
            expr, value = inner, value - other if expr.is_Add else value / other
        elif expr.is_Pow and not expr.exp.has(unknown):
            expr, value = expr.base, value ** (1 / expr.exp)
        elif expr.func in _INVERSES:
            expr, value = expr.args[0], _INVERSES[expr.func](value)
        else:
            return None
    return value
