"""The trapezoid rule on a grid that follows the posterior.

The grid is laid along the axes of the normal law that matches the peak, and a sinh map widens its steps
in the tails. It grows wherever there is mass at its edge, and the step of its worst axis is halved until
every other node alone gives the same integrals. For a smooth density each halving squares the error.
"""

from functools import cache

import numpy as np

from entrofit.runtime.arrays import Flags, Floats, Ints
from entrofit.runtime.bayes.density import Density

MAX_NODES = 6_000_000
# A derived prior costs an integral at each node.
_MAX_COSTLY_NODES = 500_000

_STRETCH = 3.0
_FIRST_STEP = {1: 1 / 12, 2: 0.375, 3: 1 / 2}
_FIRST_REACH = 6.7  # about 14 standard deviations
_MAX_REACH = 48.0
_DEPTH = 38.0  # below the peak, in the log, a node is dropped


class Lattice:
    def __init__(self, density: Density) -> None:
        self._density, self._mode = density, density.mode
        self._steps = np.full(density.size, _FIRST_STEP[density.size])
        half = 2 * round(_FIRST_REACH / self._steps[0] / 2)
        self._first = np.full(density.size, -half)  # the index of the first node on each axis
        self.log_masses = np.full((2 * half + 1,) * density.size, np.nan)
        """The log of each node's mass. It is NaN at a node that has not been needed."""
        self.top, self.grew = -np.inf, False
        self._nodes: tuple[Ints, Floats, Flags] | None = None
        self._budget = MAX_NODES if density.prior.derived is None else _MAX_COSTLY_NODES
        places, xs, log_jacobian = _first_nodes(density.size, half)
        self._fill(places, self._mode.point + xs @ self._mode.root.T, log_jacobian)

    def spread(self) -> bool:
        """Evaluates every neighbour of a node with mass. False if the mass has no end within reach."""
        while True:
            massive = self.log_masses > self.top - _DEPTH
            edges = np.array(
                [[massive.take(end, axis).any() for end in (0, -1)] for axis in range(massive.ndim)]
            )
            if self._budget < 0:
                return False
            if edges.any():
                if not self._grow(edges):
                    return False
            elif not self._evaluate(_dilate(massive) & np.isnan(self.log_masses)):
                return True

    def worst_axis(self) -> int:
        """A narrow feature across two axes needs fine steps on only one, so ties go to the last."""
        errors = self._errors()
        axis = np.flatnonzero(errors[:-1] >= errors[:-1].max() / 5)[-1]
        return int(axis if errors[axis] > errors[-1] / 100 else np.argmax(self._steps))

    def refine(self, axis: int) -> bool:
        """Halves the step of one axis. False if the grid would be too large."""
        kept = _dilate(self.log_masses > self.top - _DEPTH)
        spans = [
            np.flatnonzero(kept.swapaxes(0, a).reshape(kept.shape[a], -1).any(axis=1))
            for a in range(kept.ndim)
        ]
        coarse = self.log_masses[tuple(slice(span[0], span[-1] + 1) for span in spans)]
        if 2 * coarse.size > MAX_NODES or 2 * np.count_nonzero(kept) > self._budget:
            return False
        self.log_masses = np.insert(coarse, np.arange(1, coarse.shape[axis]), np.nan, axis)
        self._first = self._first + np.array([span[0] for span in spans])
        self._first[axis] *= 2
        self._nodes = None
        self._steps = self._steps / (1 + (np.arange(kept.ndim) == axis))
        return True

    def nodes(self) -> tuple[Ints, Floats, Flags]:
        """Of the nodes with mass: their flat positions, their weights, and which are on the coarser grid."""
        if self._nodes is None:
            places = np.flatnonzero(self.log_masses > self.top - _DEPTH)
            weights = np.exp(self.log_masses.take(places) - self.top)
            odd = np.bitwise_or.reduce(np.unravel_index(places, self.log_masses.shape)) & 1
            self._nodes = places, weights / weights.sum(), odd == 0
        return self._nodes

    def error(self) -> float:
        """How much a coarser grid changes the mass and the first two moments along the axes."""
        return float(self._errors().max())

    def _errors(self) -> Floats:
        """For doubling the step of each axis, and then of all of them."""
        places, weights, coarse = self.nodes()
        indices = np.array(np.unravel_index(places, self.log_masses.shape))
        zs = (indices + self._first[:, None]) * self._steps[:, None]
        changes = weights * np.vstack([2 * (indices & 1) - 1, 1 - coarse * 2.0**self.log_masses.ndim])
        return np.asarray(abs(changes @ np.vstack([np.ones(len(places)), zs, zs**2 / 4]).T).max(axis=1))

    def covers(self, vs: Floats) -> bool:
        """Whether each point's nearest node has been evaluated."""
        zs = _STRETCH * np.arcsinh(np.linalg.solve(self._mode.root, (vs - self._mode.point).T).T / _STRETCH)
        indices = np.round(zs / self._steps).astype(np.int64) - self._first
        inside = ((indices >= 0) & (indices < self.log_masses.shape)).all()
        return bool(inside and not np.isnan(self.log_masses[tuple(indices.T)]).any())

    def coordinates(self, places: Ints) -> Floats:
        """The working coordinates of some nodes."""
        return self._density.working(self._points(places)[0])

    def _points(self, places: Ints) -> tuple[Floats, Floats]:
        """The nodes' coordinates v, and the log of the sinh map's Jacobian."""
        xs, log_jacobian = _whitened(places, self.log_masses.shape, self._first, self._steps)
        return self._mode.point + xs @ self._mode.root.T, log_jacobian

    def _evaluate(self, wanted: Flags) -> bool:
        places = np.flatnonzero(wanted)
        if len(places):
            self._fill(places, *self._points(places))
        return bool(len(places))

    def _fill(self, places: Ints, vs: Floats, log_jacobian: Floats) -> None:
        log_masses = self._density(vs) + (log_jacobian - self._mode.log_density)
        self.log_masses.put(places, log_masses)
        self.top, self._nodes = max(self.top, log_masses.max()), None
        self._budget -= len(places)

    def _grow(self, edges: Flags) -> bool:
        self._nodes = None
        widths = edges * 2 * np.round(1.5 / self._steps[:, None]).astype(np.int64)
        first, shape = self._first - widths[:, 0], self.log_masses.shape + widths.sum(axis=1)
        if (
            np.maximum(-first, first + shape) * self._steps
        ).max() > _MAX_REACH or shape.prod() > 2 * MAX_NODES:
            return False
        self.log_masses, self._first, self.grew = (
            np.pad(self.log_masses, widths, constant_values=np.nan),
            first,
            True,
        )
        return True


def _whitened(places: Ints, shape: tuple[int, ...], first: Ints, steps: Floats) -> tuple[Floats, Floats]:
    xs, log_jacobian = np.empty((len(places), len(shape))), np.zeros(len(places))
    for axis, index in enumerate(np.unravel_index(places, shape)):
        zs = (first[axis] + np.arange(shape[axis])) * (steps[axis] / _STRETCH)
        xs[:, axis] = (_STRETCH * np.sinh(zs))[index]
        log_jacobian += np.log(np.cosh(zs))[index]
    return xs, log_jacobian


@cache
def _first_nodes(size: int, half: int) -> tuple[Ints, Floats, Floats]:
    """The first grid without its corners, where a posterior seldom has mass."""
    places = np.arange((2 * half + 1) ** size)
    xs, log_jacobian = _whitened(
        places, (2 * half + 1,) * size, np.full(size, -half), np.full(size, _FIRST_STEP[size])
    )
    near = (xs**2).sum(axis=1) <= 1.4 * xs.max() ** 2
    return places[near], xs[near], log_jacobian[near]


def _dilate(flags: Flags) -> Flags:
    """The nodes that are flagged or next to one that is, diagonals included."""
    for axis in range(flags.ndim):
        source, flags = flags.swapaxes(0, axis), flags.copy()
        target = flags.swapaxes(0, axis)
        target[1:] |= source[:-1]
        target[:-1] |= source[1:]
    return flags
