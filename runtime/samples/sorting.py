"""Sorts the rows of a batch of samples by kind and standardises them, ready for the likelihood kernels."""

import math
from typing import Any, NamedTuple

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.numerics import accumulate, log, select
from entrofit.runtime.numerics.intrinsics import keep_apart
from entrofit.runtime.numerics.jit import allocation_free, expanded, internal
from entrofit.runtime.samples.rows import Rows

# The first four have kernels. A CERTAIN row says nothing, and an OUTSIDE one is outside the support.
EXACT, RIGHT, LEFT, INTERVAL, CERTAIN, OUTSIDE, END = range(7)
# The columns. Without covariates SETTING is left out, and so is UPPER if there is no interval.
T, UPPER, SETTING, WEIGHT = 0, 1, 2, -1

_TYPICAL_ROWS = 512


class Standardisation(NamedTuple):
    """The ends of the support, and whether each sample chooses its own origin and its own unit."""

    low: float
    high: float
    shifts: bool = False
    scales: bool = False
    origin: float = 0.0
    log_unit: float = 0.0
    """These two hold where it chooses neither."""


ON_THE_LINE = Standardisation(-math.inf, math.inf)


# What is kept of each sample: its units, and the log Jacobian that they give its exact rows' likelihood.
SUMMARY = np.dtype([("origin", np.float64), ("log_unit", np.float64), ("log_jacobian", np.float64)])


class SortedRows(NamedTuple):
    columns: Floats
    starts: Ints
    """Where each kind of row starts among the columns, indexed by sample, by term and by kind."""
    kinds: int
    """A bit for each kind of row that any sample has."""
    summaries: Any


def sort_rows(rows: Rows, offsets: Ints, how: Standardisation, columns: Floats | None = None) -> SortedRows:
    """Sample i has the rows from offsets[i] to offsets[i + 1]. `columns`, if given, has room for UPPER."""
    size, length = len(offsets) - 1, offsets.item(-1) - offsets.item(0)
    starts, summaries = np.empty((size, 1, END + 1), np.int64), np.empty(size, SUMMARY)
    scratch = np.empty(length if length < _TYPICAL_ROWS else _TYPICAL_ROWS)
    given = (*rows, offsets, *how)
    # NumPy asks for huge pages for a large array, and Numba does not.
    columns = np.empty((2, length)) if columns is None else columns
    kinds = _sort(*given, columns, starts, summaries, scratch)
    if kinds >> INTERVAL & 1 and len(columns) < 3:
        _sort(*given, columns := np.empty((3, length)), starts, summaries, scratch)
    return SortedRows(columns, starts, kinds, summaries)


def with_settings(rows: Rows, offsets: Ints, how: Standardisation, settings: Ints) -> SortedRows:
    """The same with each row's setting of the covariates, which a first sorting carries as a weight."""
    labels: Floats = np.add(settings, 1.0, dtype=np.float64)
    columns = np.zeros((4, offsets.item(-1) - offsets.item(0)))
    if rows.weights.size:
        labels = np.where(rows.weights != 0, labels, 0.0)
    sort_rows(rows._replace(weights=labels).flattened(), offsets, how, columns[: SETTING + 1])
    columns[SETTING] -= 1
    return sort_rows(rows, offsets, how, columns)


@expanded
def _kind(lower: float, upper: float, weight: float, how: Standardisation) -> int:
    """Each kind is multiplied by its own condition, as a processor cannot predict a branch on them."""
    open_below, open_above = lower <= how.low, upper >= how.high
    outside = (upper <= how.low) | (lower >= how.high)
    outside |= ((lower < how.low) & (lower > -np.inf)) | ((upper > how.high) & (upper < np.inf))
    if_closed_below = INTERVAL + (RIGHT - INTERVAL) * open_above
    if_open_below = LEFT + (CERTAIN - LEFT) * open_above
    kind = (if_open_below if open_below else if_closed_below) * (lower != upper)  # EXACT is 0
    return CERTAIN if weight == 0 else max(kind, OUTSIDE * outside)


@allocation_free
def first_outside(lower: Floats, upper: Floats, how: Standardisation) -> int:
    for i in range(len(lower)):
        if _kind(lower[i], upper[i], 1.0, how) == OUTSIDE:
            return i
    return -1


@allocation_free
def _sort(
    lower: Floats,
    upper: Floats,
    weights: Floats,
    offsets: Ints,
    low: float,
    high: float,
    shifts: bool,
    scales: bool,
    origin: float,
    log_unit: float,
    columns: Floats,
    all_starts: Ints,
    summaries: Any,
    scratch: Floats,
) -> int:
    """Returns a bit for each kind present. It only counts once it meets an interval that has no column.

    Records come apart here, as Python passes them to compiled code more slowly than their fields.
    """
    how, kinds = Standardisation(low, high, shifts, scales, origin, log_unit), 0
    for sample in range(len(all_starts)):
        first, last, starts = offsets[sample], offsets[sample + 1], all_starts[sample, 0]
        rows = Rows(lower[first:last], upper[first:last], weights[first:last])
        starts[EXACT] = first - offsets[0]
        kinds |= _count(rows, how, starts)
        if kinds >> INTERVAL & 1 and len(columns) < 3:
            continue
        total = _place(rows, how, starts, columns)
        times = columns[T, starts[EXACT] : starts[CERTAIN]]
        if shifts or scales:
            origin, log_unit = _choose_units(times, starts[RIGHT] - starts[EXACT], how, scratch)
        _to_line(times, how, origin, log_unit)
        _to_line(columns[UPPER, starts[INTERVAL] : starts[CERTAIN]], how, origin, log_unit)
        summary = summaries[sample]
        summary["origin"], summary["log_unit"], summary["log_jacobian"] = origin, log_unit, -log_unit * total
    return kinds


@expanded
def _count(rows: Rows, how: Standardisation, starts: Ints) -> int:
    """Fills `starts` after its first entry, and returns a bit for each kind present."""
    lower, upper, weights = rows
    exact = right = left = interval = outside = kinds = 0  # scalars, so that the loop is vectorised
    if lower.ctypes.data == upper.ctypes.data and not len(weights):  # a complete sample shares its ends
        for i in range(len(lower)):
            exact += (how.low < lower[i]) & (lower[i] < how.high)
        outside = len(lower) - exact
    else:
        for i in range(len(lower)):
            kind = _kind(lower[i], upper[i], weights[i] if len(weights) else 1.0, how)
            exact, right, left = exact + (kind == EXACT), right + (kind == RIGHT), left + (kind == LEFT)
            interval, outside = interval + (kind == INTERVAL), outside + (kind == OUTSIDE)
    counts = exact, right, left, interval, len(lower) - exact - right - left - interval - outside, outside
    for kind in range(END):
        starts[kind + 1] = starts[kind] + counts[kind]
        kinds |= (counts[kind] > 0) << kind
    return kinds


@expanded
def _place(rows: Rows, how: Standardisation, starts: Ints, columns: Floats) -> float:
    """Copies one sample's rows to their places, and returns the weight of the exact ones."""
    lower, upper, weights = rows
    times, counts, total = columns[T, starts[EXACT] :], columns[WEIGHT, starts[EXACT] :], 0.0
    if starts[RIGHT] == starts[END] and not len(weights):
        for i in range(len(lower)):
            times[i], counts[i] = lower[i], 1.0
    elif starts[LEFT] == starts[END]:  # with exact and right-censored rows alone, two counters are enough
        exact, right = 0, starts[RIGHT] - starts[EXACT]
        for i in range(len(lower)):
            failed = lower[i] == upper[i]
            at = right + failed * (exact - right)
            times[at], counts[at] = lower[i], weights[i] if len(weights) else 1.0
            exact, right = exact + failed, right + 1 - failed
    else:
        first = starts[EXACT]
        for i in range(len(lower)):
            weight = weights[i] if len(weights) else 1.0
            kind = _kind(lower[i], upper[i], weight, how)
            at = starts[kind]
            starts[kind] += 1
            columns[T, at], columns[UPPER, at] = select(kind == LEFT, upper[i], lower[i]), upper[i]
            columns[WEIGHT, at] = weight  # which overwrites UPPER where that column is left out
        for kind in range(END):  # each start has moved on to the next one
            starts[kind], first = first, starts[kind]
    for i in range(starts[RIGHT] - starts[EXACT] if len(weights) else 0):
        total = accumulate(total, 1.0, counts[i])
    return total if len(weights) else float(starts[RIGHT] - starts[EXACT])


@internal
def _to_line(x: Floats, how: Standardisation, origin: float, log_unit: float) -> None:
    """The change of variable from the support to the standardised line, in place."""
    keep_apart()
    low, high = how.low, how.high
    if high < np.inf:
        for i in range(len(x)):
            x[i] = math.log((x[i] - low) / (high - x[i]))
    elif low > -np.inf:
        for i in range(len(x)):
            x[i] = log(x[i] - low) - log_unit
    elif origin or log_unit:
        factor = math.exp(-log_unit)
        for i in range(len(x)):
            x[i] = (x[i] - origin) * factor


@expanded
def _choose_units(x: Floats, exact: int, how: Standardisation, scratch: Floats) -> tuple[float, float]:
    """The origin and the log unit, from a few hundred of the times, of which the first are `exact`."""
    # Exact failures say where the distribution is, whereas a censored time can be anywhere.
    typical = exact if exact > (how.low == -np.inf) else len(x)
    some, mean = scratch[:typical], 0.0
    for i in range(len(some)):
        some[i] = x[i * typical // len(some)]
    _to_line(some, how, 0.0, 0.0)
    for t in some:
        mean += t / len(some)
    if how.low > -np.inf:
        return 0.0, mean if how.scales else 0.0
    origin, spread = mean if how.shifts else 0.0, 0.0
    for time in x:
        spread += abs(time - origin) / len(x)
    return origin, math.log(spread) if how.scales and spread > 0 else 0.0
