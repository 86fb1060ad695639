"""A parameter: its name, its domain and its symbol."""

from dataclasses import dataclass

import sympy as sp

from .functions import Expit

DOMAINS = ("positive", "real", "unit")


@dataclass(frozen=True)
class Parameter:
    name: str
    domain: str

    @property
    def symbol(self) -> sp.Symbol:
        if self.domain in ("real", "nonzero"):
            return sp.Symbol(self.name, real=True)
        return sp.Symbol(self.name, positive=True)

    def constrain(self, u: sp.Expr) -> sp.Expr:
        """The parameter's value at the unconstrained coordinate u."""
        return Expit(u) if self.domain == "unit" else sp.exp(u) if self.symbol.is_positive else u
