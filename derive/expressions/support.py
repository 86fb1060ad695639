"""A support, and the change of variable that stretches it over the real line.

Every derivation is in the line coordinate T: log(x - low) on a half line, the logit on an interval.
"""

from dataclasses import dataclass

import sympy as sp

from .functions import Expit, Expm1, Select, Softplus

# The underscore keeps the derivation's own symbols apart from any name in a spec.
T = sp.Symbol("_t", real=True)


@dataclass(frozen=True)
class Support:
    low: sp.Expr
    high: sp.Expr

    @property
    def kind(self) -> str:
        if self.high.is_finite:
            return "interval"
        return "half_line" if self.low.is_finite else "line"

    @property
    def x(self) -> sp.Symbol:
        return sp.Symbol("x", positive=True) if self.low >= 0 else sp.Symbol("x", real=True)

    @property
    def position(self) -> sp.Expr:
        """x as a function of T."""
        if self.kind == "interval":
            return self.low + (self.high - self.low) * Expit(T)
        return self.low + sp.exp(T) if self.kind == "half_line" else T

    def on_line(self, expr: sp.Expr) -> sp.Expr:
        return expr.subs(self.x, self.position)

    def log_distance(self, other: sp.Expr) -> sp.Expr:
        """log |x(T) - x(other)|, also where x itself overflows, or rounds to an end of the support."""
        gap = Select(T - other, T - other, other - T)
        if self.kind == "half_line":
            return Select(T - other, T, other) + sp.log(-Expm1(-gap))
        if self.kind == "interval":
            ends = Select(T - other, Softplus(-T) + Softplus(other), Softplus(T) + Softplus(-other))
            return sp.log(self.high - self.low) - ends + sp.log(-Expm1(-gap))
        return sp.log(gap)
