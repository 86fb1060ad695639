"""The exact posterior, by deterministic quadrature."""

from copy import copy
from functools import cached_property

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes import propriety
from entrofit.runtime.bayes.belief import Belief, Term
from entrofit.runtime.bayes.density import Density
from entrofit.runtime.bayes.lattice import Lattice
from entrofit.runtime.bayes.nodes import NodeBelief, Weights
from entrofit.runtime.bayes.posterior import Posterior
from entrofit.runtime.bayes.priors import Prior
from entrofit.runtime.compiled.histogram import bin_edges, histogram
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.estimation.delta import stretch, unstretch
from entrofit.runtime.estimation.fit import Fit
from entrofit.runtime.estimation.likelihood import Likelihood
from entrofit.runtime.families.targets import Target
from entrofit.runtime.spelling import number

MAX_PARAMETERS = 3

_TOLERANCE = {1: 1e-9, 2: 1e-5, 3: 1e-3}
_USELESS = 0.02
_FINE_NODES = 50_000
_EDGES = bin_edges()


class Grid:
    """A converged lattice, with its nodes ranked by mass."""

    def __init__(self, density: Density, tolerance: float | None = None) -> None:
        propriety.check_far_field(density)
        lattice = self.lattice = Lattice(density)
        ends, tolerance = lattice.spread(), tolerance or _TOLERANCE[density.size]
        error = lattice.error()
        if lattice.grew or error > 100 * tolerance:
            propriety.check_ridges(density)
        while ends and error > tolerance and lattice.refine(lattice.worst_axis()):
            ends, error = lattice.spread(), lattice.error()
        self.shortfall = error if error > tolerance else 0.0
        if not ends or error > _USELESS:
            raise EntrofitError(
                f"The posterior under the prior {density.prior.name} is too wide or too curved for a grid"
                f"{'' if density.prior.proper else ', and may be improper'}. "
                'Use a firmer prior, or method="mcmc".'
            )
        if density.prior.is_formula and not lattice.covers(density.high_ground(depth=20)):
            raise EntrofitError(
                f"The posterior under the prior {density.prior.name} has separate peaks, which one grid "
                "cannot hold. Analyse each part of the prior alone."
            )
        self._likelihood = density.likelihood
        self._rank()

    def finer(self, axis: int) -> "Grid":
        """A copy with up to 16 times the nodes along one axis."""
        grid = copy(self)
        grid.lattice = copy(self.lattice)
        for _ in range(4):
            if len(grid.places) < _FINE_NODES and grid.lattice.refine(axis):
                grid.lattice.spread()
                grid._rank()
        return grid

    def _rank(self) -> None:
        places, weights, coarse = self.lattice.nodes()
        self.ranked, order = Weights.ranked(weights)
        self.places, self.coarse = places[order], coarse[order]
        self.members = self._likelihood.members(self.lattice.coordinates(self.places))


class GridBelief(NodeBelief):
    def __init__(self, target: Target, values: Floats, grid: Grid) -> None:
        super().__init__(target, values, grid.ranked)
        self._grid = grid

    def rougher(self) -> list[Belief]:
        return [_Coarse(self._target, self._values, self._grid)]

    def error(self, changes: Floats) -> float:
        unresolved = self._grid.shortfall and self._grid.shortfall * self.deviation().item()
        return float(np.fmax(super().error(changes), unresolved))

    def quantiles(self, ps: Floats) -> Floats:
        return self._resolved._quantiles(ps)

    @cached_property
    def _resolved(self) -> "GridBelief":
        """A target that turns infinite has an edge, which only short steps can place."""
        if self._ranked.weights[~np.isfinite(self._values)].sum() < 1e-5:
            return self
        infinite, heights = np.isinf(self._dense(self._values)), self._grid.lattice.heights
        masses = np.nan_to_num(np.exp(heights - self._grid.lattice.top))
        crossings = [
            np.sum(masses * (infinite != np.roll(infinite, 1, axis))) for axis in range(heights.ndim)
        ]
        grid = self._grid.finer(axis := int(np.argmax(crossings)))
        finer = GridBelief(self._target, self._target(grid.members).value, grid)
        finer._axis = axis
        return finer

    def _quantiles(self, ps: Floats) -> Floats:
        weights, values = self._ranked.weights, stretch(self._values, self._target.bounds)[0]
        if weights[np.isnan(values)].sum() > 1e-5:
            return ps * np.nan
        bulk = np.flatnonzero(np.isfinite(values[: self._ranked.core]))
        if not len(bulk):
            return np.full(len(ps), self._values[0])
        centre = values[bulk[0]]
        distances = abs(values[bulk] - centre)
        typical = weights[bulk] @ np.minimum(distances, np.median(distances) * 3)
        unit = 3 * typical / weights[bulk].sum() or 1e-300
        masses = histogram(*self._lines((values - centre) / unit))
        below = np.cumsum(masses) / masses.sum()
        found = np.interp(ps, below[:-1], _EDGES, left=-np.inf, right=np.inf)
        ends = unstretch(centre + unit * found, self._target.bounds)
        return np.clip(ends, np.nanmin(self._values), np.nanmax(self._values))

    def _dense(self, values: Floats) -> Floats:
        dense = np.full(self._grid.lattice.heights.shape, np.nan)
        dense.flat[self._grid.places] = values
        return dense

    @cached_property
    def _axis(self) -> int:
        """The axis along which the target changes fastest, from the heaviest node where it is finite."""
        dense, place = self._dense(self._values), self._grid.places[np.argmax(np.isfinite(self._values))]
        neighbours = place + np.array(dense.strides) // dense.itemsize
        return int(np.argmax(np.nan_to_num(abs(dense.flat[neighbours] - dense.flat[place]))))

    def _lines(self, values: Floats) -> tuple[Floats, Floats]:
        """The masses and the values, in lines along the steepest axis."""
        heights, places, dense, axis = (
            self._grid.lattice.heights,
            self._grid.places,
            self._dense(values),
            self._axis,
        )
        heights = np.fmax(heights - heights.flat[places[0]], -1e3)
        first, second = (
            np.ascontiguousarray(a.swapaxes(axis, -1)).reshape(-1, a.shape[axis]) for a in (heights, dense)
        )
        return first, second


class _Coarse(GridBelief):
    """Twice the step, and less of the tail."""

    def mean(self, term: Term, origin: Floats, unit: Floats) -> Floats:
        kept = np.flatnonzero(self._grid.coarse[: self._ranked.core])
        weights = self._ranked.weights[kept]
        return np.asarray(
            (weights * term((self._values[kept] - origin) / unit)[0]).sum(keepdims=True) / weights.sum()
        )


class Quadrature(Posterior):
    method = "quadrature"
    exact = True

    def __init__(
        self, likelihood: Likelihood, prior: Prior, fit: Fit | None, *, tolerance: float | None = None
    ) -> None:
        super().__init__(likelihood, prior, fit)
        if len(likelihood.free) > MAX_PARAMETERS:
            raise EntrofitError(
                f'Quadrature takes up to {MAX_PARAMETERS} free parameters. Use method="mcmc".'
            )
        tolerance = None if tolerance is None else number(tolerance, "The tolerance", "unit")
        self._grid = Grid(Density(likelihood, prior, fit), tolerance)

    def _belief(self, target: Target) -> Belief:
        return GridBelief(target, target(self._grid.members).value, self._grid)
