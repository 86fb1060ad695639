"""A few weighted rows that stand for a large sample: roughly for a start, or to rounding for costly rows."""

from collections.abc import Callable
from copy import copy
from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts2

from entrofit.runtime.arrays import Floats
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.numerics.jit import compiled
from entrofit.runtime.samples.sorting import END, INTERVAL, LEFT, RIGHT, UPPER, WEIGHT, T

# A sample with more rows than this is searched through about _KEPT_ROWS of each kind.
LARGE, _KEPT_ROWS = 20_000, 2000
_BINS, _FEWEST_PAIRS = 160, 50
# Nodes in each bin, and the fewer that check them. The gap that is allowed is a share of the sums' size.
_NODES, _CHECKING_NODES, _GAP = 8, 6, 1e-12

# The centres of the bins in use, half their width, and a row for each moment in those units.
_Bins = tuple[Floats, float, Floats]


def condensed(one: Likelihood) -> Likelihood:
    """A batch of one, with its rows binned by value, or sampled if they have covariates.

    Its fit is only a start, from which the caller must climb on the whole sample.
    """

    def few(rows: Floats, kind: int) -> Floats:
        if rows.shape[1] <= _KEPT_ROWS or kind > INTERVAL:
            return rows[:, :_KEPT_ROWS]
        if one.settings is not None:
            return _sampled(rows)
        # Equal bins need no sorting, but a row must be one place, and the law must have no narrow part.
        is_smooth = kind < INTERVAL and not (one.family.unbounded or one.family.several_peaks)
        bins = _bins(rows, 3) if is_smooth and rows[WEIGHT].min() > 0 else None
        part = _pairs(rows, bins) if bins else None
        return _grouped(rows, [T, UPPER] if kind == INTERVAL else [T]) if part is None else part

    return _with_rows(one, few)


def at_nodes(one: Likelihood, count: int = _NODES) -> Likelihood:
    """A batch of one without covariates, whose left- and right-censored rows are moved to nodes in bins.

    Its sums are those of the polynomials through each bin's nodes, and are good if `nodes_suffice`.
    """
    return _with_rows(one, lambda rows, kind: _nodes(rows, count) if kind in (RIGHT, LEFT) else rows)


def nodes_suffice(one: Likelihood, fine: Likelihood, us: Floats) -> bool:
    """Whether `fine`, which is `at_nodes(one)`, has the same jet at a point as fewer nodes have."""
    jet, coarse = fine.jets(us, 3), at_nodes(one, _CHECKING_NODES).jets(us, 3)
    return bool((abs(jet - coarse) <= _GAP * (abs(jet) + abs(fine.columns[WEIGHT]).sum())).all())


def _with_rows(one: Likelihood, replacement: Callable[[Floats, int], Floats]) -> Likelihood:
    parts: list[Floats] = []
    starts = np.zeros_like(one.starts)
    for term, kind in np.ndindex(starts.shape[1], END):
        first, last = one.starts[0, term, kind : kind + 2].tolist()
        part = replacement(one.columns[:, first:last], kind)
        starts[0, term, kind : kind + 2] = sum(p.shape[1] for p in parts) + np.array([0, part.shape[1]])
        parts.append(part)
    found = copy(one)
    found.columns, found.starts = np.concatenate(parts, axis=1), starts
    return found


def _sampled(rows: Floats) -> Floats:
    """One row at random from each of equal runs. Every k-th row would be no sample if the rows alternate."""
    shares = (np.arange(_KEPT_ROWS) + np.random.default_rng(0).random(_KEPT_ROWS)) / _KEPT_ROWS
    part: Floats = rows.take((shares * rows.shape[1]).astype(np.int64), axis=1)
    part[WEIGHT] *= rows.shape[1] / _KEPT_ROWS
    return part


def _grouped(rows: Floats, ends: list[int]) -> Floats:
    """A row at the mean of each bin. Bins are narrow and hold few values each, so a rare part survives."""
    keys, count = (rows[WEIGHT] > 0).astype(np.int64), int((_KEPT_ROWS / 2) ** (1 / len(ends)))
    for places in rows[ends]:
        distinct = np.unique(places)
        cuts = np.union1d(
            distinct[:: 1 + len(distinct) // count], np.linspace(distinct[0], distinct[-1], count)
        )
        keys = keys * (len(cuts) + 1) + np.searchsorted(cuts, places, "right")
    groups = np.unique(keys, return_inverse=True)[1]
    weights = np.asarray(np.bincount(groups, rows[WEIGHT]), np.float64)
    means = [np.bincount(groups, places * rows[WEIGHT]) / weights for places in rows[ends]]
    part = _as_rows(means[0], weights, rows)
    part[ends] = means
    return part


def _pairs(rows: Floats, bins: _Bins) -> Floats | None:
    """Two rows for each bin, with its mean and its spread. Their fit is then a step from the sample's."""
    centres, half, (total, first, second) = bins
    if len(total) < _FEWEST_PAIRS:
        return None
    mean = first / total
    spread = np.sqrt(np.maximum(second / total - mean**2, 0.0))
    return _as_rows(centres + half * np.array([mean - spread, mean + spread]), np.tile(total / 2, 2), rows)


def _nodes(rows: Floats, count: int) -> Floats:
    """Each bin's nodes are weighted to have the same moments as its rows.

    They include its ends. A tail is monotone, so it then cannot change within a bin unseen.
    """
    if (bins := _bins(rows, count)) is None:
        return rows
    centres, half, moments = bins
    return _as_rows(centres + half * chebpts2(count)[:, None], _weighing(count) @ moments, rows)


@cache
def _weighing(count: int) -> Floats:
    return np.asarray(np.linalg.inv(np.vander(chebpts2(count), increasing=True).T), np.float64)


def _as_rows(places: Floats, weights: Floats, like: Floats) -> Floats:
    part = np.empty((len(like), places.size))
    part[:], part[WEIGHT] = places.ravel(), weights.ravel()
    return part


def _bins(rows: Floats, count: int) -> _Bins | None:
    """None for rows that are few, or all in one place."""
    low, high = (rows[T].min(), rows[T].max()) if rows.shape[1] > _KEPT_ROWS else (0.0, 0.0)
    if not 0 < high - low < np.inf:
        return None
    sums = _moments(rows[T], rows[WEIGHT], low, _BINS / (high - low), tuple(range(count)))
    used, half = np.flatnonzero(sums.any(axis=1)), (high - low) / (2 * _BINS)
    return low + half * (2 * used + 1), half, sums[used].T


@compiled
def _moments(ts: Floats, weights: Floats, low: float, scale: float, orders: tuple[int, ...]) -> Floats:
    """The length of a tuple is known to the compiler, which unrolls the inner loop."""
    sums: Floats = np.zeros((_BINS, len(orders)))
    for i in range(len(ts)):
        place, term = (ts[i] - low) * scale, weights[i]
        at = min(int(place), _BINS - 1)
        within, row = 2 * (place - at) - 1, np.uint64(at)
        for order in range(len(orders)):
            sums[row, order] += term
            term *= within
    return sums
