"""Whether two formulas agree. A difference counts only if it stands far above the arithmetic's own noise."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import sympy as sp

from ..language.nodes import parts
from .arithmetic import Divergent, Unknown, Value, mp
from .evaluation import evaluate, is_costly
from .points import BLOCK, COUNT, Point, Space

DIGITS = 30
_AGREED = mp.mpf(10) ** -DIGITS
_DISTINCT = mp.mpf(10) ** -20
"""The least relative difference that refutes an integral or a series, whose error is only estimated."""
_MARGIN = 10**4
_ENOUGH = 3
_KINKS = (sp.Abs, sp.sign, sp.Max, sp.Min, sp.floor)


@dataclass(frozen=True)
class Sample:
    """The two formulas at one point. On another "branch" the printed one is right in its real part."""

    outcome: Literal["agree", "differ", "branch", "unreal", "divergent", "unknown"]
    index: int = 0
    truth: Value = None
    printed: Value = None


@dataclass(frozen=True)
class Pair:
    truth: sp.Expr
    printed: sp.Expr
    space: Space
    conditions: tuple[sp.Expr, ...] = ()
    up_to: str = ""
    over: frozenset[sp.Symbol] = frozenset()
    """The variables that a free constant or factor may not depend on."""

    def points(self, index: int) -> tuple[Point, ...]:
        point = self.space.point(index)
        return (point, self.space.moved(index, self.over)) if self.up_to else (point,)

    def sample(self, index: int) -> Sample:
        points = self.points(index)
        try:
            if not all(self._is_defined(p) for p in points):
                return Sample("unknown")
        except Unknown:
            return Sample("unknown")
        try:
            return self._judge(index, points)
        except Divergent:
            return Sample(
                "divergent", index, self.relative([evaluate(self.truth, p) for p in points]).real, mp.inf
            )
        except (Unknown, ZeroDivisionError):
            return Sample("unknown")

    def _is_defined(self, point: Point) -> bool:
        margins = (evaluate(condition, point) for condition in self.conditions)
        return all(margin.real > 0 for margin in margins) and _is_real(evaluate(self.truth, point))

    def _values(self, points: tuple[Point, ...], noisy: bool) -> tuple[Value, Value]:
        truth, printed = ([evaluate(f, point, noisy) for point in points] for f in (self.truth, self.printed))
        return self.relative(truth), self.relative(printed)

    def relative(self, values: list[Value]) -> Value:
        """The value at the first point. Comparing it with the second removes a free constant or factor."""
        if not self.up_to:
            return values[0]
        return values[0] - values[1] if self.up_to == "constant" else values[0] / values[1]

    def _judge(self, index: int, points: tuple[Point, ...]) -> Sample:
        truth, printed = self._values(points, noisy=False)
        gap, size = abs(truth - printed), max(abs(truth), abs(printed))
        if gap <= _AGREED * size:
            return Sample("agree", index, truth, printed)
        noise = sum(
            abs(a - b) for a, b in zip((truth, printed), self._values(points, noisy=True), strict=True)
        )
        if gap <= _MARGIN * noise:
            return Sample("agree" if gap <= _AGREED else "unknown", index, truth, printed)
        if self.costly and gap <= _DISTINCT * size:
            return Sample("unknown")
        if _is_real(printed):
            return Sample("differ", index, truth.real, printed.real)
        # A real cube root, and log|a|, are often printed without the absolute value.
        if abs(abs(truth) - abs(printed)) <= _AGREED * size:
            return Sample("unknown")
        is_log = abs(truth - printed.real) <= _AGREED * size
        return Sample("branch" if is_log else "unreal", index, truth.real, printed)

    @cached_property
    def costly(self) -> bool:
        return is_costly(self.truth) or is_costly(self.printed)


def _is_real(value: Value) -> bool:
    return bool(abs(value.imag) <= _AGREED * abs(value.real))


@dataclass
class Comparison:
    agreed: int = 0
    difference: Sample | None = None
    undefined: list[Sample] = field(default_factory=list)
    """Points at which the truth has a real value and the printed formula has none."""

    @property
    def counterexample(self) -> Sample | None:
        """A formula with no value in part of the range may be meant for the rest, so that refutes nothing."""
        hopeless = not self.agreed and len(self.undefined) >= _ENOUGH
        return self.difference or (self.undefined[0] if hopeless else None)

    @property
    def holds(self) -> bool:
        return self.agreed >= _ENOUGH and not self.difference and not self.unreal

    @property
    def unreal(self) -> bool:
        return any(sample.outcome == "unreal" for sample in self.undefined)


def stages(pair: Pair) -> Iterator[Comparison]:
    """The comparison after each point. Smooth integrals and series are tested at fewer."""
    kinked = any(parts(side, _KINKS) for side in (pair.truth, pair.printed))
    wanted = COUNT if not pair.costly else 2 * BLOCK if kinked else BLOCK
    comparison = Comparison()
    for index in range(min(COUNT, 3 * wanted)):
        sample = pair.sample(index)
        comparison.agreed += sample.outcome == "agree"
        if sample.outcome == "differ":
            comparison.difference = sample
        elif sample.outcome in ("branch", "unreal", "divergent"):
            comparison.undefined.append(sample)
        yield comparison
        if comparison.difference or comparison.agreed == wanted:
            return


def compare(pair: Pair) -> Comparison:
    *_, last = stages(pair)
    return last
