"""Estimates for each sample of a batch, with the reason for any that is missing."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from entrofit.runtime.arrays import Flags, Floats


class Problems:
    """The first reason why each number of a batch cannot be trusted."""

    def __init__(self, size: int) -> None:
        self.flags: Flags = np.zeros(size, np.bool_)
        self.found: list[tuple[Flags, str]] = []

    def add(self, where: Flags | bool, reason: str) -> None:
        if (new := where & ~self.flags).any():
            self.flags = self.flags | new
            self.found.append((new, reason))

    @property
    def first(self) -> str | None:
        return self.found[0][1] if self.found else None

    def each(self) -> Any:
        """An array with each sample's reason, or None."""
        reasons = np.full(len(self.flags), None)
        for where, reason in self.found:
            reasons[where] = reason
        return reasons


@dataclass
class EstimateBatch:
    """A value that does not exist is NaN. The ends are None if no interval was asked for."""

    value: Floats
    stderr: Floats
    problems: Problems
    lower: Floats | None = None
    upper: Floats | None = None
    error: float = math.nan
    """The numerical error of a single posterior's estimate."""
    resamples: int | None = None
    failed: int | None = None
    """How many of a bootstrap's resamples gave no estimate."""
    warning: str | None = None
    """A reservation about a single fit's interval."""
