"""An estimate of one target."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """A number that does not exist or cannot be trusted is NaN, and `problem` says why."""

    target: str
    method: str
    loss: str | None = None
    value: float = math.nan
    stderr: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    problem: str | None = None
    interval: str | None = None
    """The kind of interval that `lower` and `upper` are the ends of."""
    level: float | None = None
