"""Refuses a posterior whose mass does not die away.

The rule is that for means: what lies beyond all but 1e-12 of the mass does not count. So a posterior is
improper if, far from its peak, it levels off or rises again above that share.
"""

import math
from functools import cache

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes.density import FAR, FLAT, Density
from entrofit.runtime.bayes.sections import first_section, section
from entrofit.runtime.errors import EntrofitError

_NEGLIGIBLE = math.log(1e-12)
_RADII = np.array([FAR, 2 * FAR])
_LOCATION_REACH = 8.0  # in units of the last radius
_GROWTH, _FURTHEST = 1.7, 1e6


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
    rising = (furthest > _NEGLIGIBLE) & (furthest > far - FLAT)
    refusals = {sample: density.no_peak(sample) for sample in np.isnan(peaks).nonzero()[0].tolist()}
    for sample in rising.any(axis=1).nonzero()[0].tolist():
        directions = offsets[len(offsets) // 2 :][rising[sample]]
        # A ray that only crosses a funnel, or another peak, is lower again further out. Along a location the
        # funnel is further off, since the scale must grow to meet the ray.
        is_location = [[_is_location(density, axis)] for axis in abs(directions).argmax(axis=1)]
        further = np.vstack([2 * directions, np.where(is_location, _LOCATION_REACH, 2.0) * directions])
        beyond = (density(points[sample] + further, sample) - peaks[sample]).reshape(2, -1)
        is_lower = (np.isfinite(beyond) & (beyond < furthest[sample, rising[sample]] - 1)).any(axis=0)
        if not is_lower.all():
            direction = directions[is_lower.argmin()]
            refusals[sample] = density.unending(points[sample] + direction, direction)
    return refusals


def _is_location(density: Density, axis: int) -> bool:
    parameters = density.likelihood.parameters
    return math.isinf(parameters.bounds(parameters.free[axis])[0])


def check_ridges(density: Density) -> None:
    """Follows the conditional modes outwards along each coordinate, as a ridge may be narrow and curved."""
    if density.prior.proper:
        return
    for axis in range(density.axes):
        for side in (-1.0, 1.0):
            _check_ridge(density, axis, side)


def _check_ridge(density: Density, axis: int, side: float) -> None:
    mode = density.mode
    peak, slope, spread = first_section(mode, axis)
    last, reached, distance, fall = peak, 0.0, 3 * spread, 0.0
    top = last_mass = peak.log_mass
    # A rise may only lead to another peak, and a location can have one at any distance.
    furthest = max(side * (other.point[axis] - mode.point[axis]) for other in density.peaks)
    clear = np.inf if _is_location(density, axis) else FAR + furthest
    while distance < _FURTHEST:
        start = last.point + side * slope * (distance - reached)
        found = section(density, axis, mode.point[axis] + side * distance, start, last.root)
        if found is None:
            return  # the ridge is lost, which proves nothing; the grid or the chains may yet object
        if (mass := found.log_mass) - top < _NEGLIGIBLE:
            return
        if reached > clear and mass > last_mass - FLAT:
            break
        slope = side * (found.point - last.point) / (distance - reached)
        last, reached, distance, fall = found, distance, distance * _GROWTH, last_mass - mass
        last_mass = mass
    # A location's tail may fall as a power, which integrates if it is steeper than 1/distance.
    if distance < _FURTHEST or not fall > 1.5 * math.log(_GROWTH):
        point = np.insert(last.point, axis, mode.point[axis] + side * reached)
        raise density.unending(point, side * np.insert(slope, axis, 1.0))
