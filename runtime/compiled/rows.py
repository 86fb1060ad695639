"""Sorts a sample's rows by kind and standardises them, ready for the likelihood kernels."""

import math

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.numerics import log, select
from entrofit.runtime.numerics.jit import compiled, either_way, frugal, inline, internal

KINDS = ("exact", "right", "left", "interval")
EXACT, RIGHT, LEFT, INTERVAL, CERTAIN, OUTSIDE = range(6)
FAILURES = 1 << EXACT | 1 << LEFT | 1 << INTERVAL
# The columns of the rows. UPPER may be left out if there is no interval.
T, UPPER, WEIGHT = 0, 1, -1

_FRAME_ROWS = 512


@inline
def _kind(lower: float, upper: float, low: float, high: float) -> int:
    outside = (upper <= low) | (lower >= high) | ((lower < low) & (lower > -np.inf))
    outside |= (upper > high) & (upper < np.inf)
    open_below, open_above = lower <= low, upper >= high
    censored = INTERVAL - open_below - 2 * open_above + 4 * (open_below & open_above)
    return max(OUTSIDE * outside, censored * (lower != upper))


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


@internal
def _to_line(x: Floats, low: float, high: float, origin: float, log_unit: float) -> None:
    """The change of variable from the support to the standardised line, in place."""
    if high < np.inf:
        for i in range(len(x)):
            x[i] = math.log((x[i] - low) / (high - x[i]))
    elif low > -np.inf:
        for i in range(len(x)):
            x[i] = log(x[i] - low) - log_unit
    else:
        factor = math.exp(-log_unit)
        for i in range(len(x)):
            x[i] = (x[i] - origin) * factor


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
        # No branch depends on the kind, which a processor cannot predict. The weight may overwrite UPPER.
        data[T, at], data[UPPER, at] = select(kind == LEFT, upper[i], lower[i]), upper[i]
        data[WEIGHT, at] = weights[i] if len(weights) else 1.0
    # Exact failures say where the distribution is, whereas a censored time can be anywhere.
    typical = starts[RIGHT] if starts[RIGHT] > (low == -np.inf) else starts[CERTAIN]
    origin, log_unit = _frame(data[T], typical, starts[CERTAIN], low, high, shifts, scales)
    _to_line(data[T, : starts[CERTAIN]], low, high, origin, log_unit)
    _to_line(data[UPPER, starts[INTERVAL] : starts[CERTAIN]], low, high, origin, log_unit)
    return origin, log_unit


@inline
def _frame(
    x: Floats, typical: int, count: int, low: float, high: float, shifts: bool, scales: bool
) -> tuple[float, float]:
    """The origin and the log unit, from the first `typical` times. A few hundred of them are enough."""
    some, mean = np.empty(min(typical, _FRAME_ROWS)), 0.0
    for i in range(len(some)):
        some[i] = x[i * typical // len(some)]
    _to_line(some, low, high, 0.0, 0.0)
    for t in some:
        mean += t / len(some)
    if low > -np.inf:
        return 0.0, mean if scales else 0.0
    origin, spread = mean if shifts else 0.0, 0.0
    for i in range(count):
        spread += abs(x[i] - origin) / count
    return origin, math.log(spread) if scales and spread > 0 else 0.0
