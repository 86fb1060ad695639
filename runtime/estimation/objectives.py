"""Each objective as weighted rows, so that the same kernels and the same search serve all of them.

Rows lie along the last axis, so a function here takes one sample or a block of simulated ones.
"""

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import DataError
from entrofit.runtime.samples import Sample

# The lower ends, the upper ends and the weights. One sample's weights may be empty, for all 1.
Rows = tuple[Floats, Floats, Floats]
# The left and the right truncation times: one of each, or one for each row.
Window = tuple[Floats, Floats]

# A spacing narrower than this, relative to its ends, has lost most of its digits and counts as a tie.
_TIE = 1e-9


def likelihood_rows(sample: Sample, support: tuple[float, float]) -> Rows:
    if sample.truncation is None:
        return sample.lower, sample.upper, sample.weights
    return _as_sample(within_window((sample.lower, sample.upper, sample.counts), _window(sample, support)))


def spacings_rows(sample: Sample, support: tuple[float, float]) -> Rows:
    if sample.truncation is not None and len(sample.truncation[0]) > 1:
        raise DataError('Spacings need one truncation window for all units. Use method="mle".')
    if not sample.n_failures:
        raise DataError('Spacings need exact failure times, and this sample has none. Use method="mle".')
    window = _window(sample, support)
    return _as_sample(within_window(spacings((sample.lower, sample.upper, sample.counts), window), window))


def within_window(rows: Rows, window: Window | None) -> Rows:
    """Each probability is divided by that of the window: a row for it, with a negative weight."""
    if window is None:
        return rows
    (lower, upper, weights), (left, right) = rows, window
    exact = lower == upper
    seen = np.where(exact, lower, np.maximum(lower, left)), np.where(exact, upper, np.minimum(upper, right))
    divisors = -weights.sum(axis=-1, keepdims=True) if len(left) == 1 else -weights
    return join((*seen, weights), (left, right, divisors))


def spacings(rows: Rows, window: Window | None) -> Rows:
    """The product of spacings (Cheng and Amin 1983), times the probability of each censored row.

    The spacing between tied failures is replaced by the density there.
    """
    lower, upper, weights = rows
    exact = lower == upper
    times = np.where(exact & (weights > 0), lower, np.inf)
    order = np.argsort(times, axis=-1)
    times, repeats = (
        np.take_along_axis(a, order, axis=-1) for a in (times, exact * np.maximum(weights - 1, 0))
    )
    left, right = (np.broadcast_to(end, times[..., :1].shape) for end in window or (-np.inf, np.inf))
    starts, ends = (
        np.concatenate([left, times], axis=-1),
        np.concatenate([np.minimum(times, right), right], axis=-1),
    )
    with np.errstate(invalid="ignore"):
        tied = (starts == ends) | (ends - starts < _TIE * np.minimum(abs(starts), abs(ends)))
    gaps = np.where(tied, ends, starts), ends, (starts < np.inf).astype(np.float64)
    return join(gaps, (times, times, repeats), (lower, upper, weights * ~exact))


def join(*parts: Rows) -> Rows:
    columns = zip(*(np.broadcast_arrays(*part) for part in parts), strict=True)
    lower, upper, weights = (np.concatenate(column, axis=-1) for column in columns)
    return lower, upper, weights


def _window(sample: Sample, support: tuple[float, float]) -> Window | None:
    ends = sample.truncation
    return None if ends is None else (np.maximum(ends[0], support[0]), np.minimum(ends[1], support[1]))


def _as_sample(rows: Rows) -> Rows:
    lower, upper, weights = (column[rows[2] != 0] for column in rows)
    return read_only((lower, upper, weights))


def read_only(rows: Rows) -> Rows:
    """As a sample's rows are, so that Numba compiles one version of each driver."""
    for column in rows:
        column.setflags(write=False)
    return rows
