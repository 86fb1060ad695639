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
from entrofit.runtime.errors import ImproperPosteriorError
from entrofit.runtime.families.targets import BOUNDS

_NEGLIGIBLE = math.log(1e-12)
# Further out than this, in the log of a parameter, rounding can pass for height.
_RADII = np.array([3.0, 6, 12, 24])
_LEVEL = 1e-3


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
    """Catches a posterior that comes back beyond a deep valley, as under Zellner's exp(-H)."""
    if density.prior.proper:
        return
    mode, offsets = density.mode, _far_points(density.size)
    heights = density(mode.point + offsets).reshape(len(_RADII), -1) - mode.height
    rising = (heights[-1] > _NEGLIGIBLE) & (heights[-1] > heights[-2] - _LEVEL)
    if rising.any():
        direction = offsets[np.flatnonzero(rising)[0]]
        axis = int(np.argmax(abs(direction)))
        raise _improper(density, axis, direction[axis])


def check_ridges(density: Density) -> None:
    """Follows the highest ground outwards along each coordinate, as a ridge may be narrow and curved."""
    if density.prior.proper:
        return
    for axis in range(density.size):
        for side in (-1.0, 1.0):
            if not _dies_away(density, axis, side):
                raise _improper(density, axis, side)


def _dies_away(density: Density, axis: int, side: float) -> bool:
    mode, others = density.mode, np.arange(density.size) != axis
    covariance = mode.frame @ mode.frame.T
    slope = covariance[others, axis] / covariance[axis, axis]
    frame = np.linalg.cholesky(covariance[np.ix_(others, others)] - np.outer(slope, covariance[others, axis]))
    last = peak = Mode(mode.point[others], mode.height, frame)
    reached, distance = 0.0, 3 * math.sqrt(covariance[axis, axis])
    while distance < 1e6:
        start = last.point + side * slope * (distance - reached)
        found = _section(density, axis, mode.point[axis] + side * distance, start, last.frame)
        if found is None:
            return True  # the ridge is lost, which proves nothing; the grid or the chains may yet object
        if found.log_mass - peak.log_mass < _NEGLIGIBLE:
            return True
        if reached > _RADII[-2] and found.log_mass > last.log_mass - _LEVEL:
            return False
        slope = side * (found.point - last.point) / (distance - reached)
        last, reached, distance = found, distance, distance * 1.7
    return False


def _section(density: Density, axis: int, value: float, start: Floats, frame: Floats) -> Mode | None:
    """The peak with one coordinate held."""
    if not len(start):
        return Mode(start, density(np.array([[value]])).item(), frame)
    return find_mode(lambda rest: density(np.insert(rest, axis, value, axis=1)), start, frame, 1e-2)


def _improper(density: Density, axis: int, side: float) -> ImproperPosteriorError:
    model = density.likelihood.model
    name = model.parameters[density.likelihood.free[axis]]
    end = BOUNDS[model.domains[name]][int(side > 0)]
    return ImproperPosteriorError(
        f"The posterior under the prior {density.prior.name} is improper: its mass does not die away as "
        f"{name} tends to {end:g}. Use a proper prior, or fix a parameter."
    )
