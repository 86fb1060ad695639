"""A posterior with one coordinate held."""

import math

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes.density import Density
from entrofit.runtime.bayes.modes import Mode, find_mode


def first_section(peak: Mode, axis: int) -> tuple[Mode, Floats, float]:
    """That through a peak, how its centre moves with the held coordinate, and that coordinate's spread."""
    covariance, others = peak.root @ peak.root.T, np.arange(len(peak.point)) != axis
    slope = covariance[others, axis] / covariance[axis, axis]
    # The factor with the held coordinate first has the conditional law's in its corner.
    root = np.linalg.qr(np.vstack([peak.root[axis], peak.root[others]]).T).R.T[1:, 1:]
    middle = Mode(peak.point[others], peak.log_density, root * np.sign(root.diagonal()))
    return middle, slope, math.sqrt(covariance[axis, axis])


def section(density: Density, axis: int, value: float, start: Floats, root: Floats) -> Mode | None:
    """The peak in the other coordinates."""
    if not len(start):
        return Mode(start, density(np.array([[value]])).item(), root)
    return find_mode(lambda rest: density(np.insert(rest, axis, value, axis=1)), start, root, 1e-2)
