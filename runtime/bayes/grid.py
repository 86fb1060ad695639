"""The nodes on which a posterior is integrated: a converged lattice about each separate peak."""

from collections.abc import Iterator, Sequence
from copy import copy

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes import propriety
from entrofit.runtime.bayes.density import Density
from entrofit.runtime.bayes.frames import Frame, Funnel
from entrofit.runtime.bayes.lattice import MAX_NODES, Lattice
from entrofit.runtime.bayes.modes import Mode
from entrofit.runtime.bayes.nodes import Weights
from entrofit.runtime.errors import EntrofitError

_TOLERANCE = {1: 1e-9, 2: 1e-5, 3: 1e-3}
_USELESS = 0.02
# A straight lattice that needs more nodes than this is worth bending.
_EASY_NODES = {1: MAX_NODES, 2: 30_000, 3: 400_000}
_FINE_NODES = 50_000


class NoGridError(EntrofitError):
    """The posterior may exist, but no grid can hold it."""


class Patch:
    """A converged lattice, with its nodes ranked by mass."""

    def __init__(self, lattice: Lattice, density: Density) -> None:
        self.lattice, self._likelihood = lattice, density.likelihood
        self._rank()

    def finer(self, axis: int, halvings: int) -> "Patch":
        """A copy with the step of one axis halved some times, unless it has many nodes already."""
        patch = copy(self)
        patch.lattice = copy(self.lattice)
        patch.lattice.budget = MAX_NODES
        for _ in range(halvings):
            if len(patch.places) < _FINE_NODES and patch.lattice.refine(axis):
                patch.lattice.spread()
                patch._rank()  # noqa: SLF001
        return patch

    def dense(self, values: Floats) -> Floats:
        """The nodes' values in the lattice's own shape, with NaN where there is no mass."""
        dense = np.full(self.lattice.log_masses.shape, np.nan)
        dense.reshape(-1)[self.places] = values
        return dense

    def _rank(self) -> None:
        places, weights = self.lattice.nodes()
        self.ranked, order = Weights.ranked(weights)
        self.places = places[order]
        self.coarse = self.lattice.on_coarser_grid(self.places)
        self.laws = self._likelihood.laws(self.lattice.coordinates(self.places))


class Grid:
    """The nodes of all the patches, ranked together."""

    def __init__(self, density: Density, tolerance: float | None = None) -> None:
        propriety.check_far_field(density)
        tolerance = tolerance or _TOLERANCE[density.size]
        lattices: list[Lattice] = []
        for peak in density.peaks:
            if not any(lattice.covers(peak.point[None]) for lattice in lattices):
                new = _converged(density, peak, tolerance)
                lattices = [old for old in lattices if not new.covers(old.frame.peak.point[None])] + [new]
        if density.prior.is_formula:
            _check_covered(density, lattices)
        self.patches = [Patch(lattice, density) for lattice in lattices]
        logs = np.array([lattice.log_total() if len(lattices) > 1 else 0.0 for lattice in lattices])
        self.shares = np.exp(logs - np.logaddexp.reduce(logs))
        errors = np.array([lattice.error() for lattice in lattices])
        self.shortfall = float(self.shares @ np.where(errors > tolerance, errors, 0.0))
        """The error that is left, if the tolerance could not be met."""
        first = self.patches[0]
        self.ranked, self.coarse, self.laws, self.order = first.ranked, first.coarse, first.laws, None
        if len(lattices) > 1:
            weights = [
                share * patch.ranked.weights for share, patch in zip(self.shares, self.patches, strict=True)
            ]
            self.ranked, self.order = Weights.ranked(np.concatenate(weights))
            self.coarse = np.concatenate([patch.coarse for patch in self.patches])[self.order]
            self.laws = density.likelihood.laws(
                np.vstack([patch.laws.us for patch in self.patches])[self.order]
            )

    def by_patch(self, values: Floats) -> list[Floats]:
        """Values at the ranked nodes, as each patch has them."""
        if self.order is None:
            return [values]
        return np.split(values[np.argsort(self.order)], np.cumsum([len(p.places) for p in self.patches])[:-1])


def _converged(density: Density, peak: Mode, tolerance: float) -> Lattice:
    best, least = None, _USELESS
    for attempt, (frame, budget) in enumerate(_frames(density, peak)):
        lattice = Lattice(density, frame, budget)
        ends = lattice.spread()
        if not attempt and (lattice.grew or lattice.error() > 100 * tolerance):
            propriety.check_ridges(density)
        error = _refined(lattice, density.peaks, tolerance) if ends else np.inf
        if error <= tolerance:
            return lattice
        best, least = (lattice, error) if error < least else (best, least)
    if best is None:
        raise NoGridError(
            f"The posterior under the prior {density.prior.name} is too wide or too curved for a grid"
            f"{'' if density.prior.proper else ', and may be improper'}. "
            'Use a firmer prior, or method="mcmc".'
        )
    return best


def _frames(density: Density, peak: Mode) -> Iterator[tuple[Frame, int]]:
    """In the order in which they are tried, each with the number of nodes that it may have."""
    easy = _EASY_NODES[density.size]
    yield Frame(peak), easy
    if density.size > 1:
        funnels = [Funnel(density, peak, axis) for axis in range(density.size)]
        # A location's spread varies more with a scale than a scale's does with a location.
        funnels.sort(key=lambda funnel: -funnel.widening)
        yield from ((funnel, 3 * easy) for funnel in funnels if funnel.is_usable)
        yield Frame(peak), MAX_NODES


def _refined(lattice: Lattice, peaks: Sequence[Mode], tolerance: float) -> float:
    """The error that is left. It is infinite if the mass has no end, or a peak may lie between the nodes."""
    while True:
        rivals = (
            peak for peak in peaks if peak is not lattice.frame.peak and lattice.covers(peak.point[None])
        )
        blind = next((axis for axis in map(lattice.too_coarse_for, rivals) if axis is not None), None)
        error = lattice.error() if blind is None else np.inf
        if error <= tolerance or not lattice.refine(lattice.worst_axis() if blind is None else blind):
            return error
        if not lattice.spread():
            return np.inf


def _check_covered(density: Density, lattices: Sequence[Lattice]) -> None:
    points = density.plausible_points(depth=20)
    if not np.logical_or.reduce([lattice.covers(points) for lattice in lattices]).all():
        raise NoGridError(
            f"The posterior under the prior {density.prior.name} has more separate parts than a grid can "
            "find. Analyse each part of the prior alone."
        )
