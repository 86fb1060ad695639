"""Tests an edited formula at one point, without waiting for SymPy to tidy it."""

import ast
from collections.abc import Callable

import sympy as sp

from .language.nodes import Product, Total
from .language.reader import ClaimReader
from .numerics.arithmetic import Unknown, is_real
from .numerics.comparison import Sample
from .numerics.evaluation import evaluate
from .pairs import Posed

_RAW: dict[type, Callable[[sp.Expr, sp.Expr], sp.Expr]] = {
    ast.Add: lambda a, b: sp.Add(a, b, evaluate=False),
    ast.Sub: lambda a, b: sp.Add(a, sp.Mul(-1, b, evaluate=False), evaluate=False),
    ast.Mult: lambda a, b: sp.Mul(a, b, evaluate=False),
    ast.Div: lambda a, b: sp.Mul(a, sp.Pow(b, -1, evaluate=False), evaluate=False),
    ast.Pow: lambda a, b: sp.Pow(a, b, evaluate=False),
}
_RAW_FUNCTIONS = {"exp": sp.exp, "ln": sp.log, "log": sp.log}


class Screen:
    def __init__(self, posed: Posed, reader: ClaimReader, sample: Sample) -> None:
        self.pair, self.reader, self.sample, self.x = posed.pair, reader, sample, posed.scope.family.x
        self.points = posed.covering_points(sample.index)

    def passes(self, tree: ast.expr) -> bool:
        try:
            draft = self._draft(tree)
            values = [evaluate(draft, point) for point in self.points]
            # Only a plain difference is recorded relative to the second point.
            value = self.pair.relative(values) if self.sample.outcome == "differ" else values[0]
        except (Unknown, ZeroDivisionError):
            return False
        if self.pair.up_to and self.sample.outcome != "differ":
            return is_real(value) and (
                self.sample.outcome != "negative" or value.real * self.sample.truth > 0
            )
        return bool(abs(value - self.sample.truth) <= 1e-8 * abs(self.sample.truth - self._printed()))

    def _printed(self) -> object:
        return self.sample.printed if self.sample.outcome == "differ" else 0

    def _draft(self, node: ast.expr) -> sp.Expr:
        """Only the path from the edit to the root is new."""
        match node:
            case _ if node in self.reader.known:
                return self.reader.known[node]
            case ast.BinOp(left=left, op=op, right=right):
                return _RAW[type(op)](self._draft(left), self._draft(right))
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return sp.Mul(-1, self._draft(operand), evaluate=False)
            case ast.Call(func=name, args=[body]) if self.reader.word(name) in ("sum", "prod"):
                return (Total if self.reader.word(name) == "sum" else Product)(self._draft(body), self.x)
            case ast.Call(func=name, args=[body]) if self.reader.word(name) in _RAW_FUNCTIONS:
                return _RAW_FUNCTIONS[self.reader.word(name)](self._draft(body), evaluate=False)
        return self.reader.read(node)
