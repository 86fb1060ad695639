"""Calls a kernel of a family whose tails have no closed form, after integrating for each row."""

import math
from functools import cache
from typing import Any

import numpy as np
from numba import carray

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.numerics import calls
from entrofit.runtime.numerics.calls import call
from entrofit.runtime.numerics.intrinsics import spend
from entrofit.runtime.numerics.jit import callback, compiled
from entrofit.runtime.numerics.quadrature import Domain, integrate

OF_SEVERAL_PEAKS = 2
"""In place of 1 in a record's IS_DENSITY."""

_BLOCK = 2048
_TOLERANCE = 1e-9  # between two rules; the error of the finer one is about its square


def _lobatto(count: int) -> Floats:
    """Nodes and weights on (0, 1)."""
    polynomial = np.polynomial.Legendre.basis(count - 1)
    nodes = np.concatenate([[-1.0], polynomial.deriv().roots(), [1.0]])
    return np.array([(nodes + 1) / 2, 1 / (count * (count - 1) * polynomial(nodes) ** 2)])


# A rule with nodes at its ends cannot overlook a peak that lies close to one.
_RULES = np.hstack([_lobatto(count) for count in (4, 8, 16, 32)])


@compiled
def _next_centre(centres: Floats, t: float, side: float) -> float:
    """The nearest one beyond t on a side, which is infinite if there is none."""
    nearest = side * np.inf
    for centre in centres:
        if side * t < side * centre < side * nearest:
            nearest = centre
    return nearest


@compiled
def _beyond(record: Ints, theta: Floats, centres: Floats, t: float, side: float, jet: Floats) -> float:
    """As `integrate`, on one side of t.

    The rule resolves a feature of any width at the start of its domain. So each gap between two centres is
    integrated in two halves, from its ends inwards.
    """
    guide, integrand = np.zeros(calls.RECORD_SIZE, np.int64), np.zeros(calls.RECORD_SIZE, np.int64)
    guide[calls.ADDRESS], integrand[calls.ADDRESS] = record[calls.GUIDE], record[calls.INTEGRAND]
    part, scale, way, length = np.empty(len(jet)), -np.inf, side, 0.0
    for j in range(len(jet)):
        jet[j] = 0.0
    while length < np.inf:
        following = _next_centre(centres, t, side) if way == side else t
        length = abs(following - t) / 2 if way == side else length
        domain = Domain(guide, theta, t, way, record[calls.ON_LINE] != 0, length)
        peak = integrate(domain, integrand, len(theta) - 1, part)
        if not peak < np.inf:
            return peak
        larger = max(scale, peak)
        for j in range(len(jet)):
            jet[j] = jet[j] * math.exp(scale - larger) + part[j] * math.exp(peak - larger)
        scale, t, way = larger, following, -way
    return scale


@compiled
def _tail(record: Ints, theta: Floats, centres: Floats, t: float, inputs: Floats) -> None:
    """Fills the inputs for one end: the log of the scale, the side, and the scaled integral's jet."""
    jet = inputs[2 : 2 + record[calls.JET]]
    for side in (1.0, -1.0):
        if side < 0 or record[calls.IS_DENSITY]:
            peak = _beyond(record, theta, centres, t, side, jet)
            inputs[0], inputs[1] = peak if peak < np.inf else np.nan, side
            if peak + math.log(jet[0]) < -math.log(2):  # the smaller tail keeps the digits of both
                break
    if record[calls.IS_DENSITY] == OF_SEVERAL_PEAKS:  # then the other tail must hold all the rest
        rest = np.empty(len(jet))
        other = math.exp(_beyond(record, theta, centres, t, -inputs[1], rest)) * rest[0]
        if not abs(math.exp(inputs[0]) * jet[0] + other - 1) < 1e-7:
            inputs[0] = np.nan


@compiled
def _extend(record: Ints, theta: Floats, start: float, t: float, inputs: Floats, work: Floats) -> bool:
    """Carries the inputs from `start` to t, and says whether that could be done to full accuracy."""
    size, count = record[calls.JET], 4
    jet, coarse, fine, ts, weights = inputs[2:], work[0], work[1], work[2], work[3]
    theta[-1], settled = inputs[0], False
    while not settled and count <= 32:
        for i in range(count):
            ts[i] = start + (t - start) * _RULES[0, count - 4 + i]
            weights[i] = abs(t - start) * _RULES[1, count - 4 + i]
        call(record[calls.INTEGRAND], (theta, ts, ts, weights, count, fine))
        spend(1 + count // 8)
        settled = count > 4
        for j in range(size):
            settled &= abs(fine[j] - coarse[j]) < _TOLERANCE * (jet[0] + fine[0] + abs(jet[j] + fine[j]))
            coarse[j] = fine[j]
        count *= 2
    for j in range(size):
        jet[j] += fine[j]
    is_smaller = not record[calls.IS_DENSITY] or inputs[0] + math.log(jet[0]) < -math.log(2)
    return settled and is_smaller and jet[0] < 1e30 and abs(inputs[0]) < 1e4


@compiled
def _tails(record: Ints, theta: Floats, ts: Floats) -> Floats:
    """The inputs for each place. Working inwards from both ends, each tail is the last one plus a piece."""
    size = 2 + record[calls.JET]
    found, work = np.full((len(ts), size), np.nan), np.zeros((4, max(size, 32)))
    order, is_done, centres = (
        np.argsort(ts),
        np.zeros(len(ts), np.bool_),
        np.empty(record[calls.CENTRE_COUNT]),
    )
    if len(centres):
        call(record[calls.CENTRES], (theta, centres, centres, centres, np.int64(0), centres))
    for side in (-1, 1):
        last = -1
        for i in order[::-side]:
            if is_done[i] or not abs(ts[i]) < np.inf:
                continue
            if last >= 0 and side * _next_centre(centres, ts[last], -1.0 * side) > side * ts[i]:
                last = -1  # a fixed rule could step over a narrow peak
            if last >= 0:
                for j in range(size):
                    found[i, j] = found[last, j]
            if last < 0 or not (ts[i] == ts[last] or _extend(record, theta, ts[last], ts[i], found[i], work)):
                _tail(record, theta, centres, ts[i], found[i])
            is_done[i] = True
            if found[i, 1] != side and side < 0:
                break
            last = i if found[i, 1] == side and record[calls.IS_DENSITY] != OF_SEVERAL_PEAKS else -1
    return found


def _call_with_tails(pointer: Any, theta: Any, ts: Any, uppers: Any, weights: Any, n: int, out: Any) -> None:
    record = carray(pointer, calls.RECORD_SIZE)
    slot, size, ends = record[calls.SLOT], 2 + record[calls.JET], record[calls.ENDS]
    outer, inner = np.full(slot + 2 * size, np.nan), np.empty(record[calls.COUNT] + 1)
    for j in range(slot):
        outer[j] = theta[j]
    for j in range(len(inner) - 1):
        inner[j] = theta[j]
    row, part = np.empty(4), np.empty(record[calls.RESULTS])
    for j in range(n if record[calls.PER_ROW] else len(part)):
        out[j] = 0.0
    for first in range(0, n, _BLOCK):
        places, row[2] = np.empty(ends * min(_BLOCK, n - first)), 1.0
        for k in range(len(places)):
            places[k] = row[0] = uppers[first + k // ends] if k % ends else ts[first + k // ends]
            if record[calls.PLACE]:
                call(record[calls.PLACE], (inner, row, row, row[2:], np.int64(1), places[k:]))
        inputs = _tails(record, inner, places)
        for i in range(first, first + len(places) // ends):
            row[0], row[1], row[2] = ts[i], uppers[i], weights[i]
            for j in range(ends * size):
                outer[slot + j] = inputs[(i - first) * ends + j // size, j % size]
            call(record[calls.ADDRESS], (outer, row, row[1:], row[2:], np.int64(1), part))
            for j in range(len(part)):
                out[i if record[calls.PER_ROW] else j] += part[j]


@cache
def tail_integrator() -> Any:
    return callback(_call_with_tails, calls.KERNEL_WITH_TAILS)
