"""A lattice's loops over its nodes, which are given by their flat positions in an array of some `shape`.

On each axis, a node lies at `first` plus its index, in units of that axis's step.
"""

from functools import cache

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.numerics import exp, log
from entrofit.runtime.numerics.intrinsics import keep_apart, keep_compact
from entrofit.runtime.numerics.jit import compiled, expanded, vectorised

STRETCH = 3.0


@expanded
def _next_axis(rest: int, length: int) -> tuple[int, int]:
    """The quotient and the remainder. A processor divides floating-point numbers much the faster."""
    quotient = int((rest + 0.5) / length)
    return quotient, rest - quotient * length


@vectorised
def _stretch(zs: Floats, jacobians: Floats) -> None:
    keep_apart()
    for i in range(len(zs)):
        grow = exp(zs[i])
        zs[i] = STRETCH * (grow - 1 / grow) / 2
        jacobians[i] *= (grow + 1 / grow) / 2


@vectorised
def _take_logs(values: Floats) -> None:
    keep_apart()
    for i in range(len(values)):
        values[i] = log(values[i])


@compiled
def stretched(places: Ints, shape: Ints, first: Ints, steps: Floats) -> tuple[Floats, Floats]:
    """The nodes after a sinh map, with a row for each axis, and the log of its Jacobian."""
    keep_compact()
    xs, jacobians = np.empty((len(shape), len(places))), np.empty(len(places))
    for node in range(len(places)):
        rest, jacobians[node] = places[node], 1.0
        for axis in range(len(shape) - 1, -1, -1):
            rest, index = _next_axis(rest, shape[axis])
            xs[axis, node] = (first[axis] + index) * (steps[axis] / STRETCH)
    for axis in range(len(shape)):
        _stretch(xs[axis], jacobians)
    _take_logs(jacobians)
    return xs, jacobians


def coarsening_errors(places: Ints, weights: Floats, shape: Ints, first: Ints, steps: Floats) -> Floats:
    """The most that the mass or a moment changes if each axis has twice the step, and then if all do."""
    return np.asarray(abs(_changes(len(shape)) @ _moments(places, weights, shape, first, steps)).max(axis=1))


@cache
def _changes(size: int) -> Floats:
    """The share of its weight that each kind of node loses, in each of those coarser grids."""
    kinds = np.arange(1 << size)
    return np.array([*(2.0 * (kinds >> axis & 1) - 1 for axis in range(size)), 1 - 2.0**size * (kinds == 0)])


@compiled
def _moments(places: Ints, weights: Floats, shape: Ints, first: Ints, steps: Floats) -> Floats:
    """A row for each kind of node, whose bits say on which axes its index is odd. The mass comes last."""
    keep_compact()
    size = len(shape)
    sums, zs = np.zeros((1 << size, 2 * size + 1)), np.empty(size)
    for node in range(len(places)):
        rest, kind = places[node], 0
        for axis in range(size - 1, -1, -1):
            rest, index = _next_axis(rest, shape[axis])
            zs[axis], kind = (first[axis] + index) * steps[axis], 2 * kind + (index & 1)
        for axis in range(size):
            sums[kind, 2 * axis] += weights[node] * zs[axis]
            sums[kind, 2 * axis + 1] += weights[node] * zs[axis] * zs[axis] / 4
        sums[kind, 2 * size] += weights[node]
    return sums
