"""A SymPy expression as the text of a formula."""

import sympy as sp
from sympy.printing.str import StrPrinter


class _Printer(StrPrinter):
    """Constants are written as calls, which no parameter named E or pi can hide."""

    def __init__(self, hidden_pi: bool) -> None:
        super().__init__()
        self._hidden_pi = hidden_pi

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"

    def _print_Pi(self, _: sp.Expr) -> str:
        return "acos(-1)" if self._hidden_pi else "pi"

    def _print_Dummy(self, symbol: sp.Dummy) -> str:
        return str(symbol.name)

    def _print_Float(self, number: sp.Float) -> str:
        return repr(float(number))

    def _print_polygamma(self, call: sp.Expr) -> str:
        return f"digamma({self._print(call.args[1])})" if call.args[0] == 0 else str(call)


def spell(expr: sp.Expr) -> str:
    return str(_Printer(any(symbol.name == "pi" for symbol in expr.free_symbols)).doprint(expr))
