"""The QR decomposition of a design's columns, a chunk of rows at a time.

LAPACK would copy the whole design, and on so narrow a matrix its threads cost more than they save.
"""

import math

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.numerics import accumulate
from entrofit.runtime.numerics.jit import compiled

_CHUNK = 256


@compiled
def triangular_factor(columns: Floats, order: Ints, shares: Floats) -> Floats:
    """R for the columns in this order, by modified Gram-Schmidt. Rows weigh their `shares`, or equally."""
    count, rows = columns.shape
    upper, work = np.zeros((count, count)), np.empty((count, count + _CHUNK))
    for start in range(0, rows, _CHUNK):
        size = min(_CHUNK, rows - start)
        for j in range(count):  # the factor so far stands for all the earlier rows
            given, line = columns[order[j], start:], work[j, count:]
            for i in range(count):
                work[j, i] = upper[i, j]
            for i in range(size):
                line[i] = given[i] * math.sqrt(shares[start + i] if len(shares) else 1 / rows)
        for j in range(count):
            unit, square = work[j, : count + size], 0.0
            for i in range(len(unit)):
                square = accumulate(square, unit[i], unit[i])
            upper[j, j] = math.sqrt(square)
            for m in range(j + 1, count):
                other, product = work[m], 0.0
                for i in range(len(unit)):
                    product = accumulate(product, unit[i], other[i])
                share = product / square if square else 0.0
                for i in range(len(unit)):
                    other[i] -= share * unit[i]
                upper[j, m] = share * upper[j, j]
    return upper


@compiled
def solve_columns(upper: Floats, order: Ints, columns: Floats) -> None:
    """Makes Q of the columns, in place."""
    for start in range(0, columns.shape[1], _CHUNK):
        for j in range(len(order)):
            line = columns[order[j], start : start + _CHUNK]
            for m in range(j):
                earlier, share = columns[order[m], start:], upper[m, j]
                for i in range(len(line)):
                    line[i] -= share * earlier[i]
            for i in range(len(line)):
                line[i] /= upper[j, j]
