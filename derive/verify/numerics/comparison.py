"""Whether two formulas agree. A difference counts only if it stands far above the arithmetic's own noise."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import sympy as sp

from ...sheet.notation import IncompleteGamma
from ..language.nodes import IMAGINARY, Series, free, parts
from .arithmetic import AGREED, Unknown, Value, is_real, mp
from .evaluation import evaluate, is_costly
from .point import Point
from .points import BLOCK, COUNT, Space
from .sides import Side, State

_DISTINCT = mp.mpf(10) ** -20
"""The least relative difference that refutes an integral or a series, whose error is only estimated."""
_MARGIN = 10**4
_ENOUGH = 3
_KINKS = (sp.Abs, sp.sign, sp.Max, sp.Min, sp.floor)
_FAULTS = ("differ", "negative", "unreal", "divergent", "finite")

Outcome = Literal["agree", "differ", "negative", "unreal", "divergent", "finite", "beyond", "void", "unknown"]


@dataclass(frozen=True)
class Sample:
    """The two formulas at one point.

    Where the truth is finite, the printed formula may "agree", "differ", be "unreal" or "divergent", or be a
    "negative" multiple. Where it is not, the printed one may be "finite" inside the range that was claimed,
    or "beyond" it. Both fail at a "void" point.
    """

    outcome: Outcome
    index: int = 0
    truth: Value = None
    printed: Value = None


@dataclass(frozen=True)
class Pair:
    right: Side
    claimed: Side
    space: Space
    up_to: str = ""
    over: frozenset[sp.Symbol] = frozenset()
    """The variables that a free constant or factor may not depend on."""
    is_signed: bool = False
    """Whether a free factor must be positive."""
    stated: frozenset[sp.Symbol] = frozenset()
    """The variables whose range the claim itself states."""
    ranged: frozenset[sp.Symbol] = frozenset()
    """Those that have a range from the claim or from its file."""

    @property
    def truth(self) -> sp.Expr:
        return self.right.formula

    @property
    def printed(self) -> sp.Expr:
        return self.claimed.formula

    @cached_property
    def costly(self) -> bool:
        return is_costly(self.truth) or is_costly(self.printed)

    @cached_property
    def is_complex(self) -> bool:
        """Whether the truth is meant to be complex, as a characteristic function is."""
        return bool(parts(self.truth, IMAGINARY))

    def points(self, index: int) -> tuple[Point, ...]:
        point = self.space.point(index)
        return (point, self.space.moved(index, self.over)) if self.up_to else (point,)

    def sample(self, index: int) -> Sample:
        try:
            points = self.points(index)
            state = self._state(self.right, points)
            if state == "unknown":
                return Sample("unknown")
            return self._where_finite(index, points) if state == "finite" else self._where_not(index, state)
        except (Unknown, ZeroDivisionError):
            return Sample("unknown")

    def is_lopsided(self, index: int) -> bool:
        """Whether a quick test finds one side infinite and not the other."""
        point = self.space.tried(index)
        return point is not None and self.right.looks_infinite(point) != self.claimed.looks_infinite(point)

    def _state(self, side: Side, points: tuple[Point, ...]) -> State:
        states = (side.state(point) for point in points)
        return next(
            (s for s in states if s != "finite" and not (s == "unreal" and self.is_complex)), "finite"
        )

    def _where_finite(self, index: int, points: tuple[Point, ...]) -> Sample:
        state = self._state(self.claimed, points)
        if state in ("finite", "unknown"):
            return self._judge(index, points) if state == "finite" else Sample("unknown", truth=mp.one)
        point = next(point for point in points if self.claimed.state(point) == state)
        truth = evaluate(self.truth, points[0]).real
        if state == "infinite":
            return Sample("divergent", index, truth, self.claimed.infinity(point))
        if not self.up_to and self._judge(index, points).outcome != "differ":
            return self._judge(index, points)
        return (
            Sample("unknown")
            if self._has_odd_root
            else Sample("unreal", index, truth, evaluate(self.printed, point))
        )

    @cached_property
    def _has_odd_root(self) -> bool:
        """An author means the real cube root of a negative number, and our arithmetic takes a complex one."""
        powers = (power.exp for power in parts(self.printed, sp.Pow) if not power.base.is_nonnegative)
        return any(power.is_Rational and power.q > 1 and power.q % 2 for power in powers)

    def _where_not(self, index: int, state: State) -> Sample:
        point = self.space.point(index)
        if self.right.state(point) != state:
            return Sample("unknown")
        truth = self.right.infinity(point) if state == "infinite" else evaluate(self.truth, point)
        if self.claimed.is_infinity and state == "infinite":
            printed = self.claimed.infinity(point)
            agrees = truth == printed or (mp.isnan(truth) and printed > 0)
            return Sample(
                "agree" if agrees else "unknown" if mp.isnan(truth) else "differ", index, truth, printed
            )
        if self.claimed.looks_infinite(point):
            return Sample("void", index)
        if not self._is_claimed(index):
            return Sample("beyond", index, truth)
        if self.claimed.state(point) not in ("finite", "unreal" if state == "infinite" else "finite"):
            return Sample("void", index)
        printed = evaluate(self.printed, point)
        return Sample("finite", index, truth, printed.real if is_real(printed) else printed)

    def _is_claimed(self, index: int) -> bool:
        """Whether the truth fails here because of a range that was stated, and not for want of one."""
        point = self.space.point(index)
        causes = [free(condition) for condition in self.right.broken(point)]
        if causes:
            return any(cause & self.stated or cause <= self.ranged for cause in causes)
        used = free(self.truth)
        return self._is_cured(index, used & self.stated) or (
            bool(used & self.ranged) and not self._is_cured(index, used - self.ranged)
        )

    def _is_cured(self, index: int, variables: frozenset[sp.Symbol]) -> bool:
        """Whether other values of these variables make the truth finite."""
        point = self.space.point(index)
        is_divergence = self.right.looks_infinite(point)
        for other in self.space.points() if variables else ():
            moved = point.but({symbol: value for symbol, value in other.values if symbol in variables})
            if not self.right.looks_infinite(moved) and (
                is_divergence or self.right.state(moved) == "finite"
            ):
                return True
        return False

    def _values(self, points: tuple[Point, ...], noisy: bool) -> tuple[Value, Value]:
        truth, printed = ([evaluate(f, point, noisy) for point in points] for f in (self.truth, self.printed))
        return self.relative(truth), self.relative(printed)

    def relative(self, values: list[Value]) -> Value:
        """The value at the first point. Comparing it with the second removes a free constant or factor."""
        if not self.up_to:
            return values[0]
        return values[0] - values[1] if self.up_to == "constant" else values[0] / values[1]

    def _judge(self, index: int, points: tuple[Point, ...]) -> Sample:
        first = [evaluate(side, points[0]).real for side in (self.truth, self.printed)]
        if self.is_signed and first[0] * first[1] < 0:
            return Sample("negative", index, *first)
        truth, printed = self._values(points, noisy=False)
        gap, size = abs(truth - printed), max(abs(truth), abs(printed))
        if gap <= AGREED * size:
            return Sample("agree", index, truth, printed)
        noise = sum(
            abs(a - b) for a, b in zip((truth, printed), self._values(points, noisy=True), strict=True)
        )
        if gap <= _MARGIN * noise:
            return Sample("agree" if gap <= AGREED else "unknown", index, truth, printed)
        if self.costly and gap <= _DISTINCT * size:
            return Sample("unknown")
        return Sample("differ", index, *(v.real if is_real(v) else v for v in (truth, printed)))


@dataclass
class Comparison:
    agreed: int = 0
    difference: Sample | None = None
    """A point at which both formulas have values, and these differ."""
    failure: Sample | None = None
    """A point in the claimed range at which only one of them has a real, finite value."""
    beyond: list[Sample] = field(default_factory=list)
    """Points at which the truth has no such value, and for which the claim states no range."""
    void: int = 0
    unevaluated: int = 0
    """Points at which the truth is finite, and the printed formula could not be computed."""

    @property
    def counterexample(self) -> Sample | None:
        return self.difference or self.failure

    @property
    def holds(self) -> bool:
        return self.agreed >= max(_ENOUGH, self.unevaluated) and not self.counterexample

    def record(self, sample: Sample) -> None:
        self.agreed += sample.outcome == "agree"
        self.void += sample.outcome == "void"
        self.unevaluated += sample.outcome == "unknown" and sample.truth is not None
        if sample.outcome == "differ":
            self.difference = sample
        elif sample.outcome in _FAULTS:
            self.failure = self.failure or sample
        elif sample.outcome == "beyond":
            self.beyond.append(sample)


def stages(pair: Pair) -> Iterator[Comparison]:
    """The comparison after each point.

    Smooth integrals and series are worked out at fewer points, and at the rest only tested for divergence.
    """
    both = sp.Tuple(pair.truth, pair.printed)
    is_nested = any(parts(series.body, Series) for series in parts(both, Series))
    # mpmath differentiates an incomplete gamma function numerically, at several times the precision.
    is_long = pair.costly or is_nested or any(tail.args[0] != 0 for tail in parts(both, IncompleteGamma))
    wanted = COUNT if not is_long else 2 * BLOCK if parts(both, _KINKS) else BLOCK
    comparison, tried = Comparison(), 0
    for index in range(COUNT):
        is_enough = comparison.agreed >= wanted or tried >= 3 * wanted
        if not is_enough or pair.is_lopsided(index):
            comparison.record(sample := pair.sample(index))
            tried += sample.outcome not in ("beyond", "void")
            yield comparison
        # A difference says more than a failure, so the first block is searched for one.
        if comparison.difference or (comparison.failure and index + 1 >= BLOCK):
            return
    if not comparison.agreed:
        comparison.failure = comparison.failure or _nowhere_finite(pair, comparison)
    yield comparison


def _nowhere_finite(pair: Pair, comparison: Comparison) -> Sample | None:
    """No condition can save a finite formula for a quantity that is finite at no point."""
    for sample in comparison.beyond[:BLOCK] if len(comparison.beyond) + comparison.void == COUNT else ():
        point = pair.space.point(sample.index)
        if pair.claimed.state(point) == "finite":
            return Sample("finite", sample.index, sample.truth, evaluate(pair.printed, point).real)
    return None


def compare(pair: Pair) -> Comparison:
    *_, last = stages(pair)
    return last
