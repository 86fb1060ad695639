"""A few weighted rows that stand for a large sample, whose fit is a start for the sample's own."""

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.numerics.jit import compiled
from entrofit.runtime.samples.sorting import END, INTERVAL, WEIGHT, T

_KEPT_ROWS = 2000
_BINS, _FEWEST_PAIRS = 160, 50


def condensed(one: Likelihood) -> Likelihood:
    """Changes a batch of one. Its rows are binned where they can be, and otherwise thinned."""
    parts: list[Floats] = []
    starts = np.zeros_like(one.starts)
    for term, kind in np.ndindex(starts.shape[1], END):
        first, last = one.starts[0, term, kind : kind + 2].tolist()
        rows = one.columns[:, first:last]
        # Binning needs a row to be one place and nothing more, and a law with no narrow part.
        can_bin = kind < INTERVAL and one.settings is None and not one.family.unbounded
        part = _binned(rows) if can_bin and last - first > _KEPT_ROWS else None
        if part is None:
            part = rows[:, :: 1 + (last - first) // _KEPT_ROWS].copy()
            part[WEIGHT] *= (last - first) / max(part.shape[1], 1)
        starts[0, term, kind : kind + 2] = sum(p.shape[1] for p in parts) + np.array([0, part.shape[1]])
        parts.append(part)
    one.columns, one.starts = np.concatenate(parts, axis=1), starts
    return one


def _binned(rows: Floats) -> Floats | None:
    """Two rows for each bin, with its mean and its spread. Their fit is then a step from the sample's."""
    low, high = rows[T].min(), rows[T].max()
    if not (0 < high - low < np.inf and rows[WEIGHT].min() > 0):
        return None
    sums = _moments(rows[T], rows[WEIGHT], low, _BINS / (high - low))
    total, first, second = sums[sums[:, 0] > 0].T
    if len(total) < _FEWEST_PAIRS:
        return None
    mean = first / total
    spread = np.sqrt(np.maximum(second / total - mean**2, 0.0))
    part = np.empty((len(rows), 2 * len(total)))
    part[:] = low + np.append(mean - spread, mean + spread) * (high - low) / _BINS
    part[WEIGHT] = np.tile(total / 2, 2)
    return part


@compiled
def _moments(ts: Floats, weights: Floats, low: float, scale: float) -> Floats:
    """Each bin's weighted sums of 1, of the place in bins, and of its square."""
    sums = np.zeros((_BINS + 1, 3))
    for i in range(len(ts)):
        place, weight = (ts[i] - low) * scale, weights[i]
        at = np.uint64(np.int64(place))
        sums[at, 0] += weight
        sums[at, 1] += weight * place
        sums[at, 2] += weight * place * place
    return sums
