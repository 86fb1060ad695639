"""Sorts the rows of a batch of samples by kind and standardises them, ready for the likelihood kernels."""

import math
from typing import NamedTuple

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.numerics import accumulate, log, select
from entrofit.runtime.numerics.jit import allocation_free, compiled, inline, internal
from entrofit.runtime.samples.rows import Rows

# The first four have kernels. A CERTAIN row says nothing, and an OUTSIDE one is outside the support.
EXACT, RIGHT, LEFT, INTERVAL, CERTAIN, OUTSIDE, END = range(7)
# The columns. UPPER is left out if there is no interval.
T, UPPER, WEIGHT = 0, 1, -1

_TYPICAL_ROWS = 512


class Standardisation(NamedTuple):
    """The ends of the support, and whether each sample chooses its own origin and its own unit."""

    low: float
    high: float
    shifts: bool
    scales: bool


ON_THE_LINE = Standardisation(-math.inf, math.inf, False, False)


class SortedRows(NamedTuple):
    columns: Floats
    starts: Ints
    """Where each kind of row starts among the columns, indexed by sample, by term and by kind."""
    kinds: int
    """A bit for each kind of row that any sample has."""
    origin: Floats
    log_unit: Floats
    exact_weight: Floats
    """Each sample's total over its exact rows, whose densities depend on the unit."""


def sort_rows(
    rows: Rows, offsets: Ints, how: Standardisation, origin: float = 0.0, log_unit: float = 0.0
) -> SortedRows:
    """Sample i has the rows from offsets[i] to offsets[i + 1]. Unless `how` chooses, the given units hold."""
    size = len(offsets) - 1
    starts = np.empty((size, 1, END + 1), np.int64)
    kinds = _count(rows, offsets, how, starts)
    # NumPy asks for huge pages for a large array, and Numba does not.
    columns = np.empty((2 + (kinds >> INTERVAL & 1), starts[-1, 0, END]))
    found = SortedRows(columns, starts, kinds, np.empty(size), np.empty(size), np.empty(size))
    _fill(rows, offsets[0], how, origin, log_unit, found)
    return found


@inline
def _kind(lower: float, upper: float, weight: float, how: Standardisation) -> int:
    """Written as selections and not as branches, which a processor cannot predict."""
    open_below, open_above = lower <= how.low, upper >= how.high
    outside = (upper <= how.low) | (lower >= how.high)
    outside |= ((lower < how.low) & (lower > -np.inf)) | ((upper > how.high) & (upper < np.inf))
    kind = RIGHT if open_above else INTERVAL
    kind = LEFT if open_below else kind
    kind = CERTAIN if open_below & open_above else kind
    kind = EXACT if lower == upper else kind
    kind = OUTSIDE if outside else kind
    return CERTAIN if weight == 0 else kind


@allocation_free
def first_outside(lower: Floats, upper: Floats, how: Standardisation) -> int:
    for i in range(len(lower)):
        if _kind(lower[i], upper[i], 1.0, how) == OUTSIDE:
            return i
    return -1


@allocation_free
def _count(rows: Rows, offsets: Ints, how: Standardisation, starts: Ints) -> int:
    """Fills `starts`, and returns a bit for each kind present."""
    kinds = 0
    for sample in range(len(starts)):
        first, last = offsets[sample], offsets[sample + 1]
        lower, upper, weights = rows.lower[first:last], rows.upper[first:last], rows.weights[first:last]
        exact = right = left = interval = outside = 0  # scalars, so that the loop is vectorised
        for i in range(len(lower)):
            kind = _kind(lower[i], upper[i], weights[i] if len(weights) else 1.0, how)
            exact, right, left = exact + (kind == EXACT), right + (kind == RIGHT), left + (kind == LEFT)
            interval, outside = interval + (kind == INTERVAL), outside + (kind == OUTSIDE)
        certain = len(lower) - exact - right - left - interval - outside
        starts[sample, 0, EXACT] = first - offsets[0]
        for kind, count in enumerate((exact, right, left, interval, certain, outside)):
            starts[sample, 0, kind + 1] = starts[sample, 0, kind] + count
            kinds |= (count > 0) << kind
    return kinds


@compiled
def _fill(
    rows: Rows, skipped: int, how: Standardisation, origin: float, log_unit: float, out: SortedRows
) -> None:
    cursor, typical, columns = np.empty(END, np.int64), np.empty(_TYPICAL_ROWS), out.columns
    for sample in range(len(out.starts)):
        starts = out.starts[sample, 0]
        _place(rows, skipped, how, starts, cursor, columns)
        times = columns[T, starts[EXACT] : starts[CERTAIN]]
        if how.shifts or how.scales:
            origin, log_unit = _choose_units(times, starts[RIGHT] - starts[EXACT], how, typical)
        _to_line(times, how, origin, log_unit)
        _to_line(columns[UPPER, starts[INTERVAL] : starts[CERTAIN]], how, origin, log_unit)
        total = 0.0
        for weight in columns[WEIGHT, starts[EXACT] : starts[RIGHT]]:
            total = accumulate(total, 1.0, weight)
        out.origin[sample], out.log_unit[sample], out.exact_weight[sample] = origin, log_unit, total


@internal
def _place(
    rows: Rows, skipped: int, how: Standardisation, starts: Ints, cursor: Ints, columns: Floats
) -> None:
    """Copies one sample's rows to their places."""
    first, last = skipped + starts[EXACT], skipped + starts[END]
    lower, upper, weights = rows.lower[first:last], rows.upper[first:last], rows.weights[first:last]
    if starts[RIGHT] == starts[END]:  # a complete sample needs no sorting
        times, counts = columns[T, starts[EXACT] :], columns[WEIGHT, starts[EXACT] :]
        for i in range(len(lower)):
            times[i], counts[i] = lower[i], weights[i] if len(weights) else 1.0
        return
    for kind in range(END):
        cursor[kind] = starts[kind]
    for i in range(len(lower)):
        weight = weights[i] if len(weights) else 1.0
        kind = _kind(lower[i], upper[i], weight, how)
        at = cursor[kind]
        cursor[kind] += 1
        columns[T, at], columns[UPPER, at] = select(kind == LEFT, upper[i], lower[i]), upper[i]
        columns[WEIGHT, at] = weight  # which overwrites UPPER where that column is left out


@internal
def _to_line(x: Floats, how: Standardisation, origin: float, log_unit: float) -> None:
    """The change of variable from the support to the standardised line, in place."""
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


@inline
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
