"""Joins an integrand, which is a kernel in log f, log F and log S, to the family that gives those three.

The result is called as any kernel is, so the usual rules integrate it. Its theta is the family's u, the peak,
the two ends of the support, and then the integrand's constants.
"""

import math
from functools import cache
from typing import Any

import numpy as np
from numba import carray

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.kernels.jets import jet_size
from entrofit.runtime.kernels.loading import Kernels
from entrofit.runtime.numerics import calls, expit, softplus
from entrofit.runtime.numerics.calls import RECORD_SIZE, run
from entrofit.runtime.numerics.jit import callback, compiled
from entrofit.runtime.numerics.linear import hessian_entry

# The family's kernels for the integrand's first variables. Any later ones are the family's own parameters.
FORMS = ("exact", "left", "right")

# Where the support moves, these give the last three.
_MOVING = ("log_jacobian", "position", "log_position")

_COUNT, _VARIABLES, _CONSTANTS = calls.COUNT, calls.JET, calls.SLOT
_RECORDS = 2 + len(FORMS) + len(_MOVING)


def joined(family: Kernels, integrand: Kernels, name: str, derivatives: int | None) -> Ints:
    """A guide if `derivatives` is None. Otherwise the sums of the integrand's square, and of its jet."""
    order, count, module = derivatives or 0, len(family.module.PARAMETERS), integrand.module
    records = np.zeros((_RECORDS, RECORD_SIZE), np.int64)
    head = records[0]
    head[calls.TAILS], head[calls.PER_ROW] = _caller().address, derivatives is None
    head[calls.RESULTS], head[_COUNT], head[_CONSTANTS] = (
        1 + jet_size(count, order),
        count,
        len(module.CONSTANTS),
    )
    head[_VARIABLES] = len(FORMS) + count * module.HAS_PARAMETERS
    moves = "position_0" in family
    records[1] = integrand[
        f"{name}_{'size' if derivatives is None else 'moving_2' if moves and order else order}"
    ]
    for row, form in enumerate(_MOVING if moves else (), 2 + len(FORMS)):
        records[row] = family[f"{form}_{order}"]
    for row, form in enumerate(FORMS, 2):
        if form in module.INTEGRANDS[name]:
            records[row] = family[f"{form}_{order}"]
    return records.ravel()


@compiled
def _place(t: float, low: float, high: float, inputs: Floats) -> float:
    """Fills in x, the log of its size and its sign, and returns log dx/dt."""
    if high < np.inf:
        x, log_slope = low + (high - low) * expit(t), math.log(high - low) - softplus(t) - softplus(-t)
        log_size = math.log(abs(x)) if low else math.log(high) - softplus(-t)
    elif low > -np.inf:
        x, log_slope = low + math.exp(t), t
        log_size = math.log(abs(x)) if low and t < 700 else t
    else:
        x, log_slope, log_size = t, 0.0, math.log(abs(t) + 1e-300)
    inputs[0], inputs[1], inputs[2] = x, log_size, -1.0 if x < 0 else 1.0
    return log_slope


@compiled
def _add_chained(outer: Floats, inner: Floats, count: int, weight: float, out: Floats) -> None:
    """Adds the derivatives in u of a function whose variables have the jets in the rows of `inner`."""
    for a in range(len(inner)):
        # A variable that the function ignores may have overflowed.
        for j in range(1, inner.shape[1] if outer[1 + a] else 0):
            out[j] += weight * outer[1 + a] * inner[a, j]
        for b in range(len(inner)):
            second = weight * outer[hessian_entry(len(inner), min(a, b), max(a, b))]
            for i in range(count if second else 0):
                for j in range(i, count):
                    out[hessian_entry(count, i, j)] += second * inner[a, 1 + i] * inner[b, 1 + j]


def _call_joined(pointer: Any, theta: Any, ts: Any, uppers: Any, weights: Any, n: int, out: Any) -> None:
    records = carray(pointer, (_RECORDS, RECORD_SIZE))
    head = records[0]
    count, variables, size = head[_COUNT], head[_VARIABLES], head[calls.RESULTS] - 1
    u, row, total = np.empty(count), np.empty(2), np.zeros(size + 1)
    moving = len(_MOVING) if records[_RECORDS - 1, calls.ADDRESS] else 0
    inner, inputs = np.zeros((variables + moving, size)), np.empty(variables + 4 + head[_CONSTANTS])
    outer = np.empty(records[1, calls.RESULTS])
    for j in range(count):
        u[j] = theta[j]
    for j in range(variables - len(FORMS)):
        inner[len(FORMS) + j, min(1 + j, size - 1)] = 1.0
        inner[len(FORMS) + j, 0] = u[j]
    for j in range(head[_CONSTANTS]):
        inputs[variables + 4 + j] = theta[count + 3 + j]
    for i in range(n):
        row[0], row[1] = ts[i], 1.0
        for a in range(variables):
            if a < len(FORMS) and records[2 + a, calls.ADDRESS]:
                run(records[2 + a], u, row, row, row[1:], 1, inner[a])
            inputs[a] = inner[a, 0]
        log_slope = _place(row[0], theta[count + 1], theta[count + 2], inputs[variables + 1 :])
        for a in range(moving):
            run(records[2 + len(FORMS) + a], u, row, row, row[1:], 1, inner[variables + a])
            inputs[variables + a] = inner[variables + a, 0]
        if moving:
            log_slope, inputs[variables + 3] = inputs[variables], -1.0 if inputs[variables + 1] < 0 else 1.0
        inputs[variables] = log_slope - (0.0 if head[calls.PER_ROW] else theta[count])
        run(records[1], inputs, row, row, row, 0, outer)
        if head[calls.PER_ROW]:
            out[i] = outer[0]
            continue
        total[0], total[1] = total[0] + weights[i] * outer[0] ** 2, total[1] + weights[i] * outer[0]
        if size > 1:
            _add_chained(outer, inner, count, weights[i], total[1:])
    for j in range(0 if head[calls.PER_ROW] else size + 1):
        out[j] = total[j]


@cache
def _caller() -> Any:
    return callback(_call_joined, calls.KERNEL_WITH_TAILS)
