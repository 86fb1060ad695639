"""Linear algebra on an information matrix of a few rows, where a call to LAPACK would be the whole cost."""

import math

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.numerics.jit import inline, internal

# A pivot below this share of its diagonal entry has lost nearly all of its digits.
_SINGULAR = 1e-13


@inline
def hessian_entry(count: int, i: int, j: int) -> int:
    """Where a jet in `count` variables keeps the second derivative in i <= j."""
    return 1 + count + i * count - i * (i - 1) // 2 + j - i


@internal
def factorise(jet: Floats, count: int, free: Ints, damping: float, factor: Floats) -> bool:
    """The Cholesky factor of minus the Hessian in the free variables, with damping on its diagonal.

    False if that is not positive definite. The test does not depend on the variables' scales.
    """
    for i in range(len(free)):
        for j in range(i + 1):
            entry = -jet[hessian_entry(count, free[j], free[i])] + (damping if i == j else 0.0)
            rest = entry
            for m in range(j):
                rest -= factor[i, m] * factor[j, m]
            if i > j:
                factor[i, j] = rest / factor[j, j]
            elif rest > _SINGULAR * abs(entry):
                factor[i, i] = math.sqrt(rest)
            else:
                return False
    return True


@internal
def solve(factor: Floats, vector: Floats) -> None:
    """Solves the factorised system, in place."""
    size = len(vector)
    for i in range(size):
        for j in range(i):
            vector[i] -= factor[i, j] * vector[j]
        vector[i] /= factor[i, i]
    for i in range(size - 1, -1, -1):
        for j in range(i + 1, size):
            vector[i] -= factor[j, i] * vector[j]
        vector[i] /= factor[i, i]


@internal
def copy(source: Floats, target: Floats) -> None:
    """Assigning to a slice would compile NumPy's broadcasting, which takes seconds."""
    for i in range(len(source)):
        target[i] = source[i]


@internal
def invert(factor: Floats, free: Ints, column: Floats, covariance: Floats) -> float:
    """Puts the inverse in the free rows and columns of `covariance`, and returns its trace."""
    trace = 0.0
    for i in range(len(free)):
        for j in range(len(free)):
            column[j] = i == j
        solve(factor, column)
        for j in range(len(free)):
            covariance[free[i], free[j]] = column[j]
        trace += column[i]
    return trace
