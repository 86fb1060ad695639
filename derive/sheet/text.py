"""Formulas as plain text, in the language of the specs."""

import sympy as sp
from sympy.printing.str import StrPrinter

from .notation import Area, IncompleteGamma, Over, Total
from .printer import SheetPrinter


class TextPrinter(SheetPrinter, StrPrinter):
    def doprint(self, expr: sp.Basic) -> str:
        return str(self._print(expr))

    def letter(self, stem: str, subscripts: list[str]) -> str:
        stem = "loglik" if stem == "ell" and stem not in self.sheet.parameters else stem
        return f"{stem}[{','.join(subscripts)}]" if subscripts else stem

    def term(self, coefficient: sp.Expr, operator: sp.Expr) -> str:
        text = self._print(coefficient)
        return f"{f'({text})' if coefficient.is_Add else text} * {self._print(operator)}"

    def _print_Pow(self, expr: sp.Expr, rational: bool = False) -> str:
        if expr.exp.is_Integer and expr.exp < -1:
            return f"1/{self._print(sp.Pow(expr.base, -expr.exp, evaluate=False))}"
        return str(super()._print_Pow(expr, rational))

    def _print_Total(self, total: Total) -> str:
        return f"sum({self._print(total.args[0])})"

    def _print_Over(self, over: Over) -> str:
        return f"sum({self._print(over.args[0])} over {self.stringify(over.args[1:], ',')})"

    def _print_Area(self, area: Area) -> str:
        with self.at("dummy"):
            integrand = self._print(area.args[0])
        return f"integral({integrand}, {self.sheet.dummy}, {self.stringify(area.args[1:], ', ')})"

    def _print_Function(self, expr: sp.Expr) -> str:
        name, args = expr.func.__name__, expr.args
        if isinstance(expr, IncompleteGamma):
            name, args = name.lower() + (f"_{args[0]}" if args[0] != 0 else ""), args[1:]
        elif isinstance(expr, sp.polygamma) and args[0] == 0:
            name, args = "digamma", args[1:]
        name = {"Mean": "E", "NormalPdf": "phi", "gamma": "Gamma"}.get(name, name)
        return f"{name}({self.stringify(args, ', ')})"

    def _print_Relational(self, relation: sp.Basic) -> str:
        return f"{self._print(relation.lhs)} {relation.rel_op.replace('==', '=')} {self._print(relation.rhs)}"

    def _print_Contains(self, within: sp.Basic) -> str:
        symbol, interval = within.args
        return str(self.stringify((interval.start, symbol, interval.end), " < "))

    def _print_Infinity(self, _: sp.Expr) -> str:
        return "inf"

    def _print_NegativeInfinity(self, _: sp.Expr) -> str:
        return "-inf"
