"""A costly smooth function at many points that differ in one or two coordinates, from a few of its values.

It is expanded in Chebyshev polynomials over the box that holds the points. Each degree is doubled until the
last coefficients are negligible, so what is not smooth there is never interpolated.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from entrofit.runtime.arrays import Floats

_TOLERANCE, _FIRST_DEGREE = 1e-11, 8
# It gives up before it has cost more than this share of the values themselves.
_SHARE = 1 / 3


@np.errstate(all="ignore")
def interpolated(function: Callable[[Floats], Floats], points: Floats) -> Floats | None:
    """Each row of results, or None. An error is judged against 1, or the least size of that result."""
    low, high = points.min(axis=0), points.max(axis=0)
    axes = np.flatnonzero(low != high)
    if not (0 < len(axes) <= 2 and np.isfinite(high - low).all()):
        return None
    middle, half = (high + low)[axes] / 2, (high - low)[axes] / 2
    degrees, table = np.full(len(axes), _FIRST_DEGREE), None
    while (degrees + 1).prod() <= _SHARE * len(points):
        grid = np.tile(low, (*degrees + 1, 1))
        grid[..., axes] = middle + half * np.stack(np.meshgrid(*map(_nodes, degrees), indexing="ij"), -1)
        if not np.isfinite(table := _filled(function, grid, table)).all():
            return None
        coefficients = table
        for axis, degree in enumerate(degrees.tolist()):
            coefficients = np.moveaxis(np.tensordot(_transform(degree), coefficients, (1, axis)), 0, axis)
        allowed = _TOLERANCE * (1 + abs(table).reshape(-1, table.shape[-1]).min(axis=0))
        is_rough = [(abs(coefficients.take([-2, -1], axis)) > allowed).any() for axis in range(len(axes))]
        if not any(is_rough):
            return _summed(_trimmed(coefficients, allowed), (points[:, axes] - middle) / half)
        degrees = np.where(is_rough, 2 * degrees, degrees)
    return None


def _nodes(degree: int) -> Floats:
    return np.cos(np.pi * np.arange(degree + 1) / degree)


@cache
def _transform(degree: int) -> Floats:
    """From values at the nodes to coefficients."""
    return np.asarray(np.linalg.inv(chebvander(_nodes(degree), degree)), np.float64)


def _filled(function: Callable[[Floats], Floats], grid: Floats, known: Floats | None) -> Floats:
    """A doubled degree keeps the earlier nodes, as every other one."""
    shape = grid.shape[:-1]
    if known is None:
        return function(grid.reshape(-1, grid.shape[-1])).reshape(*shape, -1)
    kept = tuple(slice(None, None, 1 + (new > old)) for new, old in zip(shape, known.shape, strict=False))
    table, is_new = np.empty((*shape, known.shape[-1])), np.ones(shape, np.bool_)
    table[kept], is_new[kept] = known, False
    table[is_new] = function(grid[is_new])
    return table


def _summed(coefficients: Floats, places: Floats) -> Floats:
    """By `einsum`, since the threads of a matrix product cost more than they save here."""
    first, *rest = (chebvander(x, size - 1).T for x, size in zip(places.T, coefficients.shape, strict=False))
    found = np.einsum("i...,in->...n", coefficients, first)
    return np.ascontiguousarray((np.einsum("jkn,jn->kn", found, rest[0]) if rest else found).T)


def _trimmed(coefficients: Floats, allowed: Floats) -> Floats:
    degrees = np.nonzero((abs(coefficients) > allowed / 100).any(axis=-1))
    return coefficients[tuple(slice(1 + used.max(initial=0)) for used in degrees)]
