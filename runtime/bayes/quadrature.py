"""The exact posterior, by deterministic quadrature."""

from collections.abc import Callable
from copy import copy
from functools import cached_property

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes import propriety
from entrofit.runtime.bayes.density import Density
from entrofit.runtime.bayes.histogram import bin_edges, histogram
from entrofit.runtime.bayes.lattice import Lattice
from entrofit.runtime.bayes.marginal import Marginal, Transform
from entrofit.runtime.bayes.nodes import NodeMarginal, Weights
from entrofit.runtime.bayes.posterior import Posterior
from entrofit.runtime.bayes.priors import Prior
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.numerics.scales import Bounds, constrain, unconstrain
from entrofit.runtime.targets.target import Target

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
        if density.prior.is_formula and not lattice.covers(density.plausible_points(depth=20)):
            raise EntrofitError(
                f"The posterior under the prior {density.prior.name} has separate peaks, which one grid "
                "cannot hold. Analyse each part of the prior alone."
            )
        self._likelihood = density.likelihood
        self.rank()

    def finer(self, axis: int) -> "Grid":
        """A copy with up to 16 times the nodes along one axis."""
        grid = copy(self)
        grid.lattice = copy(self.lattice)
        for _ in range(4):
            if len(grid.places) < _FINE_NODES and grid.lattice.refine(axis):
                grid.lattice.spread()
                grid.rank()
        return grid

    def dense(self, values: Floats) -> Floats:
        """The nodes' values in the lattice's own shape, with NaN where there is no mass."""
        dense = np.full(self.lattice.log_masses.shape, np.nan)
        dense.flat[self.places] = values
        return dense

    def rank(self) -> None:
        places, weights, coarse = self.lattice.nodes()
        self.ranked, order = Weights.ranked(weights)
        self.places, self.coarse = places[order], coarse[order]
        self.laws = self._likelihood.laws(self.lattice.coordinates(self.places))


class GridMarginal(NodeMarginal):
    def __init__(self, target: Target, grid: Grid, values: Floats | None = None) -> None:
        super().__init__(target, target(grid.laws).value if values is None else values, grid.ranked)
        self._grid = grid

    def coarser(self) -> list[Marginal]:
        return [_Coarse(self.target, self._grid, self._values)]

    def error(self, changes: Floats) -> float:
        unresolved = self._grid.shortfall and self._grid.shortfall * self.deviation().item()
        return float(np.fmax(super().error(changes), unresolved))

    def quantiles(self, ps: Floats) -> Floats:
        return self._quantile_function(ps)[None]

    @cached_property
    def _quantile_function(self) -> Callable[[Floats], Floats]:
        """A target that turns infinite has an edge, which only short steps can place."""
        grid, values = self._grid, self._values
        if grid.ranked.weights[~np.isfinite(values)].sum() < 1e-5:
            return _interpolated(grid, values, self.target.bounds, _steepest_axis(grid, values))
        infinite, log_masses = np.isinf(grid.dense(values)), grid.lattice.log_masses
        masses = np.nan_to_num(np.exp(log_masses - grid.lattice.top))
        axis = int(
            np.argmax([np.sum(masses * (infinite != np.roll(infinite, 1, a))) for a in range(masses.ndim)])
        )
        grid = grid.finer(axis)
        return _interpolated(grid, self.target(grid.laws).value, self.target.bounds, axis)


def _steepest_axis(grid: Grid, values: Floats) -> int:
    """The axis along which the target changes fastest, from the heaviest node where it is finite."""
    dense, place = grid.dense(values), grid.places[np.argmax(np.isfinite(values))]
    neighbours = place + np.array(dense.strides) // dense.itemsize
    return int(np.argmax(np.nan_to_num(abs(dense.flat[neighbours] - dense.flat[place]))))


def _interpolated(grid: Grid, values: Floats, bounds: Bounds, axis: int) -> Callable[[Floats], Floats]:
    """A target's quantile function, from its values interpolated along one axis of the grid."""
    weights, scaled = grid.ranked.weights, unconstrain(values, bounds)[0]
    if weights[np.isnan(scaled)].sum() > 1e-5:
        return lambda ps: ps * np.nan
    bulk = np.flatnonzero(np.isfinite(scaled[: grid.ranked.core]))
    if not len(bulk):
        return lambda ps: np.full(len(ps), values[0])
    centre = scaled[bulk[0]]
    distances = abs(scaled[bulk] - centre)
    typical = weights[bulk] @ np.minimum(distances, np.median(distances) * 3)
    unit = 3 * typical / weights[bulk].sum() or 1e-300
    log_masses = np.fmax(grid.lattice.log_masses - grid.lattice.log_masses.flat[grid.places[0]], -1e3)
    masses = histogram(_lines(log_masses, axis), _lines(grid.dense((scaled - centre) / unit), axis))
    below, extremes = (np.cumsum(masses) / masses.sum())[:-1], (np.nanmin(values), np.nanmax(values))
    return lambda ps: np.clip(
        constrain(centre + unit * np.interp(ps, below, _EDGES, left=-np.inf, right=np.inf), bounds), *extremes
    )


def _lines(array: Floats, axis: int) -> Floats:
    return np.ascontiguousarray(array.swapaxes(axis, -1)).reshape(-1, array.shape[axis])


class _Coarse(GridMarginal):
    """Twice the step, and less of the tail."""

    def mean(self, transform: Transform, origin: Floats, unit: Floats) -> Floats:
        kept = np.flatnonzero(self._grid.coarse[: self._ranked.core])
        weights = self._ranked.weights[kept]
        return np.asarray(
            (weights * transform((self._values[kept] - origin) / unit)[0]).sum(keepdims=True) / weights.sum()
        )


class Quadrature(Posterior):
    method = "quadrature"
    exact = True

    def __init__(self, fits: Fits, prior: Prior, *, tolerance: float | None = None) -> None:
        super().__init__(fits, prior)
        if len(self.likelihood.parameters.free) > MAX_PARAMETERS:
            raise EntrofitError(
                f'Quadrature takes up to {MAX_PARAMETERS} free parameters. Use method="mcmc".'
            )
        self._grid = Grid(Density(fits, prior), tolerance)

    def marginal(self, target: Target) -> Marginal:
        return GridMarginal(target, self._grid)
