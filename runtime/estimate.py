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
    error: float = math.nan
    """The numerical error of `value`: a cautious bound for quadrature, a standard error for MCMC."""
    warning: str | None = None
    """A reservation about an estimate that does exist."""
    resamples: int | None = None
    failed: int | None = None
    """How many of a bootstrap's resamples gave no estimate."""
    exact: float = math.nan
    """For an approximation, the exact value. The command line fills this in, and `distance`."""
    distance: float = math.nan
    """`value` less `exact`, in posterior standard deviations."""
