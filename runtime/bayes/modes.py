"""A peak, and the normal law that matches it."""

from collections.abc import Callable
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from entrofit.runtime.arrays import Flags, Floats


class Mode(NamedTuple):
    point: Floats
    log_density: float
    root: Floats
    """The lower-triangular root of the covariance of the matching normal law."""

    @property
    def log_mass(self) -> float:
        """Laplace's approximation to the log of the integral, less a constant."""
        return float(self.log_density + np.add.reduce(np.log(self.root.diagonal())))

    def distances(self, points: Floats) -> Floats:
        """In standard deviations."""
        return np.asarray(np.sqrt(np.add.reduce(self.whitened(points) ** 2)))

    def whitened(self, points: Floats) -> Floats:
        """The points where the normal law is the standard one, with a row for each axis."""
        xs = np.subtract(points.T, self.point[:, None], order="C")
        for i, row in enumerate(self.root):
            xs[i] = (xs[i] - row[:i] @ xs[:i] if i else xs[i]) / row[i]
        return np.asarray(xs)


@cache
def stencil(size: int) -> Floats:
    """Unit offsets: none, then both ways along each axis, and then the four corners of each pair of axes."""
    moves = [np.eye(size)[list(axes)] for count in range(3) for axes in combinations(range(size), count)]
    return np.array(
        [np.array(signs) @ move for move in moves for signs in product((-1, 1), repeat=len(move))]
    )


def matches_normal(
    function: Callable[[Floats], Floats], points: Floats, roots: Floats
) -> tuple[Floats, Flags]:
    """The function at each point, and whether it falls from there much as that point's normal law does."""
    size = points.shape[1]
    around = points[:, None] + stencil(size) @ roots.swapaxes(1, 2)
    values = function(around.reshape(-1, size)).reshape(len(points), -1)
    falls = (values[:, :1] - values[:, 1:]) / _normal_falls(size)
    return values[:, 0].copy(), np.asarray(((falls > 0.2) & (falls < 2)).all(axis=1))


@cache
def _normal_falls(size: int) -> Floats:
    return np.asarray(np.count_nonzero(stencil(size)[1:], axis=1) / 2)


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
