"""What one side of a claim is at a point: a real number, or something else."""

from dataclasses import dataclass
from typing import Literal

import sympy as sp

from ..language.nodes import Provided
from .arithmetic import Divergent, Unknown, Value, is_real, mp
from .evaluation import diverges, evaluate
from .point import Point

State = Literal["finite", "infinite", "unreal", "unknown"]


@dataclass(frozen=True)
class Side:
    formula: sp.Expr
    conditions: tuple[sp.Expr, ...] = ()
    """It is finite only where all are positive."""
    marked: sp.Expr | None = None
    """The formula with the marks that the conditions come from."""

    @property
    def is_infinity(self) -> bool:
        """Whether it is written as inf or -inf."""
        return self.formula in (sp.oo, -sp.oo)

    def broken(self, point: Point) -> list[sp.Expr]:
        """The conditions that fail."""
        return [condition for condition in self.conditions if not evaluate(condition, point).real > 0]

    def looks_infinite(self, point: Point) -> bool:
        """A quick test, which integrates nothing."""
        try:
            return self.is_infinity or bool(self.broken(point)) or diverges(self.formula, point)
        except Unknown:
            return False

    def state(self, point: Point) -> State:
        if self.looks_infinite(point):
            return "infinite"
        try:
            value = evaluate(self.formula, point)
        except Unknown as error:
            return "infinite" if isinstance(error, Divergent) else "unknown"
        return "unknown" if not mp.isfinite(value) else "finite" if is_real(value) else "unreal"

    def infinity(self, point: Point) -> Value:
        """Where it is infinite: inf, -inf, or NaN if it has no sign or the sign is not known."""
        try:
            sign = _direction(self.formula if self.marked is None else self.marked, point)
        except Unknown:
            sign = 0
        return sign * mp.inf if sign else mp.nan


def _direction(expr: sp.Expr, point: Point) -> int | None:
    """The sign of an infinite value, with 0 for an unknown one. None for a finite value."""
    try:
        value = evaluate(expr, point)
        return int(mp.sign(value)) if mp.isinf(value) else None
    except Divergent as error:
        if isinstance(expr, Provided) or not (expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Function):
            return error.sign
    signs = [_direction(arg, point) for arg in expr.args]
    if expr.is_Add:
        known = set(signs) - {None}
        return known.pop() if len(known) == 1 else 0
    if expr.is_Mul:
        factors = zip(expr.args, signs, strict=True)
        return int(
            mp.fprod(mp.sign(evaluate(f, point).real) if sign is None else sign for f, sign in factors)
        )
    rises = isinstance(expr, sp.log | sp.exp) or (expr.is_Pow and expr.exp.is_positive)
    return 1 if rises and signs[0] == 1 else 0
