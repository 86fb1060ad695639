"""Refuses a posterior whose mass does not die away.

The rule is that for means: what lies beyond all but 1e-12 of the mass does not count. So a posterior is
improper if, far from its peak, it levels off or rises again above that share.
"""

import math
from functools import cache

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes.density import Density
from entrofit.runtime.bayes.modes import Mode, find_mode
from entrofit.runtime.errors import EntrofitError, ImproperPosteriorError

_NEGLIGIBLE = math.log(1e-12)
# Further out than this, in the log of a parameter, rounding can pass for a rise.
_RADII = np.array([12.0, 24.0])
_FLAT = 1e-3


@cache
def _far_points(size: int) -> Floats:
    directions = np.vstack(
        [np.eye(size), -np.eye(size), np.random.default_rng(0).standard_normal((8 * (size - 1), size))]
    )
    directions /= abs(directions).max(axis=1, keepdims=True)
    return np.reshape(_RADII[:, None, None] * directions, (-1, size))


def check(density: Density) -> None:
    check_far_field(density)
    check_ridges(density)


def check_far_field(density: Density) -> None:
    for error in far_field_refusals(density).values():
        raise error


def far_field_refusals(density: Density) -> dict[int, EntrofitError]:
    """By sample, the posteriors that come back beyond a deep valley, as under Zellner's exp(-H)."""
    if density.prior.proper:
        return {}
    (points, peaks, _), offsets = density.modes, _far_points(density.size)
    values = density((points[:, None] + offsets).reshape(-1, density.size)).reshape(len(points), 2, -1)
    far, furthest = (values - peaks[:, None, None]).swapaxes(0, 1)
    rising = (furthest > _NEGLIGIBLE) & (furthest > far - _FLAT)
    refusals = {sample: density.no_peak() for sample in np.isnan(peaks).nonzero()[0].tolist()}
    for sample in rising.any(axis=1).nonzero()[0].tolist():
        direction = offsets[rising[sample].argmax()]
        axis = int(np.argmax(abs(direction)))
        refusals[sample] = _improper(density, axis, direction[axis])
    return refusals


def check_ridges(density: Density) -> None:
    """Follows the conditional modes outwards along each coordinate, as a ridge may be narrow and curved."""
    if density.prior.proper:
        return
    for axis in range(density.size):
        for side in (-1.0, 1.0):
            if not _dies_away(density, axis, side):
                raise _improper(density, axis, side)


def _dies_away(density: Density, axis: int, side: float) -> bool:
    mode, others = density.mode, np.arange(density.size) != axis
    covariance = mode.root @ mode.root.T
    slope = covariance[others, axis] / covariance[axis, axis]
    root = np.linalg.cholesky(covariance[np.ix_(others, others)] - np.outer(slope, covariance[others, axis]))
    last = peak = Mode(mode.point[others], mode.log_density, root)
    reached, distance = 0.0, 3 * math.sqrt(covariance[axis, axis])
    while distance < 1e6:
        start = last.point + side * slope * (distance - reached)
        found = _section(density, axis, mode.point[axis] + side * distance, start, last.root)
        if found is None:
            return True  # the ridge is lost, which proves nothing; the grid or the chains may yet object
        if found.log_mass - peak.log_mass < _NEGLIGIBLE:
            return True
        if reached > _RADII[0] and found.log_mass > last.log_mass - _FLAT:
            return False
        slope = side * (found.point - last.point) / (distance - reached)
        last, reached, distance = found, distance, distance * 1.7
    return False


def _section(density: Density, axis: int, value: float, start: Floats, root: Floats) -> Mode | None:
    """The peak with one coordinate held."""
    if not len(start):
        return Mode(start, density(np.array([[value]])).item(), root)
    return find_mode(lambda rest: density(np.insert(rest, axis, value, axis=1)), start, root, 1e-2)


def _improper(density: Density, axis: int, side: float) -> ImproperPosteriorError:
    parameters = density.likelihood.parameters
    name, end = parameters.free_names[axis], parameters.bounds(parameters.free[axis])[int(side > 0)]
    return ImproperPosteriorError(
        f"The posterior under the prior {density.prior.name} is improper: its mass does not die away as "
        f"{name} tends to {end:g}. Use a proper prior, or fix a parameter."
    )
