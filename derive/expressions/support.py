"""A support, and the change of variable that stretches it over the real line.

Every derivation is in the line coordinate T: log(x - low) on a half line, the logit on an interval. A support
may move with the parameters. Data are then placed on the line of its envelope, which does not.
"""

from dataclasses import dataclass

import sympy as sp

from .functions import Expm1, Select, Softplus
from .parameter import stretched, unstretched
from .series import LogRelativeExp, RelativeLog, relative_exp

# The underscore keeps the derivation's own symbols apart from any name in a spec.
T = sp.Symbol("_t", real=True)
# The variable of a map that a support holds, and of the map's inverse.
V = sp.Symbol("_v", real=True)


@dataclass(frozen=True)
class Support:
    low: sp.Expr
    high: sp.Expr

    @property
    def kind(self) -> str:
        """How T stretches it."""
        count = (self.low != -sp.oo) + (self.high != sp.oo)
        return ("line", "half_line", "interval")[count]

    @property
    def moves(self) -> bool:
        return not (self.low.is_number and self.high.is_number)

    @property
    def envelope(self) -> "Support":
        """A fixed support that holds this one whatever the parameters are."""
        if not self.moves:
            return self
        low = self.low if self.low.is_number else sp.S.Zero if _is_nonnegative(self.low) else -sp.oo
        return Support(low, self.high if self.high.is_number and low != -sp.oo else sp.oo)

    @property
    def x(self) -> sp.Symbol:
        return sp.Symbol("x", positive=True) if self.envelope.low >= 0 else sp.Symbol("x", real=True)

    @property
    def position(self) -> sp.Expr:
        """x as a function of T."""
        return stretched(T, self.low, self.high)

    @property
    def jacobian(self) -> sp.Expr:
        return self.position.diff(T)

    def place(self, x: sp.Expr) -> sp.Expr:
        """T as a function of x."""
        return unstretched(x, self.low, self.high)

    def room(self, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """Two numbers, which are positive where x is above the lower end, and below the upper one."""
        return (
            sp.S.One if self.low == -sp.oo else x - self.low,
            sp.S.One if self.high == sp.oo else self.high - x,
        )

    def cut(self, x: sp.Expr) -> sp.Expr | None:
        """What must be positive, if a condition and not its ends states the support."""
        return None

    @property
    def uncut(self) -> "Support":
        """The support without that condition."""
        return Support(*(end.args[2] if isinstance(end, Select) else end for end in (self.low, self.high)))

    def on_line(self, expr: sp.Expr) -> sp.Expr:
        return expr.subs(self.x, self.position)

    def log_distance(self, other: sp.Expr) -> sp.Expr:
        """log |x(T) - x(other)|, also where x itself overflows, or rounds to an end of the support."""
        gap = _size(T - other)
        if self.kind == "half_line":
            larger = Select(T - other, T, other) if self.high == sp.oo else Select(T - other, -other, -T)
            return larger + sp.log(-Expm1(-gap))
        if self.kind == "interval":
            ends = Select(T - other, Softplus(-T) + Softplus(other), Softplus(T) + Softplus(-other))
            return sp.log(self.high - self.low) - ends + sp.log(-Expm1(-gap))
        return sp.log(gap)


@dataclass(frozen=True)
class CutSupport(Support):
    """Where 1 + k q(x) > 0, for a rising q and a k of either sign, as for the laws of extreme values.

    y = log(1 + k q) / k has the same range as q for every k, and is smooth at k = 0. T is y, or its log.
    """

    k: sp.Expr
    q: sp.Expr
    inverse: sp.Expr
    """Both are functions of V."""
    is_whole: bool
    """Whether q ranges over the whole line, and not over its positive half."""

    @staticmethod
    def of(whole: Support, k: sp.Expr, q: sp.Expr, inverse: sp.Expr, is_whole: bool) -> "CutSupport":
        edge = inverse.xreplace({V: -1 / k})
        low = Select(k, edge, whole.low) if is_whole else whole.low
        return CutSupport(low, Select(-k, edge, whole.high), k, q, inverse, is_whole)

    @property
    def kind(self) -> str:
        return "line" if self.is_whole else "half_line"

    @property
    def _y(self) -> sp.Expr:
        return T if self.is_whole else sp.exp(T)

    @property
    def _q(self) -> sp.Expr:
        return self._y * relative_exp(self.k * self._y)

    @property
    def position(self) -> sp.Expr:
        return self.inverse.xreplace({V: self._q})

    @property
    def jacobian(self) -> sp.Expr:
        return self.inverse.diff(V).xreplace({V: self._q}) * sp.exp(self.k * self._y) * self._y.diff(T)

    def place(self, x: sp.Expr) -> sp.Expr:
        q = self.q.xreplace({V: x})
        y = q * RelativeLog(0, self.k * q)
        return y if self.is_whole else sp.log(y)

    def room(self, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        q = self.q.xreplace({V: x})
        return Select(self.k, 1 + self.k * q, 1) if self.is_whole else q, Select(self.k, 1, 1 + self.k * q)

    def cut(self, x: sp.Expr) -> sp.Expr:
        return 1 + self.k * self.q.xreplace({V: x})

    def on_line(self, expr: sp.Expr) -> sp.Expr:
        q = V if self.is_whole else sp.Symbol("_q", positive=True)

        def whole_power(total: sp.Expr) -> sp.Expr:
            constant, rest = sp.expand_mul(total).as_independent(q, as_Add=True)
            is_multiple = constant != 0 and sp.expand_mul(rest - constant * self.k * q) == 0
            return constant * sp.exp(self.k * self._y) if is_multiple else total

        in_q = expr.subs(self.x, self.inverse.xreplace({V: q}))
        return in_q.replace(lambda e: e.is_Add and e.has(q), whole_power).xreplace({q: self._q})

    def log_distance(self, other: sp.Expr) -> sp.Expr:
        if (slope := self.inverse.diff(V)).has(V):
            return _plain_log_distance(self.position, other)
        start = self._y.xreplace({T: other})
        gap = self._y - start
        return sp.log(slope) + self.k * start + sp.log(_size(gap)) + LogRelativeExp(0, self.k * gap)


@dataclass(frozen=True)
class ImageSupport(Support):
    """The image of another support under a monotone map. It keeps that one's T, or minus that."""

    original: Support
    forward: sp.Expr
    inverse: sp.Expr
    """Both are functions of V."""
    direction: int

    @property
    def kind(self) -> str:
        return self.original.kind

    def turned(self, expr: sp.Expr) -> sp.Expr:
        """A function of the original's T, as one of this T."""
        return expr.xreplace({T: self.direction * T})

    @property
    def position(self) -> sp.Expr:
        return self.forward.xreplace({V: self.turned(self.original.position)})

    @property
    def jacobian(self) -> sp.Expr:
        slope = self.forward.diff(V).xreplace({V: self.original.position})
        return self.turned(self.direction * slope * self.original.jacobian)

    def place(self, x: sp.Expr) -> sp.Expr:
        return self.direction * self.original.place(self.inverse.xreplace({V: x}))

    def room(self, x: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        below, above = self.original.room(self.inverse.xreplace({V: x}))[:: self.direction]
        return below, above

    def cut(self, x: sp.Expr) -> sp.Expr | None:
        return self.original.cut(self.inverse.xreplace({V: x}))

    def log_distance(self, other: sp.Expr) -> sp.Expr:
        if (slope := self.forward.diff(V)).has(V):
            return _plain_log_distance(self.position, other)
        return sp.log(self.direction * slope) + self.turned(
            self.original.log_distance(self.direction * other)
        )


def _size(value: sp.Expr) -> sp.Expr:
    return Select(value, value, -value)


def _plain_log_distance(position: sp.Expr, other: sp.Expr) -> sp.Expr:
    return sp.log(_size(position - position.xreplace({T: other})))


def _is_nonnegative(end: sp.Expr) -> bool:
    if isinstance(end, Select):
        return all(map(_is_nonnegative, end.args[1:]))
    return bool(end.is_extended_nonnegative)
