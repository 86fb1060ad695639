"""Sorts a sample's rows by kind and standardises them, ready for the likelihood kernels."""

import math

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.numerics import accumulate, log
from entrofit.runtime.numerics.jit import compiled, either_way, frugal, inline

KINDS = ("exact", "right", "left", "interval")
EXACT, RIGHT, LEFT, INTERVAL, CERTAIN, OUTSIDE = range(6)
FAILURES = 1 << EXACT | 1 << LEFT | 1 << INTERVAL
# The columns of the rows. UPPER may be left out if there is no interval.
T, UPPER, WEIGHT = 0, 1, -1


@inline
def _kind(lower: float, upper: float, low: float, high: float) -> int:
    outside = (upper <= low) | (lower >= high) | ((lower < low) & (lower > -np.inf))
    outside |= (upper > high) & (upper < np.inf)
    open_below, open_above = lower <= low, upper >= high
    censored = INTERVAL - open_below - 2 * open_above + 4 * (open_below & open_above)
    return OUTSIDE if outside else censored * (lower != upper)


@compiled
def first_outside(lower: Floats, upper: Floats, low: float, high: float) -> int:
    for i in range(len(lower)):
        if _kind(lower[i], upper[i], low, high) == OUTSIDE:
            return i
    return -1


@frugal
def count_kinds(lower: Floats, upper: Floats, low: float, high: float, starts: Ints) -> int:
    """Fills `starts` with where each kind will start, and returns a bit for each kind present."""
    exact = right = left = interval = outside = 0  # scalars, so that the loop is vectorised
    for i in range(len(lower)):
        kind = _kind(lower[i], upper[i], low, high)
        exact, right, left = exact + (kind == EXACT), right + (kind == RIGHT), left + (kind == LEFT)
        interval, outside = interval + (kind == INTERVAL), outside + (kind == OUTSIDE)
    certain = len(lower) - exact - right - left - interval - outside
    starts[0] = present = 0
    for kind, count in enumerate((exact, right, left, interval, certain, outside)):
        starts[kind + 1] = starts[kind] + count
        present |= (count > 0) << kind
    return present


@inline
def to_line(x: Floats, low: float, high: float) -> None:
    """The change of variable from the support to the whole line, in place."""
    if high < np.inf:
        for i in range(len(x)):
            x[i] = math.log((x[i] - low) / (high - x[i]))
    elif low > -np.inf:
        for i in range(len(x)):
            x[i] = log(x[i] - low)


@either_way
def build_rows(
    lower: Floats, upper: Floats, weights: Floats, low: float, high: float, shifts: bool, scales: bool
) -> tuple[Floats, Ints, int, float, float]:
    """The columns, where each kind starts, a bit for each kind present, the origin and the log unit.

    Empty `weights` are all 1. Rows that say nothing, or lie outside the support, go last. From Python
    this is interpreted, because NumPy asks for huge pages for a large array and Numba does not.
    """
    starts = np.empty(OUTSIDE + 2, np.int64)
    present = count_kinds(lower, upper, low, high, starts)
    data = np.empty((2 + (present >> INTERVAL & 1), len(lower)))
    origin, log_unit = _fill(lower, upper, weights, low, high, shifts, scales, data, starts)
    return data, starts, present, origin, log_unit


@compiled
def _fill(
    lower: Floats,
    upper: Floats,
    weights: Floats,
    low: float,
    high: float,
    shifts: bool,
    scales: bool,
    data: Floats,
    starts: Ints,
) -> tuple[float, float]:
    cursor = np.empty(OUTSIDE + 1, np.int64)
    for kind in range(OUTSIDE + 1):
        cursor[kind] = starts[kind]
    for i in range(len(lower)):
        kind = _kind(lower[i], upper[i], low, high)
        at = cursor[kind]
        cursor[kind] += 1
        data[T, at] = upper[i] if kind == LEFT else lower[i]
        data[WEIGHT, at] = weights[i] if len(weights) else 1.0
        if kind == INTERVAL:
            data[UPPER, at] = upper[i]
    t, ends = data[T, : starts[CERTAIN]], data[UPPER, starts[INTERVAL] : starts[CERTAIN]]
    to_line(t, low, high)
    to_line(ends, low, high)
    origin, log_unit = _frame(data, starts, low == -np.inf, shifts, scales)
    shift, factor = (origin, math.exp(-log_unit)) if low == -np.inf else (log_unit, 1.0)
    for column in (t, ends):
        for i in range(len(column)):
            column[i] = (column[i] - shift) * factor
    return origin, log_unit


@inline
def _frame(data: Floats, starts: Ints, on_line: bool, shifts: bool, scales: bool) -> tuple[float, float]:
    # Exact failures say where the distribution is, whereas a censored time can be anywhere.
    count = starts[RIGHT] if starts[RIGHT] > on_line else starts[CERTAIN]
    t, total = data[T], 0.0
    for i in range(count):
        total = accumulate(total, 1.0 / count, t[i])
    if not on_line:
        return 0.0, total if scales else 0.0
    origin, spread = total if shifts else 0.0, 0.0
    for i in range(starts[CERTAIN]):
        spread += abs(t[i] - origin) / starts[CERTAIN]
    return origin, math.log(spread) if scales and spread > 0 else 0.0
