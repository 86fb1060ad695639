"""The trapezoid rule on a grid that follows the posterior.

The grid is laid along the axes of the normal law that matches the peak, and a sinh map widens its steps
in the tails. It grows wherever there is mass at its edge, and the step of its worst axis is halved until
every other node alone gives the same integrals. For a smooth density each halving squares the error.
"""

import numpy as np

from entrofit.runtime.arrays import Flags, Floats, Ints
from entrofit.runtime.bayes.density import Density

MAX_NODES = 6_000_000
# A derived prior costs an integral at each node.
_MAX_COSTLY_NODES = 500_000

_STRETCH = 3.0
_FIRST_STEP = {1: 1 / 12, 2: 1 / 3, 3: 1 / 2}
_FIRST_REACH = 6.7  # about 14 standard deviations
_MAX_REACH = 48.0
_DEPTH = 38.0  # below the peak, in the log, a node is dropped


class Lattice:
    def __init__(self, density: Density) -> None:
        self._density, self._mode = density, density.mode
        self._steps = np.full(density.size, _FIRST_STEP[density.size])
        half = 2 * round(_FIRST_REACH / self._steps[0] / 2)
        self._first = np.full(density.size, -half)  # the index of the first node on each axis
        self.heights = np.full((2 * half + 1,) * density.size, np.nan)
        """The log of each node's mass. It is NaN at a node that has not been needed."""
        self.grew = False
        self._budget = MAX_NODES if density.prior.derived is None else _MAX_COSTLY_NODES
        self._evaluate(np.ones(self.heights.shape, np.bool_))

    def spread(self) -> bool:
        """Evaluates every neighbour of a node with mass. False if the mass has no end within reach."""
        while True:
            massive = self.heights > np.nanmax(self.heights) - _DEPTH
            edges = np.array(
                [[massive.take(end, axis).any() for end in (0, -1)] for axis in range(massive.ndim)]
            )
            if self._budget < 0:
                return False
            if edges.any():
                if not self._grow(edges):
                    return False
            elif not self._evaluate(_dilate(massive) & np.isnan(self.heights)):
                return True

    def worst_axis(self) -> int:
        """A narrow feature across two axes needs fine steps on only one, so ties go to the last."""
        errors = self._errors()
        axis = np.flatnonzero(errors[:-1] >= errors[:-1].max() / 5)[-1]
        return int(axis if errors[axis] > errors[-1] / 100 else np.argmax(self._steps))

    def refine(self, axis: int) -> bool:
        """Halves the step of one axis. False if the grid would be too large."""
        kept = _dilate(self.heights > np.nanmax(self.heights) - _DEPTH)
        spans = [
            np.flatnonzero(kept.swapaxes(0, a).reshape(kept.shape[a], -1).any(axis=1))
            for a in range(kept.ndim)
        ]
        coarse = self.heights[tuple(slice(span[0], span[-1] + 1) for span in spans)]
        if 2 * coarse.size > MAX_NODES or 2 * np.count_nonzero(kept) > self._budget:
            return False
        self.heights = np.insert(coarse, np.arange(1, coarse.shape[axis]), np.nan, axis)
        self._first = self._first + np.array([span[0] for span in spans])
        self._first[axis] *= 2
        self._steps = self._steps / (1 + (np.arange(kept.ndim) == axis))
        return True

    def nodes(self) -> tuple[Ints, Floats, Flags]:
        """Of the nodes with mass: their flat positions, their weights, and which are on the coarser grid."""
        relative = self.heights.ravel() - np.nanmax(self.heights)
        places = np.flatnonzero(relative > -_DEPTH)
        weights = np.exp(relative[places])
        odd = np.bitwise_or.reduce(np.unravel_index(places, self.heights.shape)) & 1
        return places, weights / weights.sum(), odd == 0

    def error(self) -> float:
        """How much a coarser grid changes the mass and the first two moments along the axes."""
        return float(self._errors().max())

    def _errors(self) -> Floats:
        """For doubling the step of each axis, and then of all of them."""
        places, weights, coarse = self.nodes()
        indices = np.array(np.unravel_index(places, self.heights.shape))
        zs = (indices + self._first[:, None]) * self._steps[:, None]
        changes = weights * np.vstack([2 * (indices & 1) - 1, 1 - coarse * 2.0**self.heights.ndim])
        return np.asarray(abs(changes @ np.vstack([np.ones(len(places)), zs, zs**2 / 4]).T).max(axis=1))

    def covers(self, vs: Floats) -> bool:
        """Whether each point's nearest node has been evaluated."""
        zs = _STRETCH * np.arcsinh(np.linalg.solve(self._mode.frame, (vs - self._mode.point).T).T / _STRETCH)
        indices = np.round(zs / self._steps).astype(np.int64) - self._first
        inside = ((indices >= 0) & (indices < self.heights.shape)).all()
        return bool(inside and not np.isnan(self.heights[tuple(indices.T)]).any())

    def coordinates(self, places: Ints) -> Floats:
        """The working coordinates of some nodes."""
        return self._density.working(self._points(places)[0])

    def _points(self, places: Ints) -> tuple[Floats, Floats]:
        """The nodes' coordinates v, and the log of the sinh map's Jacobian."""
        xs, log_jacobian = np.empty((len(places), self.heights.ndim)), np.zeros(len(places))
        for axis, index in enumerate(np.unravel_index(places, self.heights.shape)):
            zs = (self._first[axis] + np.arange(self.heights.shape[axis])) * (self._steps[axis] / _STRETCH)
            xs[:, axis] = (_STRETCH * np.sinh(zs))[index]
            log_jacobian += np.log(np.cosh(zs))[index]
        return self._mode.point + xs @ self._mode.frame.T, log_jacobian

    def _evaluate(self, wanted: Flags) -> bool:
        places = np.flatnonzero(wanted)
        if len(places):
            self._budget -= len(places)
            vs, log_jacobian = self._points(places)
            self.heights.flat[places] = self._density(vs) + (log_jacobian - self._mode.height)
        return bool(len(places))

    def _grow(self, edges: Flags) -> bool:
        widths = edges * 2 * np.round(1.5 / self._steps[:, None]).astype(np.int64)
        first, shape = self._first - widths[:, 0], self.heights.shape + widths.sum(axis=1)
        if (
            np.maximum(-first, first + shape) * self._steps
        ).max() > _MAX_REACH or shape.prod() > 2 * MAX_NODES:
            return False
        self.heights, self._first, self.grew = (
            np.pad(self.heights, widths, constant_values=np.nan),
            first,
            True,
        )
        return True


def _dilate(flags: Flags) -> Flags:
    """The nodes that are flagged or next to one that is, diagonals included."""
    for axis in range(flags.ndim):
        source, flags = flags.swapaxes(0, axis), flags.copy()
        target = flags.swapaxes(0, axis)
        target[1:] |= source[:-1]
        target[:-1] |= source[1:]
    return flags
