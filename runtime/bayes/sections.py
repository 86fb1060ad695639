"""A posterior with one coordinate held."""

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes.density import Density
from entrofit.runtime.bayes.modes import Mode
from entrofit.runtime.numerics.rotations import lower_root


def first_section(peak: Mode, axis: int) -> tuple[Mode, Floats, float]:
    """That through a peak, how its centre moves with the held coordinate, and that coordinate's spread."""
    order = [axis, *(i for i in range(len(peak.point)) if i != axis)]
    # The factor with the held coordinate first has the conditional law's in its corner.
    root = lower_root(peak.root[order])
    return Mode(peak.point[order[1:]], peak.log_density, root[1:, 1:]), root[1:, 0] / root[0, 0], root.item(0)


def section(density: Density, axis: int, value: float, start: Floats, root: Floats) -> Mode | None:
    """The peak in the other coordinates."""
    if not len(start):
        return Mode(start, density(np.array([[value]])).item(), root)
    return density.find_mode(start, root, 1e-2, held=(axis, value))
