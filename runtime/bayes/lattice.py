"""The trapezoid rule on a grid that follows the posterior.

The grid is laid in a frame that makes the peak nearly a standard normal law, and a sinh map widens its steps
in the tails. It grows wherever there is mass at its edge, and the step of its worst axis is halved until
every other node alone gives the same integrals. For a smooth density each halving squares the error.
"""

import numpy as np

from entrofit.runtime.arrays import Flags, Floats, Ints
from entrofit.runtime.bayes.density import Density
from entrofit.runtime.bayes.frames import Frame
from entrofit.runtime.bayes.lattice_sums import STRETCH, coarsening_errors, stretched
from entrofit.runtime.bayes.modes import Mode
from entrofit.runtime.execution.policy import cached_by_mode

MAX_NODES = 6_000_000
# A derived prior costs an integral at each node.
_MAX_COSTLY_NODES = 500_000

_FIRST_STEP = {1: 1 / 12, 2: 0.375, 3: 1 / 2}
_FIRST_REACH = 6.7  # about 14 standard deviations
_MAX_REACH = 48.0
_DEPTH = 38.0  # below the peak, in the log, a node is dropped


class Lattice:
    def __init__(self, density: Density, frame: Frame, budget: int) -> None:
        """`budget` is the number of nodes that it may evaluate."""
        self._density, self.frame = density, frame
        # About a lesser peak, a node is dropped by the standard of the heaviest.
        self._lowest = (
            density.mode.log_mass - frame.peak.log_mass - _DEPTH if len(density.peaks) > 1 else -np.inf
        )
        self._steps = np.full(density.size, _FIRST_STEP[density.size])
        half = 2 * round(_FIRST_REACH / self._steps[0] / 2)
        self._first = np.full(density.size, -half)  # the index of the first node on each axis
        self.log_masses = np.full((2 * half + 1,) * density.size, np.nan)
        """The log of each node's mass. It is NaN at a node that has not been needed."""
        self.top, self.grew = -np.inf, False
        self._known_errors: Floats | None = None
        self._nodes: tuple[Ints, Floats] | None = None
        self.budget = budget if density.prior.derived is None else min(budget, _MAX_COSTLY_NODES)
        self._fill(*_first_nodes(density.size, half))

    @property
    def _massive(self) -> Flags:
        return self.log_masses > max(self.top - _DEPTH, min(self._lowest, self.top - 8))

    @property
    def _shape(self) -> Ints:
        return np.array(self.log_masses.shape)

    def spread(self) -> bool:
        """Evaluates every neighbour of a node with mass. False if the mass has no end within reach."""
        while True:
            massive = self._massive
            sides = (massive.swapaxes(0, axis) for axis in range(massive.ndim))
            edges = np.array([[np.count_nonzero(side[end]) for end in (0, -1)] for side in sides]) > 0
            if self.budget < 0:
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
        kept = _dilate(self._massive)
        spans = [
            np.flatnonzero(kept.swapaxes(0, a).reshape(kept.shape[a], -1).any(axis=1))
            for a in range(kept.ndim)
        ]
        coarse = self.log_masses[tuple(slice(span[0], span[-1] + 1) for span in spans)]
        if 2 * coarse.size > MAX_NODES or 2 * np.count_nonzero(kept) > self.budget:
            return False
        self.log_masses = np.full([2 * n - 1 if a == axis else n for a, n in enumerate(coarse.shape)], np.nan)
        self.log_masses.swapaxes(0, axis)[::2] = coarse.swapaxes(0, axis)
        self._first = self._first + np.array([span[0] for span in spans])
        self._first[axis] *= 2
        self._nodes = None
        self._steps = self._steps / (1 + (np.arange(kept.ndim) == axis))
        return True

    def nodes(self) -> tuple[Ints, Floats]:
        """The flat positions and the weights of the nodes with mass."""
        if self._nodes is None:
            places = np.flatnonzero(self._massive)
            weights = np.exp(self.log_masses.take(places) - self.top)
            self._nodes, self._known_errors = (places, weights / weights.sum()), None
        return self._nodes

    def on_coarser_grid(self, places: Ints) -> Flags:
        flags = np.zeros(self.log_masses.shape, bool)
        flags[(slice(None, None, 2),) * flags.ndim] = True
        return flags.take(places)

    def error(self) -> float:
        """How much a coarser grid changes the mass and the first two moments along the axes."""
        return float(self._errors().max())

    def _errors(self) -> Floats:
        """For doubling the step of each axis, and then of all of them."""
        places, weights = self.nodes()
        if self._known_errors is None:
            self._known_errors = coarsening_errors(places, weights, self._shape, self._first, self._steps)
        return self._known_errors

    def log_total(self) -> float:
        """The log of the posterior's integral over this lattice, up to the density's own constant."""
        total = np.exp(self.log_masses[self._massive] - self.top).sum() * self._steps.prod()
        return float(self.frame.peak.log_mass + self.top + np.log(total))

    def covers(self, vs: Floats) -> Flags:
        """Whether each point's nearest node has been evaluated."""
        indices = np.round(self._indices(vs)).astype(np.int64)
        inside = ((indices >= 0) & (indices < self.log_masses.shape)).all(axis=1)
        return np.asarray(inside & ~np.isnan(self.log_masses[tuple((indices * inside[:, None]).T)]))

    def too_coarse_for(self, peak: Mode) -> int | None:
        """An axis whose step is longer than another peak is wide, if there is one."""
        moves = self._indices(peak.point + peak.root.T / 10) - self._indices(peak.point[None])
        steps = np.linalg.norm(np.linalg.pinv(10 * moves), axis=1)
        return int(steps.argmax()) if steps.max() > 1 else None

    def coordinates(self, places: Ints) -> Floats:
        """The working coordinates of some nodes."""
        return self._density.working(self.frame.points(self._whitened(places)[0])[0])

    def _indices(self, vs: Floats) -> Floats:
        return np.asarray(STRETCH * np.arcsinh(self.frame.whitened(vs) / STRETCH) / self._steps - self._first)

    def _whitened(self, places: Ints) -> tuple[Floats, Floats]:
        xs, log_jacobian = stretched(places, self._shape, self._first, self._steps)
        return xs.T, log_jacobian

    def _evaluate(self, wanted: Flags) -> bool:
        places = wanted.ravel().nonzero()[0]
        if len(places):
            self._fill(places, *self._whitened(places))
        return bool(len(places))

    def _fill(self, places: Ints, xs: Floats, log_jacobian: Floats) -> None:
        """`log_jacobian` is the sinh map's."""
        vs, bending = self.frame.points(xs)
        log_masses = self._density(vs) + (log_jacobian + (bending - self.frame.peak.log_density))
        self.log_masses.put(places, log_masses)
        self.top, self._nodes = max(self.top, log_masses.max()), None
        self.budget -= len(places)

    def _grow(self, edges: Flags) -> bool:
        self._nodes = None
        widths = edges * 2 * np.round(1.5 / self._steps[:, None]).astype(np.int64)
        first, shape = self._first - widths[:, 0], self.log_masses.shape + widths.sum(axis=1)
        if (
            np.maximum(-first, first + shape) * self._steps
        ).max() > _MAX_REACH or shape.prod() > 2 * MAX_NODES:
            return False
        grown = np.full(shape, np.nan)
        grown[tuple(map(slice, widths[:, 0], shape - widths[:, 1]))] = self.log_masses
        self.log_masses, self._first, self.grew = grown, first, True
        return True


@cached_by_mode
def _first_nodes(size: int, half: int) -> tuple[Ints, Floats, Floats]:
    """The first grid without its corners, where a posterior seldom has mass."""
    places = np.arange((2 * half + 1) ** size)
    xs, log_jacobian = stretched(
        places, np.full(size, 2 * half + 1), np.full(size, -half), np.full(size, _FIRST_STEP[size])
    )
    near = (xs**2).sum(axis=0) <= 1.4 * xs.max() ** 2
    return places[near], xs.T[near], log_jacobian[near]


def _dilate(flags: Flags) -> Flags:
    """The nodes that are flagged or next to one that is, diagonals included. No flag may be on an edge."""
    found = flags.ravel()
    for stride in flags.strides:
        source, found = found, found.copy()
        found[stride:] |= source[:-stride]
        found[:-stride] |= source[stride:]
    return found.reshape(flags.shape)
