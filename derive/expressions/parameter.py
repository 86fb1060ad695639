"""A parameter: its name, its domain and its symbol."""

import math
from dataclasses import dataclass

import sympy as sp

from .functions import Expit

DOMAINS = ("positive", "real", "unit")

Domain = str | tuple[float, float]
"""A name, or the ends of an interval that includes them."""

_ENDS = {"real": (-math.inf, math.inf), "nonzero": (-math.inf, math.inf), "unit": (0, 1)}


@dataclass(frozen=True)
class Parameter:
    name: str
    domain: Domain

    @property
    def ends(self) -> tuple[sp.Expr, sp.Expr]:
        ends = _ENDS.get(self.domain, (0, math.inf)) if isinstance(self.domain, str) else self.domain
        low, high = (sp.Rational(repr(end)) if math.isfinite(end) else sp.S(end) for end in ends)
        return low, high

    @property
    def symbol(self) -> sp.Symbol:
        return sp.Symbol(self.name, positive=True) if self.ends[0] >= 0 else sp.Symbol(self.name, real=True)

    def constrain(self, u: sp.Expr) -> sp.Expr:
        """The parameter's value at the unconstrained coordinate u."""
        return stretched(u, *self.ends)


def stretched(u: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """The point between two ends whose unconstrained coordinate is u."""
    if low == -sp.oo:
        return u if high == sp.oo else high - sp.exp(-u)
    return low + (sp.exp(u) if high == sp.oo else (high - low) * Expit(u))


def unstretched(value: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """The inverse of `stretched`."""
    if (low, high) == (-sp.oo, sp.oo):
        return value
    return (0 if low == -sp.oo else sp.log(value - low)) - (0 if high == sp.oo else sp.log(high - value))
