"""The peak of a function that has no derivatives of its own, by Newton's method on differences."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from entrofit.runtime.arrays import Floats

_STEP = 0.02  # in standard deviations
_LENGTHS = 2.0 ** np.arange(-12, 5)
_MAX_STEPS = 200
_FAR = 1e8


@dataclass(frozen=True)
class Mode:
    point: Floats
    height: float
    frame: Floats
    """The lower-triangular root of the covariance of the matching normal law."""

    @property
    def log_mass(self) -> float:
        """Laplace's approximation to the log of the integral, less a constant."""
        return float(self.height + np.log(self.frame.diagonal()).sum())


@cache
def _stencil(size: int) -> tuple[Floats, Floats]:
    """Offsets, and the matrix that takes the values there to a gradient and a Hessian."""
    offsets = np.array([p for p in product((0.0, -1.0, 1.0), repeat=size) if np.count_nonzero(p) <= 2])
    moved = np.count_nonzero(offsets, axis=1)
    gradient = offsets.T * (moved == 1) / (2 * _STEP)
    hessian = offsets.T[:, None] * offsets.T * (moved == 2) / 4
    hessian[range(size), range(size)] = offsets.T**2 * (moved == 1) - 2 * (moved == 0)
    return offsets * _STEP, np.vstack([gradient, hessian.reshape(size * size, -1) / _STEP**2])


def matching_mode(function: Callable[[Floats], Floats], point: Floats, frame: Floats) -> Mode | None:
    """The given point and frame, if the function falls from there much as their normal law does."""
    heights = function(point + _stencil(len(point))[0] @ (frame.T / _STEP))
    falls = (heights[0] - heights[1:]) / _normal_falls(len(point))
    return Mode(point, heights[0], frame) if falls.min() > 0.2 and falls.max() < 2 else None


@cache
def _normal_falls(size: int) -> Floats:
    return np.asarray(np.count_nonzero(_stencil(size)[0][1:], axis=1) / 2)


def find_mode(
    function: Callable[[Floats], Floats], point: Floats, frame: Floats, tolerance: float
) -> Mode | None:
    """The peak, to within `tolerance` standard deviations, or None if the function has none."""
    size = len(point)
    offsets, differences = _stencil(size)
    for _ in range(_MAX_STEPS):
        values = function(point + offsets @ frame.T)
        if not np.isfinite(values[0]) or not abs(frame).max() + abs(point).max() < _FAR:
            return None
        if not np.isfinite(values).all():
            frame = frame / 8
            continue
        derivatives = differences @ (values - values[0])
        curvatures, axes = np.linalg.eigh(-derivatives[size:].reshape(size, size))
        rescale = axes / np.sqrt(np.maximum(abs(curvatures), 1 / 16))
        frame, step = frame @ rescale, derivatives[:size] @ rescale
        distance = float(np.sqrt(step @ step))
        if distance < tolerance and curvatures[0] > 0.25 and curvatures[-1] < 4:
            root = np.linalg.qr(frame.T).R.T
            return Mode(point + frame @ step, values[0] + distance**2 / 2, root * np.sign(root.diagonal()))
        trials = point + (_LENGTHS * min(1.0, 64 / max(distance, 1e-300)))[:, None] * (frame @ step)
        heights = function(trials)
        if heights.max() > values[0]:
            point = trials[np.argmax(heights)]
        elif distance >= tolerance:  # a kink, as in exp(-|H|), has no point of zero slope
            if distance < 1 and curvatures[0] > 0:
                tolerance = 1.0
            else:
                frame = frame / 4
    return None
