"""Sums, integrals and means that differentiate as they should, and that SymPy never tries to work out."""

from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache
from itertools import count
from typing import ClassVar

import sympy as sp

from ...symbolic.grouping import distribute

_MAX_DISTRIBUTED_TERMS = 60


class Bound(sp.Symbol):
    """The variable of an operator. It differs from a free symbol of the same name."""


class Observed(Bound):
    """One observation, inside a sum or a product over the sample."""


REMOVED = Observed("R", nonnegative=True)
IMAGINARY: type = type(sp.I)
SIZE, FAILURES = sp.symbols("_n _m", positive=True)
"""The number of units on test, and of rows in the sample."""


@lru_cache(maxsize=2**17)
def free(expr: sp.Expr) -> frozenset[sp.Symbol]:
    """SymPy's `free_symbols`, without walking the tree each time."""
    if isinstance(expr, Operator):
        inside = free(expr.body) - {expr.variable} - ({REMOVED} if isinstance(expr, OverSample) else set())
        return inside.union(*map(free, expr.args[2:]))
    return frozenset([expr]) if expr.is_Symbol else frozenset().union(*map(free, expr.args))


@lru_cache(maxsize=2**17)
def parts(expr: sp.Expr, kind: type | tuple[type, ...]) -> frozenset[sp.Expr]:
    """SymPy's `atoms`, likewise. Lindley's expansion repeats the same sums hundreds of times."""
    own = frozenset([expr] if isinstance(expr, kind) else [])
    return own.union(*(parts(arg, kind) for arg in expr.args))


class Operator(sp.Expr):
    """Arguments (body, variable, *limits)."""

    is_commutative = True
    is_real = True

    @property
    def body(self) -> sp.Expr:
        return self.args[0]

    @property
    def variable(self) -> sp.Symbol:
        return self.args[1]

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return set(free(self))

    def around(self, body: sp.Expr) -> sp.Expr:
        return sp.S.Zero if body == 0 else self.func(body, *self.args[1:])

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return self.around(self.body.diff(symbol))

    def _eval_is_positive(self) -> bool | None:
        return True if self.body.is_positive and len(self.args) == 2 else None


class OverSample(Operator):
    pass


class Total(OverSample):
    def around(self, body: sp.Expr) -> sp.Expr:
        return total(body, self.variable)


class Product(OverSample):
    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return self * total(self.body.diff(symbol) / self.body, self.variable)


class Mean(Operator):
    """The mean under any posterior of the target."""

    def around(self, body: sp.Expr) -> sp.Expr:
        return mean(body, self.variable)


class Area(Operator):
    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        low, high = (
            self.body.xreplace({self.variable: end}) * end.diff(symbol) if symbol in free(end) else 0
            for end in self.args[2:]
        )
        return (0 if symbol == self.variable else self.around(self.body.diff(symbol))) + high - low


class Series(Operator):
    """A sum over the whole numbers between two limits."""


class Factors(Series):
    """A finite product over the whole numbers between two limits."""

    def around(self, body: sp.Expr) -> sp.Expr:
        return self.func(body, *self.args[1:])

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        slope = self.body.diff(symbol)
        return sp.S.Zero if slope == 0 else self * Series(slope / self.body, *self.args[1:])


class Row(sp.Function):
    """An entry of the sample by its position, which counts from 1 in the order of failure."""

    is_real = True
    column: ClassVar[int]


class Time(Row):
    column = 0


class Removal(Row):
    column = 1


SAMPLED = (OverSample, Row)
"""The nodes that need a sample."""


class Root(Operator):
    """The value of the variable at which the body is zero."""

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return (-self.body.diff(symbol) / self.body.diff(self.variable)).xreplace({self.variable: self})

    def _eval_is_positive(self) -> bool | None:
        return True if self.variable.is_positive else None


class Crossing(Root):
    """The root of a body that rises from one limit to the other, as a distribution function does."""


class Provided(sp.Expr):
    """Arguments (value, sign, *conditions): a value that is finite only where the conditions are positive.

    Elsewhere it is infinite with the given sign, which is 0 if it is not known.
    """

    is_commutative = True
    is_real = True

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return Provided(self.args[0].diff(symbol), sp.S.Zero, *self.args[2:])


class Extended(sp.Expr):
    """Arguments (value, x, low, high, below, above): a function that is constant beyond each end."""

    is_commutative = True
    is_real = True


def bind(operator: type[Operator], body: sp.Expr, variable: sp.Symbol, *limits: sp.Expr) -> sp.Expr:
    own = {variable} - {inner.variable for inner in parts(body, Operator)}
    names = (f"{variable.name}{suffix or ''}" for suffix in count())
    taken = {s.name for s in body.atoms(Bound) if not isinstance(s, Observed) and s not in own}
    bound = Bound(next(name for name in names if name not in taken), **variable.assumptions0)
    return operator(body.xreplace({variable: bound}), bound, *limits)


def total(body: sp.Expr, observed: Observed) -> sp.Expr:
    return _linear(body, {observed, REMOVED}, lambda part: FAILURES if part == 1 else Total(part, observed))


def mean(body: sp.Expr, target: Bound) -> sp.Expr:
    return _linear(
        sp.expand(body), {target}, lambda part: part if part == 1 else Mean(sp.powsimp(part), target)
    )


def _linear(body: sp.Expr, variables: set[sp.Symbol], operate: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
    """Constant factors go outside, so that equal sums look equal."""
    groups: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for term in distribute(body) if expanded_terms(body) <= _MAX_DISTRIBUTED_TERMS else [body]:
        factors = sp.Mul.make_args(term)
        inside = sp.Mul(*(factor for factor in factors if free(factor) & variables))
        groups[inside] += sp.Mul(*(factor for factor in factors if not free(factor) & variables))
    return sp.Add(*(outside * operate(inside) for inside, outside in groups.items()))


def expanded_terms(expr: sp.Expr) -> int:
    """A bound on the number of terms when products and whole powers are multiplied out."""
    if expr.is_Add:
        return sum(map(expanded_terms, expr.args))
    if expr.is_Mul:
        return int(sp.prod(map(expanded_terms, expr.args)))
    if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
        return int(sp.binomial(expanded_terms(expr.base) + expr.exp - 1, expr.exp))
    return 1


def unguarded(expr: sp.Expr) -> tuple[sp.Expr, tuple[sp.Expr, ...]]:
    """An expression without its `Provided` marks, and their conditions."""
    conditions = {c for mark in parts(expr, Provided) for c in mark.args[2:]}
    usable = sorted((c for c in conditions if not any(isinstance(s, Bound) for s in free(c))), key=str)
    return _unmarked(expr) if parts(expr, Provided) else expr, tuple(usable)


def _unmarked(expr: sp.Expr) -> sp.Expr:
    """A mark stays if its conditions change with the variable of a sum, as in a series of moments."""

    def unmark(value: sp.Expr, sign: sp.Expr, *conditions: sp.Expr) -> sp.Expr:
        inner = [c for c in conditions if any(isinstance(s, Bound) for s in free(c))]
        return Provided(value, sign, *inner) if inner else value

    return expr.replace(Provided, unmark)
