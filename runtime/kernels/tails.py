"""Calls a kernel of a family whose tails have no closed form, after integrating for each row."""

import math
from functools import cache
from typing import Any

import numpy as np
from numba import carray

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.numerics import calls
from entrofit.runtime.numerics.calls import call
from entrofit.runtime.numerics.jit import callback, compiled
from entrofit.runtime.numerics.quadrature import Domain, integrate

OF_SEVERAL_PEAKS = 2
"""In place of 1 in a record's IS_DENSITY."""


@compiled
def _tail(record: Ints, theta: Floats, t: float, inputs: Floats) -> None:
    """Fills the inputs for one end: the log of the scale, the side, and the scaled integral's jet."""
    guide, integrand = np.zeros(calls.RECORD_SIZE, np.int64), np.zeros(calls.RECORD_SIZE, np.int64)
    guide[calls.ADDRESS], integrand[calls.ADDRESS] = record[calls.GUIDE], record[calls.INTEGRAND]
    jet = inputs[2 : 2 + record[calls.JET]]
    for side in (1.0, -1.0):
        if side < 0 or record[calls.IS_DENSITY]:
            domain = Domain(guide, theta, t, side, record[calls.ON_LINE] != 0)
            peak = integrate(domain, integrand, len(theta) - 1, jet)
            inputs[0], inputs[1] = peak if peak < np.inf else np.nan, side
            if peak + math.log(jet[0]) < -math.log(2):  # the smaller tail keeps the digits of both
                break
    if record[calls.IS_DENSITY] == OF_SEVERAL_PEAKS:  # then the other tail must hold all the rest
        rest, domain = np.empty(len(jet)), Domain(guide, theta, t, -inputs[1], record[calls.ON_LINE] != 0)
        other = math.exp(integrate(domain, integrand, len(theta) - 1, rest)) * rest[0]
        if not abs(math.exp(inputs[0]) * jet[0] + other - 1) < 1e-7:
            inputs[0] = np.nan


def _call_with_tails(pointer: Any, theta: Any, ts: Any, uppers: Any, weights: Any, n: int, out: Any) -> None:
    record = carray(pointer, calls.RECORD_SIZE)
    slot, size = record[calls.SLOT], 2 + record[calls.JET]
    outer, inner = np.full(slot + 2 * size, np.nan), np.empty(record[calls.COUNT] + 1)
    for j in range(slot):
        outer[j] = theta[j]
    for j in range(len(inner) - 1):
        inner[j] = theta[j]
    row, part = np.empty(5), np.empty(record[calls.RESULTS])
    row[4] = 1.0  # after a row come a place and its weight
    for j in range(n if record[calls.PER_ROW] else len(part)):
        out[j] = 0.0
    for i in range(n):
        row[0], row[1], row[2] = ts[i], uppers[i], weights[i]
        for end in range(record[calls.ENDS]):
            row[3] = row[end]
            if record[calls.PLACE]:
                call(record[calls.PLACE], (inner, row[end:], row, row[4:], np.int64(1), row[3:]))
            if abs(row[3]) < np.inf:
                _tail(record, inner, row[3], outer[slot + end * size :])
        call(record[calls.ADDRESS], (outer, row, row[1:], row[2:], np.int64(1), part))
        for j in range(len(part)):
            out[i if record[calls.PER_ROW] else j] += part[j]


@cache
def tail_integrator() -> Any:
    return callback(_call_with_tails, calls.KERNEL_WITH_TAILS)
