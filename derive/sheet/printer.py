"""What printing as text and as LaTeX have in common."""

from collections.abc import Iterator
from contextlib import contextmanager

import sympy as sp
from sympy.printing.printer import Printer

from ..symbolic.natural import DUMMY
from .document import Sheet, ordered
from .notation import Area, Label, Over, Total, Varying


class SheetPrinter(Printer):
    """A function of x is printed at one of three places: "x", an "observation", or the "dummy"."""

    def __init__(self, sheet: Sheet) -> None:
        super().__init__()
        self.sheet, self.place = sheet, "x"

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        outer, self.place = self.place, place
        try:
            yield
        finally:
            self.place = outer

    def letter(self, stem: str, subscripts: list[str]) -> str:
        raise NotImplementedError

    def term(self, coefficient: sp.Expr, operator: sp.Expr) -> str:
        raise NotImplementedError

    def signed(self, term: sp.Expr) -> tuple[str, str]:
        """The sign of a term and the rest, with any sum or integral last."""
        number, factors = term.as_coeff_mul(rational=False)
        operators = [factor for factor in factors if isinstance(factor, Total | Area | Over)]
        others = [factor for factor in (abs(number), *factors) if factor not in operators and factor != 1]
        size, sign = sp.Mul(*others, evaluate=False), "-" if number < 0 else "+"
        if operators and others:
            return sign, self.term(size, sp.Mul(*operators))
        text = self._print(sp.Mul(*operators) if operators else size)
        return sign, f"({text})" if size.is_Add else text

    def _as_ordered_terms(self, expr: sp.Expr, order: str | None = None) -> list[sp.Expr]:
        return list(ordered(expr.args))

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        if symbol == DUMMY or (symbol.name == "x" and self.place == "dummy"):
            return self.letter(self.sheet.dummy, [])
        indexed = symbol.name == "x" and self.place == "observation"
        return self.letter(symbol.name, [self.sheet.index] if indexed else [])

    def _print_Label(self, label: Label) -> str:
        return self.letter(label.stem, label.subscripts)

    def _print_Varying(self, label: Varying) -> str:
        if self.place == "observation":
            return self.letter(label.stem, [self.sheet.index, *label.subscripts])
        return f"{self._print_Label(label)}({self._print(sp.Symbol('x'))})"
