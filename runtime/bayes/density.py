"""The posterior density of each sample of a batch, for Python and for compiled code."""

import math
from collections.abc import Callable
from copy import copy
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.bayes.ascent import ascend
from entrofit.runtime.bayes.hamiltonian import leap
from entrofit.runtime.bayes.log_density import Coordinates, PriorKernels, log_posteriors
from entrofit.runtime.bayes.metropolis import walk
from entrofit.runtime.bayes.modes import Mode, find_bulk, matches_normal, stencil
from entrofit.runtime.bayes.peaks import Peaks, prior_starts
from entrofit.runtime.bayes.priors import Prior
from entrofit.runtime.errors import EntrofitError, ImproperPosteriorError
from entrofit.runtime.estimation.boundary import has_cliff
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.estimation.redundancy import moved_coefficients
from entrofit.runtime.execution.memory import array_at
from entrofit.runtime.execution.routines import Routine
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.families.ordering import order_kernel
from entrofit.runtime.families.units import rescale_each
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.models.regression import Regression
from entrofit.runtime.models.sums import Sums
from entrofit.runtime.models.walls import against, walls_of
from entrofit.runtime.numerics import calls
from entrofit.runtime.numerics.scales import BOUNDS, EDGE, Bounds, constrain

_SCATTERED = 1000
# A log density that falls by less than FLAT, from FAR to twice that in the log of a parameter, is level.
# Further out, rounding can pass for a rise.
FAR, FLAT = 12.0, 1e-3
# A refusal names the coordinates that move by this share of the greatest move.
_MOVED = 0.25

Steps = tuple[Floats, Floats, int]


class Modes(NamedTuple):
    """The fields of a `Mode`, for each sample. The log density is NaN where there is no peak."""

    points: Floats
    log_densities: Floats
    roots: Floats


class Density:
    """`log_density.py` describes its coordinates, v. The samples share their units and fixed values."""

    def __init__(self, fits: Fits, prior: Prior) -> None:
        self.likelihood, self.prior, self._fits = fits.likelihood, prior, fits
        self.size = len(self.likelihood.parameters.free)
        self.axes = self.size if fits.failed.any() else len(self.likelihood.parameters.axes)
        """How many of the first coordinates may hide rival peaks or ridges. Slopes at a maximum do not."""
        self._sums, self._coordinates = self.likelihood.sums(0), _coordinates(self.likelihood, prior)
        self._kernels = _prior_kernels(prior, self.likelihood)
        if prior.derived is not None:
            self._derive(prior.derived)

    def times(self, log_factor: Callable[[Laws], Floats]) -> "Density":
        """This density times a function of the law, for `find_mode`."""
        product, own = copy(self), self.prior.derived
        product._derive(log_factor if own is None else lambda laws: own(laws) + log_factor(laws))  # noqa: SLF001
        return product

    def _derive(self, derived: Callable[[Laws], Floats]) -> None:
        """Compiled code calls back into Python for this part."""
        likelihood, record = self.likelihood, np.zeros(calls.RECORD_SIZE, np.int64)

        def add(points: Any, ts: Any, uppers: Any, weights: Any, n: int, out: Any) -> None:
            us, values = array_at(points, (n, len(likelihood.parameters))), array_at(out, n)
            if (possible := values > -np.inf).any():
                values[possible] += derived(likelihood.laws(us[possible]))
                values[~(values < np.inf)] = -np.inf

        self._routine = Routine(add).open_to_machine_code()
        record[calls.ADDRESS] = self._routine.address
        self._kernels = self._kernels._replace(derived=record)

    def _of(self, sample: int | None) -> tuple[Sums, Coordinates, PriorKernels]:
        sums = (
            self._sums
            if sample is None
            else self._sums._replace(starts=self._sums.starts[sample : sample + 1])
        )
        return sums, self._coordinates, self._kernels

    def evaluate(self, vs: Floats, sample: int | None = None) -> tuple[Floats, Floats]:
        """The log density, up to a constant, and the working coordinates of each row.

        The rows belong to the given sample, or else the samples take equal runs of them.
        """
        return log_posteriors(*self._of(sample), np.ascontiguousarray(vs))

    def find_mode(
        self,
        start: Floats,
        root: Floats,
        tolerance: float,
        sample: int | None = None,
        held: tuple[int, float] | None = None,
    ) -> Mode | None:
        """The peak, to within `tolerance` standard deviations, or None if there is none.

        `held` is a coordinate and its value. The start, the root and the peak then leave it out.
        """
        axes, root = _axes(self.size, held and held[0]), np.array(root, order="C")
        point = np.full(self.size, held[1] if held else 0.0)
        point[axes] = start
        log_density = ascend(*self._of(sample), point, axes, root, stencil(len(axes)), tolerance)
        return None if math.isnan(log_density) else Mode(point[axes], log_density, root)

    def __call__(self, vs: Floats, sample: int | None = None) -> Floats:
        return self.evaluate(vs, sample)[0]

    def working(self, vs: Floats) -> Floats:
        if len(self._coordinates.bounded):
            kernels = self._kernels._replace(derived=np.zeros(calls.RECORD_SIZE, np.int64))
            return log_posteriors(self._sums, self._coordinates, kernels, np.ascontiguousarray(vs))[1]
        us = np.repeat(self._coordinates.start[None], len(vs), axis=0)
        us[:, self._coordinates.free] = vs
        return us

    @cached_property
    def is_hamiltonian(self) -> bool:
        """Whether chains follow the gradient. A regression's do, unless that would take them over a cliff."""
        return self.likelihood.settings is not None and not has_cliff(self.likelihood)

    def stepper(self) -> Callable[..., Steps]:
        """`metropolis.walk` on this density, or else `hamiltonian.leap`."""
        if not self.is_hamiltonian:
            return partial(walk, *self._of(None))
        with np.errstate(all="ignore"):
            pull = self.prior.pull(self.likelihood.laws(self.working(self.mode.point[None])))[0]
        return partial(
            leap, self.likelihood.sums(1), np.nan_to_num(pull, posinf=0, neginf=0), *self._of(None)
        )

    @cached_property
    def modes(self) -> Modes:
        """The peak nearest to each sample's data, near enough to lay a grid or start a chain."""
        points, roots = (part.copy() for part in self._starts)
        log_densities, matched = matches_normal(self, points, roots)
        for i in np.flatnonzero(~matched).tolist():
            mode = self.find_mode(points[i], roots[i], 0.5, sample=i)
            if mode is None and (self.likelihood.family.may_be_invalid or self.likelihood.family.unbounded):
                mode = find_bulk(partial(self, sample=i), points[i])
            points[i], log_densities[i], roots[i] = mode or (points[i], np.nan, roots[i])
        return Modes(points, log_densities, roots)

    @cached_property
    def peaks(self) -> list[Mode]:
        """For a batch of one: those that hold any mass, the heaviest first."""
        point, log_density, root = (part[0] for part in self.modes)
        search = Peaks(self.find_mode, [] if np.isnan(log_density) else [Mode(point, log_density, root)])
        search.climb(prior_starts(self.likelihood, self.prior, self.working(point[None])[0]))
        if self.likelihood.family.several_peaks:
            starts = 1.5 * np.random.default_rng(0).standard_normal((5 * self.axes, self.size))
            starts[:, self.axes :] = point[self.axes :]
            search.climb(starts)
        if not search.heaviest_first():
            raise self.no_peak()
        if self.prior.is_formula:
            search.climb_surprises(*self._scattered)
        return search.heaviest_first()

    @property
    def mode(self) -> Mode:
        return self.peaks[0]

    def no_peak(self, sample: int = 0) -> EntrofitError:
        if self.prior.proper:
            cure = "Use a firmer prior" if self._fits.failed[sample] else "Use the fit itself"
            return EntrofitError(f"The posterior has no peak that floating point can resolve. {cure}.")
        steps = FAR * np.vstack([np.eye(self.size), -np.eye(self.size)])
        start = self._coordinates.start[self._coordinates.free]
        far, furthest = self(start + steps, sample), self(start + 2 * steps, sample)
        if not (is_level := furthest > far - FLAT).any():
            return self._improper("it has no peak")
        # Of several such ends, the one to name is that which suits the data best.
        logliks = far - self.prior.log_density(self.likelihood.laws(self.working(start + steps)))
        step = steps[is_level][np.fmax(logliks[is_level], -np.inf).argmax()]
        return self.unending(start + 2 * step, step)

    def unending(self, v: Floats, step: Floats) -> ImproperPosteriorError:
        """The refusal for a posterior whose mass does not die away along a step that ends at v.

        The end to blame is the one that lies away from the data. A search that began far out on a plateau
        may have stepped along it towards them.
        """
        likelihood, free = self.likelihood, self._coordinates.free
        if step @ (v - self._coordinates.start[free]) < 0:
            step = -step
        us = self.working(np.array([v - step, v]))
        if isinstance(likelihood, Regression):
            moved = moved_coefficients(likelihood, us[1], us[1] - us[0])
        else:
            moved = free[abs(step) > _MOVED * abs(step).max()].tolist()
        before, after = likelihood.laws(us).unconstrained_values()
        limits, ends = _limits(likelihood, self.prior), []
        for i in moved or [free[abs(step).argmax()]]:
            # Against a prior's bound a parameter has stopped moving, though its coordinate has not.
            rise = after[i] - before[i] or step[free == i].item()
            end = constrain(
                np.array(limits.get(i, BOUNDS["real"])[int(rise > 0)]), likelihood.parameters.bounds(i)
            )
            ends.append(f"{likelihood.parameters.names[i]} tends to {end:g}")
        return self._improper(f"its mass does not die away as {' and '.join(ends)}")

    def _improper(self, cause: str) -> ImproperPosteriorError:
        return ImproperPosteriorError(
            f"The posterior under the prior {self.prior.name} is improper: {cause}. "
            "Use a proper prior for each parameter."
        )

    def plausible_points(self, depth: float) -> Floats:
        """Of many points scattered wherever the likelihood is high, those within `depth` of the peak."""
        points, heights = self._scattered
        return np.asarray(points[heights > self.mode.log_density - depth])

    @cached_property
    def _scattered(self) -> tuple[Floats, Floats]:
        centre, root = (part[0] for part in self._starts)
        points = centre + _normal_points(self.size) @ root.T
        return points, self(points)

    @cached_property
    def _starts(self) -> tuple[Floats, Floats]:
        """Each likelihood's maximum and spread if it has them, or else the best of some scattered points."""
        free = self._coordinates.free
        points, spreads = self._fits.us[:, free], self._fits.covariances[:, free[:, None], free]
        usable = (spreads.diagonal(0, 1, 2).max(axis=1) < 4) & (not len(self._coordinates.bounded))
        usable &= ~self._fits.on_boundary.any(axis=1)
        for i in np.flatnonzero(~usable).tolist():
            radii = np.repeat([0.0, 0.5, 1, 2, 4, 8, 16], 40)[39:, None]
            tried = radii * np.random.default_rng(0).standard_normal((len(radii), self.size))
            tried = (
                tried if np.isnan(points[i, 0]) or EDGE in abs(points[i]) else np.vstack([tried, points[i]])
            )
            points[i], spreads[i] = tried[np.argmax(self(tried, i))], np.eye(self.size) / 16
        return points, np.asarray(np.linalg.cholesky(spreads), np.float64)


@cache
def _axes(size: int, held: int | None) -> Ints:
    return np.array([axis for axis in range(size) if axis != held], np.int64)


@cache
def _normal_points(size: int) -> Floats:
    return 2.5 * np.random.default_rng(0).standard_normal((_SCATTERED, size))


def _limits(likelihood: Likelihood, prior: Prior) -> dict[int, Bounds]:
    """The prior's bounds, and those that the data set on an end of the support."""
    limits, laws = prior.bounded, likelihood.laws(likelihood.start()[:1])
    for wall in walls_of(likelihood) if len(likelihood) == 1 else ():
        at, clear = (
            likelihood.laws(against(laws, wall, gap)).unconstrained_values()[0, wall.parameter]
            for gap in (0.0, 0.01)
        )
        low, high = limits.get(wall.parameter, (-math.inf, math.inf))
        low, high = limits[wall.parameter] = (low, min(high, at)) if clear < at else (max(low, at), high)
        if not low < high:
            name = likelihood.parameters.names[wall.parameter]
            raise EntrofitError(
                f"The prior leaves no value of {name} at which the support holds the data. Widen it."
            )
    return limits


def _coordinates(likelihood: Likelihood, prior: Prior) -> Coordinates:
    parameters, start, units = likelihood.parameters, likelihood.start()[:1], likelihood.units
    limits = _limits(likelihood, prior)
    # A squeeze must not undo an earlier one.
    bounded = sorted(limits, key=parameters.depths.__getitem__) if limits else []
    bounds = np.empty((len(bounded), 3))
    for row, i in enumerate(bounded):
        (low, high), unit = limits[i], rescale_each(parameters.rescaling, start, units)[0, i, 1 + i]
        bounds[row] = low, high, min(unit, high - low) / 2
    places, origin, log_unit = np.array(bounded, np.int64), units.origin.item(), units.log_unit.item()
    return Coordinates(
        start[0],
        parameters.free,
        places,
        bounds,
        parameters.rescaling,
        parameters.unscaling,
        origin,
        log_unit,
    )


def _prior_kernels(prior: Prior, likelihood: Likelihood) -> PriorKernels:
    count = len(likelihood.parameters)
    order = order_kernel(likelihood.family.kernels, likelihood.parameters.orderings, count)
    records, nothing = np.zeros((count, calls.RECORD_SIZE), np.int64), np.zeros(calls.RECORD_SIZE, np.int64)
    constants = np.zeros((count, max((len(own.constants) for own in prior.independent.values()), default=0)))
    for i, own in prior.independent.items():
        records[i], constants[i, : len(own.constants)] = own.kernel, own.constants
    joint, tilt = (
        nothing if prior.joint is None else prior.joint,
        np.zeros(count) if prior.tilt is None else prior.tilt,
    )
    return PriorKernels(records, constants, joint, nothing, order, tilt)
