"""The exact posterior, by deterministic quadrature."""

from collections.abc import Callable
from functools import cached_property
from itertools import product

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes.density import Density
from entrofit.runtime.bayes.grid import Grid, Patch
from entrofit.runtime.bayes.histogram import cumulative, resolved
from entrofit.runtime.bayes.marginal import Marginal, Transform
from entrofit.runtime.bayes.nodes import NodeMarginal
from entrofit.runtime.bayes.posterior import MAX_GRID_PARAMETERS, Posterior
from entrofit.runtime.bayes.priors import Prior
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.numerics.scales import Bounds, constrain, unconstrain
from entrofit.runtime.targets.target import Target

_STAIRS = 2e-3  # in probability
_LEVELS = 1 / (1 + np.exp(-np.linspace(-16, 16, 3201)))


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
        grid = self._grid
        parts = zip(grid.patches, grid.by_patch(self._values), strict=True)
        functions = [_quantile_function(self.target, patch, values) for patch, values in parts]
        return functions[0] if len(functions) == 1 else _mixed(functions, grid.shares)


def _mixed(functions: list[Callable[[Floats], Floats]], shares: Floats) -> Callable[[Floats], Floats]:
    """The quantile function of a mixture, from those of its parts."""
    tables = [np.nan_to_num(function(_LEVELS), nan=np.nan) for function in functions]
    values = np.sort(np.concatenate(tables))
    below = shares @ [np.interp(values, table, _LEVELS) for table in tables]
    return lambda ps: np.interp(ps, below, values) + 0 * values[-1]


def _quantile_function(target: Target, patch: Patch, values: Floats) -> Callable[[Floats], Floats]:
    """The grid is made finer where the target needs that and the mass did not."""
    axis = _steepest_axis(patch, values)
    if patch.ranked.weights[~np.isfinite(values)].sum() >= 1e-5:
        # A target that turns infinite has an edge, which only short steps can place.
        infinite, log_masses = np.isinf(patch.dense(values)), patch.lattice.log_masses
        masses = np.nan_to_num(np.exp(log_masses - patch.lattice.top))
        axis = int(
            np.argmax([np.sum(masses * (infinite != np.roll(infinite, 1, a))) for a in range(masses.ndim)])
        )
        patch = patch.finer(axis, 4)
        values = target(patch.laws).value
    while True:
        function, coarse_axis = _interpolated(patch, values, target.bounds, axis)
        if coarse_axis is None or len((finer := patch.finer(coarse_axis, 1)).places) == len(patch.places):
            return function
        patch, values = finer, target(finer.laws).value


def _steepest_axis(grid: Patch, values: Floats) -> int:
    """The axis along which the target changes fastest, from the heaviest node where it is finite."""
    dense, place = grid.dense(values), grid.places[np.argmax(np.isfinite(values))]
    neighbours = place + np.array(dense.strides) // dense.itemsize
    return int(np.fmax(abs(dense.take(neighbours) - dense.item(place)), 0.0).argmax())


def _interpolated(
    grid: Patch, values: Floats, bounds: Bounds, axis: int
) -> tuple[Callable[[Floats], Floats], int | None]:
    """A target's quantile function, from its values interpolated along one axis of the grid.

    With it comes any axis that is too coarse for that, which halving the lines or the total mass shows.
    """
    weights, scaled = grid.ranked.weights, unconstrain(values, bounds)[0]
    if weights[np.isnan(scaled)].sum() > 1e-5:
        return (lambda ps: ps * np.nan), None
    bulk = np.flatnonzero(np.isfinite(scaled[: grid.ranked.core]))
    if not len(bulk):
        return (lambda ps: np.full(len(ps), values[0])), None
    centre = scaled[bulk[0]]
    distances = abs(scaled[bulk] - centre)
    typical = weights[bulk] @ np.minimum(distances, np.median(distances) * 3)
    unit = 3 * typical / weights[bulk].sum() or 1e-300
    log_masses = np.fmax(grid.lattice.log_masses - grid.lattice.log_masses.flat[grid.places[0]], -1e3)
    dense = grid.dense((scaled - centre) / unit)
    # Lines are summed apart by whether their index on each other axis is even or odd.
    kinds = [(None,) if other == axis else (0, 1) for other in range(dense.ndim)]
    parts = {}
    for kind in product(*kinds):
        kept = tuple(slice(None) if first is None else slice(first, None, 2) for first in kind)
        parts[kind] = cumulative(log_masses[kept], dense[kept], axis)
    whole, extremes = np.add.reduce(list(parts.values())), (np.fmin.reduce(values), np.fmax.reduce(values))
    below = whole[:-1] / whole[-1]
    # A ridge that passes between the nodes of a line shows as mass gained or lost in interpolating.
    gaps = {axis: 2 * abs(whole[-1] / np.exp(log_masses[log_masses > -50]).sum() - 1)}
    for other in set(range(log_masses.ndim)) - {axis}:
        half = np.add.reduce([part for kind, part in parts.items() if kind[other] == 0])
        gaps[other] = abs(half[:-1] / half[-1] - below).max()
    edges, shares = resolved(log_masses, dense, axis, below)

    def function(ps: Floats) -> Floats:
        return np.clip(
            constrain(centre + unit * np.interp(ps, shares, edges, -np.inf, np.inf), bounds), *extremes
        )

    return function, next((a for a in sorted(gaps, key=lambda a: -gaps[a]) if gaps[a] > _STAIRS), None)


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
        if len(self.likelihood.parameters.free) > MAX_GRID_PARAMETERS:
            raise EntrofitError(
                f'Quadrature takes up to {MAX_GRID_PARAMETERS} free parameters. Use method="mcmc".'
            )
        self._grid = Grid(Density(fits, prior), tolerance)

    def marginal(self, target: Target) -> Marginal:
        return GridMarginal(target, self._grid)
