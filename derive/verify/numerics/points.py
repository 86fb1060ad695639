"""The points at which claims are tested. They are the same for every claim, so integrals are shared."""

import math
import random
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import sympy as sp

from ..claims import Range
from ..language.nodes import FAILURES, SIZE

BLOCK = 8
"""Each block of points is a Latin hypercube."""
_SPREADS = (1.3, 2.0, 1.0, 2.5, 3.0, 4.0, 5.0, 7.0)
"""For each block, how far from zero a variable's unconstrained coordinate goes."""
COUNT = BLOCK * len(_SPREADS)

Domain = Range
"""A declared range is sampled evenly. One with an infinite end is sampled on a log scale."""

DOMAINS = {"positive": Range(0, math.inf), "real": Range(-math.inf, math.inf), "unit": Range(0, 1)}


@dataclass(frozen=True)
class Point:
    values: tuple[tuple[sp.Symbol, float], ...]
    rows: tuple[tuple[float, int], ...] = ()
    """A sample: each failure time, and the units removed at it."""
    draws: tuple[float, ...] = ()
    """A posterior of the target, which is equally likely to be each."""

    @classmethod
    def of(
        cls,
        values: Mapping[sp.Symbol, float],
        rows: tuple[tuple[float, int], ...],
        draws: tuple[float, ...] = (),
    ) -> Self:
        sizes = {FAILURES: len(rows), SIZE: len(rows) + sum(removed for _, removed in rows)} if rows else {}
        return cls(tuple({**sizes, **values}.items()), rows, draws)


@dataclass(frozen=True)
class Space:
    domains: tuple[tuple[sp.Symbol, Domain], ...]
    times: Domain
    progressive: bool

    def point(self, index: int) -> Point:
        return _point(self, index)

    def moved(self, index: int, variables: Collection[sp.Symbol]) -> Point:
        """The same point, but for other values of some variables."""
        point, other = self.point(index), dict(self.point(index ^ 1).values)
        return replace(point, values=tuple((s, other[s] if s in variables else v) for s, v in point.values))


@cache
def _point(space: Space, index: int) -> Point:
    rng, spread = random.Random(index), _SPREADS[index // BLOCK]
    values = {symbol: _place(domain, _share(symbol.name, index), spread) for symbol, domain in space.domains}
    times = sorted(
        _place(space.times, rng.uniform(0.01, 0.99), min(spread, 2.5)) for _ in range(3 + index % 4)
    )
    rows = tuple((time, (2 * k + 1 + index) % 5 if space.progressive else 0) for k, time in enumerate(times))
    return Point.of(values, rows, tuple(_rounded(rng.uniform(0.3, 4)) for _ in range(4)))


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
        return math.ceil(low) + int(share * (math.floor(high) - math.ceil(low) + 1))
    if math.isinf(high):
        return _rounded(math.sinh(line)) if math.isinf(low) else low + _rounded(math.exp(line))
    exact = low + share * (high - low)
    return _rounded(exact) if low < _rounded(exact) < high else exact


def _rounded(value: float) -> float:
    """Short, so that a counterexample is easy to retype."""
    return float(f"{value:.4g}")
