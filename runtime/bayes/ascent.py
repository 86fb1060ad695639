"""The peak of a posterior, by Newton's method on differences, since a derived prior has no derivatives."""

import math

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.bayes.log_density import Coordinates, PriorKernels, fill_log_posteriors, workspace
from entrofit.runtime.models.sums import Sums
from entrofit.runtime.numerics.intrinsics import keep_compact
from entrofit.runtime.numerics.jit import compiled, internal
from entrofit.runtime.numerics.linear import copy
from entrofit.runtime.numerics.rotations import diagonalise, triangulate

_STEP = 0.02  # in standard deviations
_LENGTHS = 2.0 ** np.arange(-12, 5)
_MAX_STEPS, _PATIENCE = 200, 150
_FAR = 1e11


@compiled
def ascend(
    sums: Sums,
    coordinates: Coordinates,
    prior: PriorKernels,
    point: Floats,
    axes: Ints,
    root: Floats,
    offsets: Floats,
    tolerance: float,
) -> float:
    """Moves `point` along some axes to within `tolerance` standard deviations of the peak.

    It leaves in `root` that of the matching normal law, and returns the log density, or NaN if there is no
    peak. `offsets` are those of `modes.stencil`.
    """
    keep_compact()
    size, around, along = len(axes), len(offsets), len(_LENGTHS)
    vs, us = np.empty((around + along, len(point))), np.empty((around + along, len(coordinates.start)))
    values, work = np.empty(around + along), workspace(coordinates, prior)
    curvature, step = np.empty((size, size)), np.empty(size)
    trials, reached, close_steps = vs[around:], values[around:], 0
    for _ in range(_MAX_STEPS):
        for row in range(around):
            _move(point, axes, root, offsets[row], _STEP, vs[row])
        fill_log_posteriors(sums, coordinates, prior, vs[:around], us, values, work)
        if not (values[0] > -np.inf and _is_near(point, axes, root)):
            break
        if not _differences(values, step, curvature):
            _shrink(root, 8.0)
            continue
        least, most, distance = _whiten(curvature, root, step)
        # Beside a kink the curvature never settles, as the differences reach across it and then fall short.
        close_steps = close_steps + 1 if distance < 1 else 0
        if distance < tolerance and least > (0.0 if close_steps > _PATIENCE else 0.25) and most < 4:
            _move(point, axes, root, step, 1.0, point)
            triangulate(root)
            return float(values[0] + distance**2 / 2)
        for row in range(along):
            _move(point, axes, root, step, _LENGTHS[row] * min(1.0, 64 / max(distance, 1e-300)), trials[row])
        fill_log_posteriors(sums, coordinates, prior, trials, us, reached, work)
        best = 0
        for row in range(along):
            best = row if reached[row] > reached[best] else best
        if reached[best] > values[0]:
            copy(trials[best], point)
        elif distance >= tolerance:  # a kink, as in exp(-|H|), has no point of zero slope
            if distance < 1 and least > 0:
                tolerance = 1.0
            else:
                _shrink(root, 4.0)
    return np.nan


@internal
def _move(point: Floats, axes: Ints, root: Floats, way: Floats, length: float, target: Floats) -> None:
    keep_compact()
    copy(point, target)
    for i in range(len(axes)):
        total = 0.0
        for j in range(len(axes)):
            total += root[i, j] * way[j]
        target[axes[i]] += length * total


@internal
def _is_near(point: Floats, axes: Ints, root: Floats) -> bool:
    keep_compact()
    is_near = True
    for i in range(len(axes)):
        for j in range(len(axes)):
            is_near &= abs(root[i, j]) + abs(point[axes[i]]) < _FAR
    return is_near


@internal
def _shrink(root: Floats, factor: float) -> None:
    keep_compact()
    for i in range(len(root)):
        for j in range(len(root)):
            root[i, j] /= factor


@internal
def _differences(values: Floats, slope: Floats, curvature: Floats) -> bool:
    """Fills in the gradient and minus the Hessian, and says whether they are finite."""
    keep_compact()
    at, total = 1 + 2 * len(slope), 0.0
    for i in range(len(slope)):
        before, after = values[1 + 2 * i] - values[0], values[2 + 2 * i] - values[0]
        slope[i], curvature[i, i] = (after - before) / (2 * _STEP), -(after + before) / _STEP**2
        total += curvature[i, i]
        for j in range(i + 1, len(slope)):
            twist = (values[at + 1] - values[at]) - (values[at + 3] - values[at + 2])
            curvature[i, j] = curvature[j, i] = twist / (4 * _STEP**2)
            at, total = at + 4, total + twist
    return bool(abs(total) < np.inf)


@internal
def _whiten(curvature: Floats, root: Floats, step: Floats) -> tuple[float, float, float]:
    """Turns and scales the root to suit the curvature, and makes Newton's step of the gradient in `step`.

    Returns the least and the greatest curvature, and the step's length.
    """
    keep_compact()
    diagonalise(curvature, root, step)
    least, most, square = np.inf, -np.inf, 0.0
    for j in range(len(step)):
        least, most = min(least, curvature[j, j]), max(most, curvature[j, j])
        scale = math.sqrt(max(abs(curvature[j, j]), 1 / 16))
        step[j] /= scale
        square += step[j] * step[j]
        for i in range(len(step)):
            root[i, j] /= scale
    return least, most, math.sqrt(square)
