"""The points at which claims are tested. They are the same for every claim, so integrals are shared."""

import math
import random
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache

import sympy as sp

from .arithmetic import Unknown
from .evaluation import evaluate
from .point import Point

BLOCK = 8
"""Each block of points is a Latin hypercube."""
_SPREADS = (1.3, 2.0, 1.0, 2.5, 3.0, 4.0, 5.0, 7.0)
"""For each block, how far from zero a variable's unconstrained coordinate goes."""
COUNT = BLOCK * len(_SPREADS)
_WHOLE_NUMBERS = 5
"""How far a range of whole numbers is followed towards an infinite end."""


@dataclass(frozen=True)
class Domain:
    """A bounded range is sampled evenly, and one with an infinite end on a log scale."""

    low: float | sp.Expr
    high: float | sp.Expr
    integer: bool = False

    @property
    def formulas(self) -> list[sp.Expr]:
        """The ends that depend on other variables."""
        return [end for end in (self.low, self.high) if isinstance(end, sp.Expr)]


DOMAINS = {"positive": Domain(0, math.inf), "real": Domain(-math.inf, math.inf), "unit": Domain(0, 1)}


@dataclass(frozen=True)
class Space:
    domains: tuple[tuple[sp.Symbol, Domain], ...]
    """Each after those that its ends depend on."""
    times: Domain
    progressive: bool

    def point(self, index: int) -> Point:
        return _point(self, index)

    def tried(self, index: int) -> Point | None:
        """None where the ranges leave no room for a point."""
        try:
            return self.point(index)
        except Unknown:
            return None

    def points(self) -> list[Point]:
        return [point for index in range(COUNT) if (point := self.tried(index))]

    def moved(self, index: int, variables: Collection[sp.Symbol]) -> Point:
        """The same point, but for other values of some variables."""
        other = self.point(index ^ 1).values
        return self.point(index).but({symbol: value for symbol, value in other if symbol in variables})


@cache
def _point(space: Space, index: int) -> Point:
    """Raises `Unknown` where the earlier variables leave a later one no room."""
    rng, spread = random.Random(index), _SPREADS[index // BLOCK]
    values: dict[sp.Symbol, float] = {}
    for symbol, domain in space.domains:
        values[symbol] = _place(_settled(domain, values), _share(symbol.name, index), spread)
        if domain.formulas and symbol.is_positive and values[symbol] <= 0:
            raise Unknown
    span = _settled(space.times, values)
    times = sorted(_place(span, rng.uniform(0.01, 0.99), min(spread, 2.5)) for _ in range(3 + index % 4))
    rows = tuple((time, (2 * k + 1 + index) % 5 if space.progressive else 0) for k, time in enumerate(times))
    return Point.of(values, rows, tuple(_rounded(rng.uniform(0.3, 4)) for _ in range(4)))


def _settled(domain: Domain, values: dict[sp.Symbol, float]) -> Domain:
    if not domain.formulas:
        return domain
    point = Point(tuple(values.items()))
    low, high = (
        float(evaluate(end, point).real) if isinstance(end, sp.Expr) else end
        for end in (domain.low, domain.high)
    )
    if not (math.ceil(low) <= high if domain.integer and math.isfinite(low) else low < high):
        raise Unknown
    return replace(domain, low=low, high=high)


def _share(name: str, index: int) -> float:
    """A place between 0 and 1. Later blocks go to the very ends."""
    block, position = divmod(index, BLOCK)
    stratum = random.Random(f"{name} {block}").sample(range(BLOCK), BLOCK)[position]
    if block and stratum in (0, BLOCK - 1):
        margin = math.pow(0.1, 1 + block / 2)
        return margin if stratum == 0 else 1 - margin
    return (stratum + random.Random(f"{name} at {index}").uniform(0.05, 0.95)) / BLOCK


def _place(domain: Domain, share: float, spread: float) -> float:
    low, high, line = domain.low, domain.high, spread * (2 * share - 1)
    if domain.integer:
        first = math.ceil(max(low, min(high, 0) - _WHOLE_NUMBERS) if math.isinf(low) else low)
        last = first + _WHOLE_NUMBERS * (1 + math.isinf(low)) if math.isinf(high) else math.floor(high)
        return first + int(share * (last - first + 1))
    if math.isinf(high):
        return _rounded(math.sinh(line)) if math.isinf(low) else low + _rounded(math.exp(line))
    if math.isinf(low):
        return high - _rounded(math.exp(line))
    exact = low + share * (high - low)
    return _rounded(exact) if low < _rounded(exact) < high else exact


def _rounded(value: float) -> float:
    """Short, so that a counterexample is easy to retype."""
    return float(f"{value:.4g}")
