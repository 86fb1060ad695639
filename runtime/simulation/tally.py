"""Sums from which a row's figures follow. They add across tasks, so no replicate is kept."""

import math
from dataclasses import dataclass

import numpy as np

from entrofit.runtime.arrays import Floats


@dataclass(frozen=True)
class Outcomes:
    """One estimator's results for one target, with NaN where there is none."""

    values: Floats
    lower: Floats | None
    upper: Floats | None
    problem: str | None
    """The first reason for a NaN."""


@dataclass(frozen=True)
class Tally:
    sums: Floats
    """A line of `sums_of` for each row of a cell."""
    problems: tuple[str | None, ...]

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.sums + other.sums, tuple(a or b for a, b in zip(self.problems, other.problems, strict=True))
        )


def sums_of(outcomes: Outcomes, truth: float) -> list[float]:
    errors = outcomes.values[np.isfinite(outcomes.values)] - truth
    squares = errors * errors
    sums = [len(errors), errors.sum(), squares.sum(), (squares * squares).sum()]
    if outcomes.lower is None or outcomes.upper is None:
        return [*sums, 0, 0, 0, 0]
    lengths = outcomes.upper - outcomes.lower
    lengths = lengths[~np.isnan(lengths)]
    covered = int(np.count_nonzero((outcomes.lower <= truth) & (truth <= outcomes.upper)))
    return [*sums, len(lengths), covered, lengths.sum(), (lengths * lengths).sum()]


def _mean(count: float, total: float, squares: float) -> tuple[float, float]:
    """With its Monte Carlo standard error."""
    mean = total / count if count else math.nan
    variance = (squares - total * mean) / (count - 1) if count > 1 else math.nan
    return mean, math.sqrt(max(variance, 0.0) / count) if math.isfinite(variance) else math.nan


def figures(sums: Floats, truth: float, replicates: int, has_interval: bool) -> dict[str, float]:
    count, errors, squares, fourths, intervals, covered, lengths, square_lengths = sums.tolist()
    bias = _mean(count, errors, squares)
    means = {
        "mean": (truth + bias[0], bias[1]),
        "bias": bias,
        "mse": _mean(count, squares, fourths),
        "coverage": _mean(intervals, covered, covered),
        "length": _mean(intervals, lengths, square_lengths),
    }
    found = {"true_value": truth} | {name: value for name, (value, _) in means.items()}
    found |= {f"{name}_se": error for name, (_, error) in means.items()}
    missing = {
        "undefined": replicates - int(count),
        "undefined_intervals": (replicates - int(intervals)) * has_interval,
    }
    return found | {"replicates": replicates} | missing
