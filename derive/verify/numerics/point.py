"""The values at which a formula is evaluated."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import sympy as sp

from ..language.nodes import FAILURES, SIZE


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

    def but(self, changes: Mapping[sp.Symbol, float]) -> Self:
        return replace(self, values=tuple((dict(self.values) | dict(changes)).items()))
