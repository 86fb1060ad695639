"""Typesets a formula as it was typed, with nothing reordered, so that it can be compared with the paper."""

import ast
import re

from ....runtime.errors import SpecError
from ..language.reader import ClaimReader
from .markup import LETTERS, Markup

_SUBSCRIPTED = re.compile(r"([A-Za-z]+)(?:_(\w+)|(\d+))")
_FUNCTION_NAMES = {"gamma": "Gamma", "digamma": "psi", "polygamma": "psi"}
_SUM, _PRODUCT, _POWER, _ATOM = range(4)


def typeset(text: str, markup: Markup) -> str | None:
    """None if the text is not a formula."""
    try:
        reader = ClaimReader(text, {}, {})
        return _Setter(reader, markup).set(reader.syntax())
    except (SpecError, RecursionError):
        return None


class _Setter:
    def __init__(self, reader: ClaimReader, markup: Markup) -> None:
        self.word, self.markup, self.signs = reader.word, markup, markup.signs

    def set(self, node: ast.expr, least: int = _SUM) -> str:
        """In brackets if it binds more loosely than `least`."""
        binding, text = self._build(node)
        return self.markup.brackets.format(text) if binding < least else text

    def _row(self, *parts: str) -> str:
        return self.markup.row.format("".join(parts))

    def _build(self, node: ast.expr) -> tuple[int, str]:
        match node:
            case ast.Name():
                return _ATOM, self._leaf(self.word(node))
            case ast.UnaryOp(op=op, operand=operand):
                return _SUM, self._row(self._sign(op), self.set(operand, _PRODUCT))
            case ast.BinOp(left=left, op=ast.Add() | ast.Sub() as op, right=right):
                return _SUM, self._row(self.set(left), self._sign(op), self.set(right, _PRODUCT))
            case ast.BinOp(left=left, op=ast.Mult(), right=right):
                return self._product(left, right)
            case ast.BinOp(left=ast.UnaryOp(op=ast.USub(), operand=top), op=ast.Div(), right=right):
                return self._build(ast.UnaryOp(ast.USub(), ast.BinOp(top, ast.Div(), right)))
            case ast.BinOp(left=left, op=ast.Div(), right=right):
                return _POWER, self.markup.fraction.format(self.set(left), self.set(right))
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                return _POWER, self.markup.power.format(self.set(left, _ATOM), self.set(right))
            case ast.Call(func=ast.Name() as name, args=args, keywords=[]):
                return self._call(self.word(name), args)
        raise SpecError("not a formula")

    def _sign(self, operator: ast.AST) -> str:
        return self.signs["+" if isinstance(operator, ast.Add | ast.UAdd) else "-"]

    def _product(self, left: ast.expr, right: ast.expr) -> tuple[int, str]:
        is_sum = isinstance(left, ast.BinOp) and isinstance(left.op, ast.Add | ast.Sub)
        binding, first = (_PRODUCT, self.set(left, _PRODUCT)) if is_sum else self._build(left)
        start = right.left if isinstance(right, ast.BinOp) and isinstance(right.op, ast.Pow) else right
        times = self.signs["dot" if self.word(start)[:1].isdigit() else "times"]
        return min(binding, _PRODUCT), self._row(first, times, self.set(right, _PRODUCT))

    def _leaf(self, word: str) -> str:
        if word in ("inf", "oo"):
            return self.signs["inf"]
        if not word.isidentifier():
            return self.markup.number.format(word)
        if word in LETTERS:
            return self.markup.greek(LETTERS[word])
        if parts := _SUBSCRIPTED.fullmatch(word):
            return self.markup.subscript.format(self._leaf(parts[1]), self._plain(parts[2] or parts[3]))
        return self._plain(word)

    def _plain(self, word: str) -> str:
        return (self.markup.letter if len(word) == 1 else self.markup.word).format(word.replace("_", "-"))

    def _call(self, name: str, args: list[ast.expr]) -> tuple[int, str]:
        markup, signs = self.markup, self.signs
        match name, args:
            case "sqrt", [body]:
                return _POWER, markup.root.format(self.set(body))
            case "abs" | "Abs", [body]:
                return _ATOM, self._row(signs["|"], self.set(body), signs["|"])
            case "sum" | "prod", [body]:
                return _POWER, self._row(signs[name], markup.brackets.format(self.set(body)))
            case "integral", [body, variable, low, high]:
                sign = markup.limits.format(signs[name], self.set(low), self.set(high))
                return _PRODUCT, self._row(
                    sign, self.set(body, _PRODUCT), signs["times"], self._plain("d"), self.set(variable)
                )
            case "series" | "product", [body, variable, low, high]:
                start = self._row(self.set(variable), signs["="], self.set(low))
                return _POWER, self._row(
                    markup.limits.format(signs["sum" if name == "series" else "prod"], start, self.set(high)),
                    markup.brackets.format(self.set(body)),
                )
            case "diff", [body, *variables] if all(self.word(v).isidentifier() for v in variables):
                slopes = (markup.subscript.format(signs["partial"], self.set(v)) for v in variables)
                return _POWER, self._row(*slopes, signs["times"], self.set(body, _ATOM))
        listed = markup.brackets.format(signs[","].join(map(self.set, args)))
        return _ATOM, self._row(self._leaf(_FUNCTION_NAMES.get(name, name)), listed)
