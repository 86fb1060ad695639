"""A reparametrisation, in both directions."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import sympy as sp

from ....runtime.errors import SpecError
from .nodes import free, unguarded


class Coordinates:
    def __init__(self, meanings: Mapping[sp.Symbol, sp.Expr], parameters: Sequence[sp.Symbol]) -> None:
        self.meanings = {symbol: unguarded(meaning)[0] for symbol, meaning in meanings.items()}
        self.replaced = [p for p in parameters if any(p in free(meaning) for meaning in meanings.values())]

    @cached_property
    def _inverse(self) -> dict[sp.Symbol, sp.Expr]:
        equations = [symbol - meaning for symbol, meaning in self.meanings.items()]
        try:
            solutions = sp.solve(equations, self.replaced, dict=True, check=False, simplify=False)
        except NotImplementedError:
            solutions = []
        if len(solutions) != 1 or set(solutions[0]) != set(self.replaced):
            raise SpecError(
                "coordinates: they do not determine the parameters in closed form. Give one for each."
            )
        return dict(solutions[0])

    def occur_in(self, *exprs: sp.Expr) -> bool:
        return any(symbol in self.meanings for expr in exprs for symbol in free(expr))

    def to_parameters(self, expr: sp.Expr) -> sp.Expr:
        return expr.xreplace(self.meanings)

    def to_coordinates(self, expr: sp.Expr) -> sp.Expr:
        return expr.xreplace(self._inverse)

    def in_terms_of(self, variable: sp.Symbol, expr: sp.Expr) -> sp.Expr:
        """The expression in the system that the variable belongs to."""
        if variable in self.meanings:
            return self.to_coordinates(expr)
        return self.to_parameters(expr) if variable in self.replaced else expr
