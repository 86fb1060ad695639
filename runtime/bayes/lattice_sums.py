"""A lattice's loops over its nodes, which are given by their flat positions in an array of some `shape`.

On each axis, a node lies at `first` plus its index, in units of that axis's step.
"""

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.numerics import exp, log
from entrofit.runtime.numerics.intrinsics import keep_compact
from entrofit.runtime.numerics.jit import compiled, expanded

STRETCH = 3.0


@expanded
def _next_axis(rest: int, length: int) -> tuple[int, int]:
    """The quotient and the remainder. A processor divides floating-point numbers much the faster."""
    quotient = int((rest + 0.5) / length)
    return quotient, rest - quotient * length


@compiled
def stretched(places: Ints, shape: Ints, first: Ints, steps: Floats) -> tuple[Floats, Floats]:
    """The nodes after a sinh map, and the log of its Jacobian."""
    xs, jacobians = np.empty((len(places), len(shape))), np.empty(len(places))
    for node in range(len(places)):
        rest, jacobians[node] = places[node], 1.0
        for axis in range(len(shape) - 1, -1, -1):
            rest, index = _next_axis(rest, shape[axis])
            grow = exp((first[axis] + index) * (steps[axis] / STRETCH))
            xs[node, axis] = STRETCH * (grow - 1 / grow) / 2
            jacobians[node] *= (grow + 1 / grow) / 2
    for node in range(len(places)):
        jacobians[node] = log(jacobians[node])
    return xs, jacobians


@compiled
def coarsening_errors(places: Ints, weights: Floats, shape: Ints, first: Ints, steps: Floats) -> Floats:
    """The most that the mass or a moment changes if each axis has twice the step, and then if all do."""
    keep_compact()
    size = len(shape)
    changes, moments, signs = np.zeros((size + 1, 2 * size + 1)), np.empty(2 * size + 1), np.empty(size + 1)
    for node in range(len(places)):
        rest, moments[-1], is_kept = places[node], 1.0, 1
        for axis in range(size - 1, -1, -1):
            rest, index = _next_axis(rest, shape[axis])
            z = (first[axis] + index) * steps[axis]
            moments[2 * axis], moments[2 * axis + 1] = z, z * z / 4
            signs[axis], is_kept = 2 * (index & 1) - 1, is_kept & ~index
        signs[size] = 1 - (is_kept << size)
        for row in range(size + 1):
            for column in range(len(moments)):
                changes[row, column] += weights[node] * signs[row] * moments[column]
    errors = np.zeros(size + 1)
    for row in range(size + 1):
        for change in changes[row]:
            errors[row] = max(abs(change), errors[row])
    return errors
