"""The peak of a function that has no derivatives of its own, by Newton's method on differences."""

from collections.abc import Callable
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from entrofit.runtime.arrays import Flags, Floats

_STEP = 0.02  # in standard deviations
_LENGTHS = 2.0 ** np.arange(-12, 5)
_MAX_STEPS = 200
_FAR = 1e11


class Mode(NamedTuple):
    point: Floats
    log_density: float
    root: Floats
    """The lower-triangular root of the covariance of the matching normal law."""

    @property
    def log_mass(self) -> float:
        """Laplace's approximation to the log of the integral, less a constant."""
        return float(self.log_density + np.log(self.root.diagonal()).sum())

    def distances(self, points: Floats) -> Floats:
        """In standard deviations."""
        return np.asarray(np.linalg.norm(np.linalg.solve(self.root, (points - self.point).T), axis=0))


@cache
def _stencil(size: int) -> tuple[Floats, Floats]:
    """Offsets, and the matrix that takes the values there to a gradient and a Hessian."""
    moves = [np.eye(size)[list(axes)] for count in range(3) for axes in combinations(range(size), count)]
    offsets = np.array(
        [np.array(signs) @ move for move in moves for signs in product((-1, 1), repeat=len(move))]
    )
    moved = np.count_nonzero(offsets, axis=1)
    gradient = offsets.T * (moved == 1) / (2 * _STEP)
    hessian = offsets.T[:, None] * offsets.T * (moved == 2) / 4
    hessian[range(size), range(size)] = offsets.T**2 * (moved == 1) - 2 * (moved == 0)
    return offsets * _STEP, np.vstack([gradient, hessian.reshape(size * size, -1) / _STEP**2])


def matches_normal(
    function: Callable[[Floats], Floats], points: Floats, roots: Floats
) -> tuple[Floats, Flags]:
    """The function at each point, and whether it falls from there much as that point's normal law does."""
    size = points.shape[1]
    around = points[:, None] + _stencil(size)[0] @ (roots.swapaxes(1, 2) / _STEP)
    values = function(around.reshape(-1, size)).reshape(len(points), -1)
    falls = (values[:, :1] - values[:, 1:]) / _normal_falls(size)
    return values[:, 0].copy(), np.asarray(((falls > 0.2) & (falls < 2)).all(axis=1))


@cache
def _normal_falls(size: int) -> Floats:
    return np.asarray(np.count_nonzero(_stencil(size)[0][1:], axis=1) / 2)


def find_mode(
    function: Callable[[Floats], Floats], point: Floats, root: Floats, tolerance: float
) -> Mode | None:
    """The peak, to within `tolerance` standard deviations, or None if the function has none."""
    size = len(point)
    offsets, differences = _stencil(size)
    for _ in range(_MAX_STEPS):
        values = function(point + offsets @ root.T)
        if not np.isfinite(values[0]) or not abs(root).max() + abs(point).max() < _FAR:
            return None
        if not np.isfinite(values).all():
            root = root / 8
            continue
        derivatives = differences @ (values - values[0])
        curvatures, axes = np.linalg.eigh(-derivatives[size:].reshape(size, size))
        rescale = axes / np.sqrt(np.maximum(abs(curvatures), 1 / 16))
        root, step = root @ rescale, derivatives[:size] @ rescale
        distance = float(np.sqrt(step @ step))
        if distance < tolerance and curvatures[0] > 0.25 and curvatures[-1] < 4:
            lower = np.linalg.qr(root.T).R.T
            return Mode(point + root @ step, values[0] + distance**2 / 2, lower * np.sign(lower.diagonal()))
        trials = point + (_LENGTHS * min(1.0, 64 / max(distance, 1e-300)))[:, None] * (root @ step)
        reached = function(trials)
        if reached.max() > values[0]:
            point = trials[np.argmax(reached)]
        elif distance >= tolerance:  # a kink, as in exp(-|H|), has no point of zero slope
            if distance < 1 and curvatures[0] > 0:
                tolerance = 1.0
            else:
                root = root / 4
    return None


def find_bulk(function: Callable[[Floats], Floats], point: Floats) -> Mode | None:
    """For a peak that lies against a wall: the mean and the spread, by adaptive importance sampling."""
    rng = np.random.default_rng(0)
    root: Floats = np.eye(len(point))
    for _ in range(20):
        zs = rng.standard_normal((200 * len(point), len(point)))
        points = point + 1.5 * zs @ root.T
        logs = function(points) + (zs**2).sum(axis=1) / 2
        weights = np.exp(logs - logs.max())
        if not weights.sum() > 0:
            return None
        point = np.average(points, axis=0, weights=weights)
        root[:] = np.linalg.cholesky(
            np.atleast_2d(np.cov(points.T, aweights=weights, ddof=0)) + root @ root.T / 10
        )
    height = function(point[None]).item()
    return Mode(point, height, root) if height > -np.inf and abs(root).max() < 1e3 else None
