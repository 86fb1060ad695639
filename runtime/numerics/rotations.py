"""Eigenvalues and triangular roots of a small matrix, by plane rotations."""

import math

from entrofit.runtime.arrays import Floats
from entrofit.runtime.numerics.intrinsics import keep_compact
from entrofit.runtime.numerics.jit import compiled, internal

_MAX_SWEEPS = 40


@internal
def _turn_columns(matrix: Floats, p: int, q: int, cosine: float, sine: float) -> None:
    keep_compact()
    for i in range(len(matrix)):
        a, b = matrix[i, p], matrix[i, q]
        matrix[i, p], matrix[i, q] = cosine * a - sine * b, sine * a + cosine * b


@internal
def diagonalise(symmetric: Floats, columns: Floats, vector: Floats) -> None:
    """By Jacobi's method, in place. The other two arrays turn with it, onto its eigenvectors."""
    keep_compact()
    for _ in range(_MAX_SWEEPS):
        is_diagonal = True
        for q in range(len(vector)):
            for p in range(q):
                first, second, cross = symmetric[p, p], symmetric[q, q], symmetric[p, q]
                if not abs(cross) > 1e-15 * math.sqrt(abs(first)) * math.sqrt(abs(second)):
                    continue
                angle, is_diagonal = math.atan(2 * cross / (second - first)) / 2, False
                cosine, sine = math.cos(angle), math.sin(angle)
                _turn_columns(columns, p, q, cosine, sine)
                _turn_columns(symmetric, p, q, cosine, sine)
                for i in range(len(vector)):
                    symmetric[p, i], symmetric[q, i] = symmetric[i, p], symmetric[i, q]
                symmetric[p, p], symmetric[q, q] = (
                    first - cross * sine / cosine,
                    second + cross * sine / cosine,
                )
                symmetric[p, q] = symmetric[q, p] = 0.0
                a, b = vector[p], vector[q]
                vector[p], vector[q] = cosine * a - sine * b, sine * a + cosine * b
        if is_diagonal:
            break


@internal
def triangulate(root: Floats) -> None:
    """Makes it the lower-triangular root of the same matrix, which is never formed."""
    keep_compact()
    for p in range(len(root)):
        for q in range(p + 1, len(root)):
            length = math.sqrt(root[p, p] ** 2 + root[p, q] ** 2)
            if length > 0:
                _turn_columns(root, p, q, root[p, p] / length, -root[p, q] / length)
                root[p, q] = 0.0
        sign = math.copysign(1.0, root[p, p])
        for i in range(len(root)):
            root[i, p] *= sign


@compiled
def lower_root(root: Floats) -> Floats:
    """`triangulate`, for Python."""
    triangulate(root)
    return root
