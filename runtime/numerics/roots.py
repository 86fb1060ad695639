"""Quantiles by root finding, for families that have no formula for them."""

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.numerics.calls import run
from entrofit.runtime.numerics.jit import compiled, internal

_CLOSE = 2e-15
_TABLE, _SECANT_STEPS = 512, 3


@internal
def find_root(kernel: Ints, theta: Floats, value: float, cell: Floats) -> float:
    """The t at which the rising kernel has the given value, or NaN. `cell` is scratch of size 2.

    Secant steps are fast because the kernel is nearly linear. A bracket keeps them safe.
    """
    low, high, t = -np.inf, np.inf, 0.0
    last, last_miss, reach, width = np.nan, np.nan, 1.0, np.inf
    for step in range(400):
        cell[0] = t
        run(kernel, theta, cell, cell, cell, 1, cell[1:])
        miss = cell[1] - value
        if abs(miss) <= _CLOSE * max(1.0, abs(value)):
            return t
        # A formula that has overflowed is far out in a tail, beyond the last point that gave a number.
        low, high = (t, high) if miss < 0 or (miss != miss and t < last) else (low, t)
        guess = t - miss * (t - last) / (miss - last_miss)
        if abs(guess - t) <= 1e-15 * abs(t) and abs(miss) < 1e-9:
            return float(guess)
        if high - low <= 4e-16 * abs(t):
            return t if abs(miss) < 1e-3 else np.nan
        if high - low == np.inf:
            guess = (
                guess
                if low < guess < high and abs(guess - t) < reach
                else t + (reach if t == low else -reach)
            )
            reach *= 4
        elif not low < guess < high or (step % 6 == 5 and high - low > width / 2):
            guess = (low + high) / 2
        width = high - low if step % 6 == 5 else width
        if miss == miss:
            last, last_miss = t, miss
        t = guess
    return np.nan


@compiled
def find_roots(kernel: Ints, thetas: Floats, values: Floats) -> Floats:
    """`thetas` has one row for each value, or one for all of them."""
    ts, cell = np.empty(len(values)), np.empty(2)
    for i in range(len(values)):
        ts[i] = find_root(kernel, thetas[min(i, len(thetas) - 1)], values[i], cell)
    return ts


@compiled
def find_many_roots(kernel: Ints, theta: Floats, values: Floats) -> Floats:
    """For one law: a table gives close guesses, and a few secant steps are taken on all at once."""
    size, cell = len(values), np.empty(2)
    lowest, highest = np.inf, -np.inf
    for value in values:
        lowest, highest = min(lowest, value), max(highest, value)
    first, last = find_root(kernel, theta, lowest, cell), find_root(kernel, theta, highest, cell)
    grid, table = np.empty(_TABLE), np.empty(_TABLE)
    for j in range(_TABLE):
        grid[j] = first + (last - first) * j / (_TABLE - 1)
    run(kernel, theta, grid, grid, grid, _TABLE, table)
    ts, before, before_miss, found = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    for i in range(size):
        j, half = 0, _TABLE // 2
        while half:
            j += half * (table[j + half] <= values[i])
            half //= 2
        j = min(j, _TABLE - 2)
        before[i], before_miss[i] = grid[j], table[j] - values[i]
        ts[i] = grid[j] - before_miss[i] * (grid[j + 1] - grid[j]) / (table[j + 1] - table[j])
    for _ in range(_SECANT_STEPS):
        run(kernel, theta, ts, ts, ts, size, found)
        for i in range(size):
            t, miss = ts[i], found[i] - values[i]
            step = miss * (t - before[i]) / (miss - before_miss[i])
            ts[i] = t if abs(miss) <= _CLOSE * max(1.0, abs(values[i])) else t - step
            before[i], before_miss[i] = t, miss
    for i in range(size):
        if not (abs(before_miss[i]) < 1e-10 and abs(ts[i] - before[i]) < 1e-9 * (last - first)):
            ts[i] = find_root(kernel, theta, values[i], cell)
    return ts
