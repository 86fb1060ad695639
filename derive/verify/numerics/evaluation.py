"""The value of a formula at a point, with more digits wherever a sum cancels."""

import random
from collections.abc import Callable, Mapping
from functools import lru_cache, reduce
from operator import mul

import sympy as sp

from ..language.nodes import REMOVED, Area, Mean, Operator, OverSample, Product, Root, Series, free, parts
from . import series
from .arithmetic import Unknown, Value, apply, mp
from .points import Point
from .quadrature import find_root, integrate

_BITS = 192
_FINER = {_BITS: series.BITS, series.BITS: 1280}
_KEPT_BITS = 150
_NOISY_BITS = 256
_EXACT, _INEXACT = mp.mpf(2) ** -_KEPT_BITS, mp.mpf(10) ** -33

Bindings = tuple[tuple[sp.Symbol, Value], ...]


def is_costly(expr: sp.Expr) -> bool:
    return bool(parts(expr, (Area, Series, Root)))


@lru_cache(maxsize=256)
def _evaluator(point: Point, bits: int, noisy: bool) -> "_Evaluator":
    return _Evaluator(point, bits, noisy, point.values, None)


def evaluate(expr: sp.Expr, point: Point, noisy: bool = False) -> Value:
    """Raises `Unknown`. A `noisy` value has each inexact step moved by its error, to show the effect."""
    return _evaluator(point, _NOISY_BITS if noisy else _BITS, noisy).evaluate(expr)


class _Evaluator:
    """Values at one precision, with some variables bound. What does not use them is left to the parent."""

    def __init__(
        self, point: Point, bits: int, noisy: bool, bindings: Bindings, parent: "_Evaluator | None"
    ) -> None:
        self.point, self.bits, self.noisy, self.bindings, self.parent = point, bits, noisy, bindings, parent
        self.known: dict[sp.Expr, Value] = {symbol: mp.convert(value) for symbol, value in bindings}
        self.bound = frozenset(self.known)
        self.children: dict[Bindings, _Evaluator] = {}
        self.limits: dict[sp.Expr, tuple[Value, Value] | type[Unknown]] = {}

    def child(self, *bindings: tuple[sp.Symbol, Value]) -> "_Evaluator":
        if bindings not in self.children:
            self.children[bindings] = _Evaluator(self.point, self.bits, self.noisy, bindings, self)
        return self.children[bindings]

    def twin(self, bits: int, noisy: bool) -> "_Evaluator":
        if self.parent is None:
            return _evaluator(self.point, bits, noisy)
        return self.parent.twin(bits, noisy).child(*self.bindings)

    def evaluate(self, node: sp.Expr) -> Value:
        with mp.workprec(self.bits):
            return self._value(node)

    def _value(self, node: sp.Expr) -> Value:
        value = self.known.get(node)
        if value is not None:
            return value
        if self.parent and self.bound.isdisjoint(free(node)):
            return self.parent._value(node)
        value = self.known[node] = self._compute(node)
        return value

    def _compute(self, node: sp.Expr) -> Value:
        if node.is_Atom:
            return _constant(node)
        if isinstance(node, Operator):
            return self._operate(node)
        args = [self._value(arg) for arg in node.args]
        if node.is_Mul:
            return reduce(mul, args)
        if node.is_Add:
            return self._kept(node, mp.fsum(args), max(map(mp.mag, args)))
        value = apply(node.func, args)
        return self._kept(node, value, 0) if isinstance(node, sp.log) else value

    def _kept(self, node: sp.Expr, value: Value, scale: Value) -> Value:
        """The value, unless so many of its bits cancelled that it must be computed again with more."""
        if scale == -mp.inf or mp.mag(value) > scale - self.bits + _KEPT_BITS:
            return value
        if finer := _FINER.get(_BITS if self.bits == _NOISY_BITS else self.bits):
            return +self.twin(finer, self.noisy).evaluate(node)
        floor = mp.ldexp(1, int(scale) - self.bits + 32)
        return (value if abs(value) > floor else mp.zero) + (floor if self.noisy else 0)

    def _operate(self, node: Operator) -> Value:
        if isinstance(node, Mean):
            values = [self.child((node.variable, draw))._value(node.body) for draw in self.point.draws]
            return mp.fsum(values) / len(values)
        if isinstance(node, OverSample):
            rows = (
                self.child((node.variable, time), (REMOVED, removed)) for time, removed in self.point.rows
            )
            values = [row._value(node.body) for row in rows]
            if not values:
                raise Unknown
            if isinstance(node, Product):
                return mp.fprod(values)
            return self._kept(node, mp.fsum(values), max(map(mp.mag, values)))
        value, error = self.twin(_BITS, False).limit(node)
        return value + error * random.Random(hash(node)).uniform(1, 3) if self.noisy else value

    def limit(self, node: Operator) -> tuple[Value, Value]:
        """An integral, series or root, with its error. Each is tried once."""
        if node not in self.limits:
            try:
                with mp.workprec(self.bits):
                    self.limits[node] = _LIMITS[type(node)](self, node)
            except Unknown as error:
                self.limits[node] = type(error)
        if isinstance(found := self.limits[node], tuple):
            return found
        raise found

    def _ends(self, node: Operator) -> list[Value]:
        return [self._value(end) for end in node.args[2:]]

    def _body(self, node: Operator) -> Callable[[Value], Value]:
        return lambda place: self.child((node.variable, place))._value(node.body)

    def integral(self, node: Operator) -> tuple[Value, Value]:
        return integrate(self._body(node), *self._ends(node))

    def root(self, node: Operator) -> tuple[Value, Value]:
        return find_root(self._body(node), bool(node.variable.is_positive))

    def sum(self, node: Operator) -> tuple[Value, Value]:
        low, high = self._ends(node)
        accuracy = _INEXACT if is_costly(node.body) else _EXACT
        return series.add_up(self.twin(series.BITS, False)._body(node), low, high, accuracy)


_LIMITS: Mapping[type, Callable[[_Evaluator, Operator], tuple[Value, Value]]] = {
    Area: _Evaluator.integral,
    Series: _Evaluator.sum,
    Root: _Evaluator.root,
}
_CONSTANTS = {
    sp.pi: mp.pi,
    sp.E: mp.e,
    sp.EulerGamma: mp.euler,
    sp.Catalan: mp.catalan,
    sp.oo: mp.inf,
    -sp.oo: -mp.inf,
}


def _constant(node: sp.Expr) -> Value:
    if node.is_Rational:
        return mp.mpf(node.p) / node.q
    if node not in _CONSTANTS:
        raise Unknown
    return +_CONSTANTS[node]
