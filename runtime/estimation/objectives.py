"""Each objective as weighted rows, so that the same kernels and the same search serve all of them."""

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import DataError
from entrofit.runtime.samples import Sample

# The lower ends, the upper ends and the weights, which are all 1 if there are none.
Rows = tuple[Floats, Floats, Floats]

# A spacing narrower than this, relative to its ends, has lost most of its digits and counts as a tie.
_TIE = 1e-9


def likelihood_rows(sample: Sample, support: tuple[float, float]) -> Rows:
    if sample.truncation is None:
        return sample.lower, sample.upper, sample.weights
    return _within_window((sample.lower, sample.upper, sample.counts), sample.truncation, support)


def _within_window(rows: Rows, window: tuple[Floats, Floats], support: tuple[float, float]) -> Rows:
    """Each probability is divided by that of the window: a row for it, with a negative weight."""
    lower, upper, weights = rows
    left, right = np.maximum(window[0], support[0]), np.minimum(window[1], support[1])
    exact = lower == upper
    return _join(
        (
            np.where(exact, lower, np.maximum(lower, left)),
            np.where(exact, upper, np.minimum(upper, right)),
            weights,
        ),
        (left, right, -weights if len(left) == len(weights) else -weights.sum(keepdims=True)),
    )


def spacings_rows(sample: Sample, support: tuple[float, float]) -> Rows:
    """The product of spacings (Cheng and Amin 1983), times the probability of each censored row.

    The spacing between tied failures is replaced by the density there.
    """
    if sample.truncation is not None and len(sample.truncation[0]) > 1:
        raise DataError('Spacings need one truncation window for all units. Use method="mle".')
    exact = sample.lower == sample.upper
    if not exact.any():
        raise DataError('Spacings need exact failure times, and this sample has none. Use method="mle".')
    order = np.argsort(sample.lower[exact])
    times, counts = sample.lower[exact][order], sample.counts[exact][order]
    edges = np.concatenate(([-np.inf], times, [np.inf]))
    left, right = sample.truncation or (edges[:1], edges[-1:])
    edges[0], edges[-1] = left[0], right[0]
    apart = ~(np.diff(edges) < _TIE * np.minimum(abs(edges[:-1]), abs(edges[1:]))) & (np.diff(edges) > 0)
    closest = np.append(times, times[-1])
    rows = _join(
        (np.where(apart, edges[:-1], closest), np.where(apart, edges[1:], closest), np.ones(len(apart))),
        (times[counts > 1], times[counts > 1], counts[counts > 1] - 1),
        (sample.lower[~exact], sample.upper[~exact], sample.counts[~exact]),
    )
    return rows if sample.truncation is None else _within_window(rows, sample.truncation, support)


def _join(*parts: Rows) -> Rows:
    lower, upper, weights = (np.concatenate(column) for column in zip(*parts, strict=True))
    for column in (lower, upper, weights):
        column.setflags(write=False)  # as a sample's are, so that Numba compiles one version
    return lower, upper, weights
