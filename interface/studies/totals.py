"""Sums from which a row's figures follow. They add across tasks, so no replicate is kept."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.estimation.batches import EstimateBatch


@dataclass(frozen=True)
class Totals:
    sums: Floats
    """For each row of a cell, the eight sums that `figures` names. Checkpoints hold them in that order."""
    problems: tuple[str | None, ...]

    def __add__(self, other: "Totals") -> "Totals":
        return Totals(
            self.sums + other.sums, tuple(a or b for a, b in zip(self.problems, other.problems, strict=True))
        )


def totals_of(estimates: Sequence[Sequence[EstimateBatch]], truths: Sequence[float]) -> Totals:
    """From each row's estimates, in batches."""
    sums = [_sums(batches, truth) for batches, truth in zip(estimates, truths, strict=True)]
    problems = (
        next(filter(None, (batch.problems.first for batch in batches)), None) for batches in estimates
    )
    return Totals(np.array(sums), tuple(problems))


def _sums(batches: Sequence[EstimateBatch], truth: float) -> list[float]:
    values = np.concatenate([batch.value for batch in batches])
    errors = values[np.isfinite(values)] - truth
    squares = errors * errors
    sums = [len(errors), errors.sum(), squares.sum(), (squares * squares).sum()]
    ends = [(batch.lower, batch.upper) for batch in batches if batch.lower is not None]
    if not ends:
        return [*sums, 0, 0, 0, 0]
    lower, upper = map(np.concatenate, zip(*ends, strict=True))
    lengths = (upper - lower)[~np.isnan(upper - lower)]
    covered = int(np.count_nonzero((lower <= truth) & (truth <= upper)))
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
