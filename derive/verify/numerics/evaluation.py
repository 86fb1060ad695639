"""The value of a formula at a point, with more digits wherever a sum cancels."""

import random
from collections.abc import Callable, Mapping
from functools import lru_cache, reduce
from itertools import combinations
from operator import mul

import sympy as sp

from ..language.nodes import (
    IMAGINARY,
    REMOVED,
    Area,
    Crossing,
    Extended,
    Factors,
    Mean,
    Operator,
    OverSample,
    Product,
    Provided,
    Root,
    Row,
    Series,
    free,
    parts,
)
from . import series
from .arithmetic import Divergent, Unknown, Value, apply, mp
from .point import Point
from .quadrature import find_crossing, find_root, integrate
from .tails import check_ends, check_far_terms

_BITS = 192
_FINER = {_BITS: series.BITS, series.BITS: 1280}
_KEPT_BITS = 150
_NOISY_BITS = 256
_EXACT, _INEXACT = mp.mpf(2) ** -_KEPT_BITS, mp.mpf(10) ** -33

_WAVES: tuple[type, ...] = (IMAGINARY, sp.sin, sp.cos, sp.tan, sp.cot)
_SWITCHED = (sp.Abs, sp.sign, sp.Heaviside, sp.Max, sp.Min)

Bindings = tuple[tuple[sp.Symbol, Value], ...]


def is_costly(expr: sp.Expr) -> bool:
    """Whether it holds a limit, which takes hundreds of evaluations."""
    return any(
        not isinstance(node, Series) or node.args[3] == sp.oo for node in parts(expr, (Area, Series, Root))
    )


@lru_cache(maxsize=256)
def _evaluator(point: Point, bits: int, noisy: bool) -> "_Evaluator":
    return _Evaluator(point, bits, noisy, point.values, None)


def evaluate(expr: sp.Expr, point: Point, noisy: bool = False) -> Value:
    """Raises `Unknown`. A `noisy` value has each inexact step moved by its error, to show the effect."""
    return _evaluator(point, _NOISY_BITS if noisy else _BITS, noisy).evaluate(expr)


def diverges(expr: sp.Expr, point: Point) -> bool:
    """Whether the far terms of an integral or a series in the formula show that it diverges."""
    evaluator = _evaluator(point, _BITS, False)
    for node in parts(expr, (Area, Series)):
        try:
            if free(node) <= evaluator.bound:
                with mp.workprec(_BITS):
                    evaluator.converges(node)
        except Unknown as error:
            if isinstance(error, Divergent):
                return True
    return False


def _switches(node: Operator) -> list[sp.Expr]:
    """The expressions whose change of sign puts a kink into an integrand."""
    found = set()
    for kink in parts(node.body, _SWITCHED):
        is_choice = isinstance(kink, sp.Max | sp.Min)
        found |= {a - b for a, b in combinations(kink.args, 2)} if is_choice else {kink.args[0]}
    return [switch for switch in found if node.variable in free(switch)]


class _Evaluator:
    """Values at one precision, with some variables bound. What does not use them is left to the parent."""

    def __init__(
        self, point: Point, bits: int, noisy: bool, bindings: Bindings, parent: "_Evaluator | None"
    ) -> None:
        self.point, self.bits, self.noisy, self.bindings, self.parent = point, bits, noisy, bindings, parent
        self.known: dict[sp.Expr, Value] = {symbol: mp.convert(value) for symbol, value in bindings}
        self.bound = frozenset(self.known)
        self.children: dict[Bindings, _Evaluator] = {}
        self.limits: dict[sp.Expr, tuple[Value, Value] | Unknown] = {}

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
            return self.value(node)

    def value(self, node: sp.Expr) -> Value:
        value = self.known.get(node)
        if value is not None:
            return value
        if self.parent and self.bound.isdisjoint(free(node)):
            return self.parent.value(node)
        value = self.known[node] = self._compute(node)
        return value

    def _compute(self, node: sp.Expr) -> Value:
        if node.is_Atom:
            return _constant(node)
        if isinstance(node, Operator):
            return self._operate(node)
        if isinstance(node, Provided):
            return self._provided(*node.args)
        if isinstance(node, Extended):
            x, low, high, below, above = map(self.value, node.args[1:])
            return below if x <= low else above if x >= high else self.value(node.args[0])
        args = [self.value(arg) for arg in node.args]
        if isinstance(node, Row):
            return self._entry(args[0], node.column)
        if node.is_Mul:
            return reduce(mul, args)
        if node.is_Add:
            return self._kept(node, mp.fsum(args), max(map(mp.mag, args)))
        value = apply(node.func, args)
        return self._kept(node, value, 0) if isinstance(node, sp.log) else value

    def _provided(self, value: sp.Expr, sign: sp.Expr, *conditions: sp.Expr) -> Value:
        if not all(self.value(condition).real > 0 for condition in conditions):
            raise Divergent(int(mp.sign(self.value(sign))))
        return self.value(value)

    def _entry(self, position: Value, column: int) -> Value:
        if not mp.isint(position) or not 1 <= position <= len(self.point.rows):
            raise Unknown
        return mp.mpf(self.point.rows[int(position) - 1][column])

    def log_size(self, node: sp.Expr) -> Value:
        """The log of the absolute value, which is in range even where an exponential is not."""
        if node.is_Mul:
            return mp.fsum(map(self.log_size, node.args))
        if isinstance(node, sp.exp):
            return self.value(node.args[0]).real
        if node.is_Pow:
            return self.value(node.exp).real * self.log_size(node.base)
        if not (value := self.value(node)):
            raise Unknown
        return mp.ln(abs(value))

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
            values = [self.child((node.variable, draw)).value(node.body) for draw in self.point.draws]
            return mp.fsum(values) / len(values)
        if isinstance(node, Factors):
            return mp.fprod(map(self.body(node), series.whole_numbers(*self._ends(node))))
        if isinstance(node, OverSample):
            rows = (
                self.child((node.variable, time), (REMOVED, removed)) for time, removed in self.point.rows
            )
            values = [row.value(node.body) for row in rows]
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
                self.limits[node] = error.with_traceback(None)
        if isinstance(found := self.limits[node], tuple):
            return found
        raise type(found)(*found.args)

    def _ends(self, node: Operator) -> list[Value]:
        return [self.value(end) for end in node.args[2:]]

    def body(self, node: Operator, part: sp.Expr | None = None) -> Callable[[Value], Value]:
        """The body, or a part of it, as a function of the operator's variable."""
        return lambda place: self.child((node.variable, place)).value(node.body if part is None else part)

    def converges(self, node: Operator) -> bool:
        """Raises `Divergent` if the far terms show that. False if they show nothing."""
        low, high = self._ends(node)
        if any(node.variable in free(part) for part in parts(node.body, (Area, Series, Root))):
            return False
        if any(not part.args or node.variable in free(part) for part in parts(node.body, _WAVES)):
            return False
        if isinstance(node, Area):
            if not (low.imag or high.imag) and low < high:
                check_ends(
                    self.body(node), lambda t: self.child((node.variable, t)).log_size(node.body), low, high
                )
        elif high == mp.inf:
            try:
                with mp.workprec(series.BITS):
                    check_far_terms(self.twin(series.BITS, False).body(node))
            except Divergent:
                raise
            except Unknown:
                return False
        return True

    def integral(self, node: Operator) -> tuple[Value, Value]:
        self.converges(node)
        low, high = self._ends(node)
        return integrate(self.body(node), low, high, [self.body(node, s) for s in _switches(node)])

    def root(self, node: Operator) -> tuple[Value, Value]:
        return find_root(self.body(node), bool(node.variable.is_positive))

    def crossing(self, node: Operator) -> tuple[Value, Value]:
        return find_crossing(self.body(node), *self._ends(node))

    def sum(self, node: Operator) -> tuple[Value, Value]:
        low, high = self._ends(node)
        accuracy = _INEXACT if is_costly(node.body) else _EXACT
        return series.add_up(
            self.twin(series.BITS, False).body(node), low, high, accuracy, self.converges(node)
        )


_LIMITS: Mapping[type, Callable[[_Evaluator, Operator], tuple[Value, Value]]] = {
    Area: _Evaluator.integral,
    Series: _Evaluator.sum,
    Root: _Evaluator.root,
    Crossing: _Evaluator.crossing,
}
_CONSTANTS = {
    sp.pi: mp.pi,
    sp.I: mp.j,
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
