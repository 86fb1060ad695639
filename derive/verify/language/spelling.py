"""An expression as text in the language of claims, which can be pasted back into a file."""

import sympy as sp
from sympy.printing.str import StrPrinter

from ...sheet.notation import IncompleteGamma
from .nodes import FAILURES, SIZE, Operator

_OPERATORS = {
    "Total": "sum",
    "Product": "prod",
    "Mean": "E",
    "Area": "integral",
    "Series": "series",
    "Factors": "product",
    "Root": "solve",
    "Crossing": "solve",
}
_FUNCTIONS = {
    "Time": "x",
    "Removal": "R",
    "IncompleteBeta": "betainc",
    "Hypergeometric": "hyp2f1",
    "LambertW": "lambertw",
}


class _Printer(StrPrinter):
    def __init__(self, progressive: bool) -> None:
        super().__init__()
        self.sizes = {SIZE: "n", FAILURES: "m" if progressive else "n"}

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return str(self.sizes.get(symbol, symbol.name))

    def _print_Operator(self, node: Operator) -> str:
        name = _OPERATORS[type(node).__name__]
        shown = node.args[: 2 if name == "solve" else 1 if len(node.args) == 2 else None]
        return f"{name}({self.stringify(shown, ', ')})"

    def _print_Function(self, node: sp.Expr) -> str:
        name = type(node).__name__
        return f"{_FUNCTIONS.get(name, name)}({self.stringify(node.args, ', ')})"

    def _print_Provided(self, node: sp.Expr) -> str:
        return f"({self._print(node.args[0])})"

    _print_Extended = _print_Provided

    def _print_Infinity(self, _: sp.Expr) -> str:
        return "inf"

    def _print_NegativeInfinity(self, _: sp.Expr) -> str:
        return "-inf"

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"

    def _print_NormalPdf(self, node: sp.Expr) -> str:
        return f"({self._print(sp.exp(-(node.args[0] ** 2) / 2) / sp.sqrt(2 * sp.pi))})"

    def _print_LowerGamma(self, node: IncompleteGamma) -> str:
        order, shape, end = map(self._print, node.args)
        if order == "0":
            return f"{type(node).__name__.lower()}({shape}, {end})"
        limits = f"0, {end}" if node.sign > 0 else f"{end}, inf"
        return f"integral(s_**({shape} - 1)*exp(-s_)*log(s_)**{order}, s_, {limits})"

    _print_UpperGamma = _print_LowerGamma


def spell(expr: sp.Expr, progressive: bool) -> str:
    return str(_Printer(progressive).doprint(expr)).replace("**", "^")
