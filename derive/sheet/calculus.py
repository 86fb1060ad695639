"""Differentiates through abbreviations, so that formulas grow as they do by hand and no faster."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import combinations_with_replacement

import sympy as sp

from ...runtime.errors import SpecError
from ..symbolic.grouping import distribute
from ..symbolic.natural import DUMMY
from .notation import Area, Label, Letters, Varying

_STEMS = ("z", "u", "v", "y", "w", "A", "B", "C", "D", "G", "J", "M", "N", "W", "Y", "Z")
_MAX_UNNAMED_SUM = 2
_MAX_UNNAMED_ARGUMENT = 4
_MAX_UNNAMED_DERIVATIVE = 12
_MAX_UNNAMED_DEPTH = 2

Variables = tuple[sp.Symbol, ...]


class Calculus:
    def __init__(self, x: sp.Symbol, parameters: Sequence[sp.Symbol], letters: Letters) -> None:
        self.x, self.parameters, self.letters = x, tuple(parameters), letters
        self.definitions: dict[Label, sp.Expr] = {}
        # A short sum such as x - mu has a symbol only so that it is not multiplied out.
        self._unnamed: dict[Label, sp.Expr] = {}
        self._labels: dict[sp.Expr, Label] = {}
        self._origins: dict[Label, tuple[Label, Variables]] = {}
        self._slope = cache(self._differentiate)
        self._of_label = cache(self._differentiate_label)

    def variables(self, order: int) -> Iterator[Variables]:
        """The distinct derivatives of an order."""
        return combinations_with_replacement(self.parameters, order)

    def varies(self, expr: sp.Expr) -> bool:
        return any(symbol == self.x or isinstance(symbol, Varying) for symbol in expr.free_symbols)

    def name(self, expr: sp.Expr, *stems: str, varying: bool = True) -> Label:
        if expr not in self._labels:
            label = (Varying if varying else Label).of(self.letters.take(*stems, *_STEMS))
            self._labels[expr], self.definitions[label] = label, expr
        return self._labels[expr]

    def shorten(self, expr: sp.Expr) -> sp.Expr:
        """The expression, with a label for each part that its derivatives would repeat."""
        if expr.is_Atom or not expr.has(self.x):
            return expr
        if isinstance(expr, sp.Integral):
            _, low, high = expr.limits[0]
            return self.name(Area(self.shorten(expr.function.xreplace({DUMMY: self.x})), low, high), "I", "J")
        if expr.is_Add or expr.is_Mul:
            return expr.func(*map(self.shorten, expr.args))
        short = expr.func(*map(self._argument, expr.args))
        if not _is_scaled_power(short):
            return short
        multiple, power = short.exp.as_coeff_Mul()
        return self.name(short.base**power) ** multiple

    def _argument(self, expr: sp.Expr) -> sp.Expr:
        short = self.shorten(expr)
        if short.is_Atom or not self.varies(short):
            return short
        size = sp.count_ops(self.shown(short))
        if short.is_Add and size <= _MAX_UNNAMED_SUM and self._depth(short) < _MAX_UNNAMED_DEPTH:
            label = Varying.of(f"_{len(self._unnamed):03}")
            self._unnamed.setdefault(self._labels.setdefault(short, label), short)
            return self._labels[short]
        has_sum = any(factor.is_Add for factor in sp.Mul.make_args(short))
        if not has_sum and size <= _MAX_UNNAMED_ARGUMENT:
            return short
        return -self.name(-short) if short.is_Mul and short.could_extract_minus_sign() else self.name(short)

    def _depth(self, expr: sp.Expr) -> int:
        """How deeply abbreviations nest in an expression."""
        labels = self.shown(expr).free_symbols & self.definitions.keys()
        return max((1 + self._depth(self.definitions[label]) for label in labels), default=0)

    def shown(self, expr: sp.Expr) -> sp.Expr:
        """The expression with only the labels that a reader sees."""
        while not expr.free_symbols.isdisjoint(self._unnamed):
            expr = expr.xreplace(self._unnamed)
        return expr

    def derivative(self, expr: sp.Expr, variables: Iterable[sp.Symbol]) -> sp.Expr:
        for variable in variables:
            expr = self._slope(expr, variable)
        return expr

    def _differentiate(self, expr: sp.Expr, by: sp.Symbol) -> sp.Expr:
        if expr in self.definitions or expr in self._unnamed:
            root, variables = self._origins.get(expr, (expr, ()))
            return self._of_label(root, tuple(sorted((*variables, by), key=self.parameters.index)))
        if expr.is_Atom:
            return sp.S.One if expr == by else sp.S.Zero
        if isinstance(expr, Area):
            if sp.Tuple(*expr.args[1:]).has(by):
                raise SpecError("A sheet cannot differentiate an integral whose end moves with a parameter.")
            slope = self._slope(expr.args[0], by)
            return sp.S.Zero if slope == 0 else Area(slope, *expr.args[1:])
        slopes = [(i, slope) for i, arg in enumerate(expr.args) if (slope := self._slope(arg, by)) != 0]
        return sp.Add(*(term for i, slope in slopes for term in distribute(_partial(expr, i) * slope)))

    def _differentiate_label(self, root: Label, variables: Variables) -> sp.Expr:
        if root in self._unnamed:
            return self.derivative(self._unnamed[root], variables)
        slope = self.derivative(self._first_slope(root, variables[0]), variables[1:])
        is_short = not (slope.is_Add or slope.has(Area)) and sp.count_ops(slope) <= _MAX_UNNAMED_DERIVATIVE
        if slope.is_Atom or (is_short and self._depth(root) <= _MAX_UNNAMED_DEPTH):
            return slope
        label = root.sub(*variables)
        self.definitions[label], self._origins[label] = slope, (root, variables)
        return label

    def _first_slope(self, root: Label, by: sp.Symbol) -> sp.Expr:
        """In terms of the label itself, where the derivative is a simple multiple of it."""
        meaning = self.definitions[root]
        moving = [factor for factor in sp.Mul.make_args(meaning) if self._slope(factor, by) != 0]
        if len(moving) == 1 and (_is_scaled_power(moving[0]) or moving[0].as_base_exp()[0] == by):
            return sp.Add(*(root * term / moving[0] for term in distribute(self._slope(moving[0], by))))
        return self._slope(meaning, by)


def _is_scaled_power(expr: sp.Expr) -> bool:
    """Like (x / scale)^shape."""
    return bool(expr.is_Pow and expr.base.is_Mul and not expr.exp.is_number)


def _partial(expr: sp.Expr, i: int) -> sp.Expr:
    """The derivative in the i-th argument."""
    if expr.is_Add or isinstance(expr, sp.sign):
        return sp.S.One if expr.is_Add else sp.S.Zero
    if expr.is_Mul:
        return sp.Mul(*expr.args[:i], *expr.args[i + 1 :])
    if expr.is_Pow:
        return expr * sp.log(expr.base) if i else expr * expr.exp / expr.base
    return expr.fdiff(i + 1)
