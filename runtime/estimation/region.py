"""The extremes of a target over a whole likelihood region, which may bend, fork or have no end.

Each coordinate's profile is followed outwards while it stays in the region. From each of its points the
boundary is found on both sides, and the best of those places are improved by constrained optimisation.

Where the likelihood is unbounded, the region stops short of its spikes: it holds no law whose density is
infinite at an end that moves, and none with a spurious hump.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from entrofit.runtime.arrays import Flags, Floats, Ints
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.estimation.interior import is_spurious
from entrofit.runtime.estimation.newton import buffer_for, climb
from entrofit.runtime.families.edges import contact
from entrofit.runtime.families.ordering import in_order
from entrofit.runtime.families.validity import is_distribution
from entrofit.runtime.kernels.jets import Jet
from entrofit.runtime.numerics.scales import EDGE, unconstrain
from entrofit.runtime.targets.target import Target

_RADII = np.array([0.5, 0.7, 0.9, 1.1, 1.4, 2.0, 3.0])
_NOISE = 1e-6
# A profile that is still in the region this far from the maximum has no end.
_OPEN, _FURTHEST = 10.0, 1e4
_STARTS, _RESTARTS = 3, 12
# Far along a ridge, a rise of less than this share of the target's range there is rounding, and no trend.
_LEAST_SHARE = 1e-3
# A target has levelled off if it is the same, but for rounding, at this many points of a ridge.
_LEVEL_POINTS = 6


class _Ridge(NamedTuple):
    distances: Floats
    us: Floats
    across: Ints
    """The coordinates in which each point is a maximum."""
    is_open: bool


class Region:
    """The parameters at which the log-likelihood is within radius^2 / 2 of its maximum."""

    def __init__(self, fit: Fits, radius: float) -> None:
        self._likelihood, self._u, self._radius = fit.likelihood, fit.us[0], radius
        self._free, self._top = fit.likelihood.parameters.free, fit.maximum.item()
        self._covariance, self._cut = fit.covariances[0], self._top - radius**2 / 2
        self._is_regular = not (fit.likelihood.family.unbounded or fit.on_boundary.any())
        one, self.meets_a_spike = self._likelihood, False
        self._shuns_poles = (
            one.has_spikes and one.family.standard is not None and not self._has_pole(fit.us)[0]
        )
        self._is_cliff = self._shuns_poles and self._has_pole(fit.us, 0.01)[0]
        self._shuns_humps = (
            one.has_spikes and one.family.several_peaks and not is_spurious(one, self._u, True)
        )
        for i in np.flatnonzero(fit.on_boundary[0]).tolist():
            self._step_inside(i)

    def _step_inside(self, i: int) -> None:
        """From a boundary, to where profiles can start, with a variance that sets their first steps."""
        self._u, self._covariance = self._u.copy(), self._covariance.copy()
        slope = Jet.unpack(self._likelihood.jets(self._u[None], 2), len(self._u)).gradient[0, i]
        self._covariance[i, i] = 1.0 if abs(self._u[i]) > EDGE / 2 else slope**-2
        if abs(self._u[i]) > EDGE / 2:
            tried = np.repeat(self._u[None], 60, axis=0)
            tried[:, i] = np.sign(self._u[i]) * np.arange(1, 61)
            self._u = tried[np.argmax(self._loglik(tried) > self._top - 0.01)]

    def plain_range(self, target: Target, gradient: Floats) -> Floats | None:
        """A range that the extremes cover, if the region is nearly an ellipse and each has one branch."""
        if (outline := self._outline(gradient)) is None:
            return None
        directions, rays = outline
        values = target(self._likelihood.laws(np.vstack([self._u + 0.97 * rays, self._u + rays / 2]))).value
        ring = values[: len(rays)]
        for gaps in (ring - ring.min(), ring.max() - ring):
            rivals = directions[gaps <= np.ptp(ring) / 25]
            if not np.isfinite(values).all() or (rivals @ rivals.T).min() < 0.3:
                return None
        return np.array([values.min(), values.max()])

    def _outline(self, gradient: Floats) -> tuple[Floats, Floats] | None:
        """Directions in standard errors, and the step in each from the maximum to the boundary.

        A regression has too many, so it keeps to those that move the target or the family's own parameters.
        """
        free, axes = self._free, self._likelihood.parameters.axes
        if self._likelihood.family.several_peaks or not self._is_regular or self._covariance.trace() > 1:
            return None
        root, size = np.linalg.cholesky(self._covariance[np.ix_(free, free)]), min(len(free), len(axes) + 1)
        if size < len(free):
            root = (
                root
                @ np.linalg.qr(
                    np.vstack([gradient[free] @ root / abs(gradient).max(), root[: len(axes)]]).T
                ).Q
            )
        angles = np.linspace(0, 2 * np.pi, 24 if size > 1 else 2, endpoint=False)
        directions = np.column_stack([np.cos(angles), np.sin(angles)])[:, :size]
        if size > 2:
            directions = np.random.default_rng(0).standard_normal((50 * size, size))
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        rays = np.zeros((len(directions), len(self._u)))
        rays[:, free] = directions @ root.T
        rays *= self._radius
        logliks = self._loglik((self._u + rays[:, None] * _RADII[:, None]).reshape(-1, len(self._u)))
        depths = np.sqrt(2 * np.maximum(self._top - logliks, 0)).reshape(len(rays), -1) / self._radius
        if not ((depths[:, 0] < 1) & (depths[:, -2:].min(axis=1) > 1) & np.isfinite(depths[:, -2])).all():
            return None
        reach = np.array([np.interp(1.0, depth, _RADII) for depth in np.maximum.accumulate(depths, axis=1)])
        return directions, rays * reach[:, None]

    def extremes(self, target: Target) -> Floats:
        """The least and the greatest value, on the scale that has no bounds."""
        ridges = [
            self._ridge(u, axis, side) for u in self._peaks() for axis in self._free for side in (-1, 1)
        ]
        points = [self._beside(ridge, target) for ridge in ridges]
        values = [self._values(target, each.reshape(-1, len(self._u))).reshape(3, -1) for each in points]
        values = list(map(_before_overflow, values))
        # Where a part of a mixture has no weight its parameters run away, and small rises are no trend.
        ends, least = [], 0.5 if self._shuns_humps else 1e-5
        for side in (-1.0, 1.0):
            signed = [np.fmax(side * each, -np.inf) for each in values]
            best = max(
                _limit(ridge, each.max(axis=0), least) for ridge, each in zip(ridges, signed, strict=True)
            )
            tops = [
                (s.max(), p.reshape(-1, len(self._u))[s.argmax()])
                for s, p in zip(signed, points, strict=True)
            ]
            for _, start in sorted(tops, key=lambda top: -top[0])[: _STARTS if abs(best) < np.inf else 0]:
                best = max(best, self._improved(target, side, start))
            ends.append(np.nan if np.isnan(np.hstack(values)).all() else side * best)
        return np.array(ends)

    def _loglik(self, us: Floats) -> Floats:
        """Minus infinity where it has no value, or one that only lost digits can explain."""
        logliks = self._likelihood.jets(us, 0)[:, 0]
        usable = (logliks < self._top + 1e-3) & is_distribution(self._likelihood.laws(us))
        if orderings := self._likelihood.parameters.orderings:
            usable &= (in_order(self._likelihood.laws(us), orderings) == us).all(axis=1)
        if self._shuns_poles:
            usable &= ~self._has_pole(us)
        if self._shuns_humps:
            for i in np.flatnonzero(usable & (logliks > self._cut - _NOISE)):
                usable[i] = not is_spurious(self._likelihood, us[i], True)
        return np.where(usable, logliks, -np.inf)

    def _has_pole(self, us: Floats, margin: float = -1e-6) -> Flags:
        return np.asarray(contact(self._likelihood.laws(us), self._free).min(axis=1) < 1 + margin)

    def _are_inside(self, us: Floats) -> Flags:
        """A point counts only if the log-likelihood there survives a change in its last digits."""
        pattern = 1e-14 * np.sin(np.arange(5)[:, None] * (2.0 + np.arange(us.shape[1])))
        nudged = us[:, None] + (1 + abs(us[:, None])) * pattern
        logliks = self._loglik(nudged.reshape(-1, us.shape[1])).reshape(len(us), -1)
        return np.asarray((logliks[:, 0] > self._cut - _NOISE) & (np.ptp(logliks, axis=1) < 10 * _NOISE))

    def _is_inside(self, u: Floats) -> bool:
        return bool(self._are_inside(u[None])[0])

    def _values(self, target: Target, us: Floats) -> Floats:
        return unconstrain(target(self._likelihood.laws(us)).value, target.bounds)[0]

    def _climbed(self, start: Floats, free: Ints) -> Floats:
        u, sums = start.copy(), self._likelihood.sums(2)
        if len(free):
            climb(sums, u, free, buffer_for(len(u), len(free), sums.size))
        return u

    def _peaks(self) -> Iterator[Floats]:
        """The maximum, and one point of each other part of the region that scattered climbs reach."""
        found, rng, axes = [self._u], np.random.default_rng(0), self._likelihood.parameters.axes
        for attempt in range(10 * len(axes)):
            start = self._u.copy()
            start[axes] += (2 + 2 * (attempt % 2)) * rng.standard_normal(len(axes))
            u = self._climbed(start, self._free)
            if not any(_is_alike(u - self._u, other - self._u) for other in found):
                found += [u] * self._is_inside(u)
        return iter(found[:4])

    def _ridge(self, peak: Floats, axis: int, side: int) -> _Ridge:
        across, us, distances = self._free[self._free != axis], [peak], [0.0]
        slope = side * self._covariance[axis] / self._covariance[axis, axis]
        step = first = min(np.sqrt(self._covariance[axis, axis]), 1.0) / 4
        while distances[-1] < _FURTHEST and step > (first + distances[-1]) / 200 and len(us) < 200:
            starts = np.array([us[-1] + step * slope, us[-1]])
            starts[1, axis] = starts[0, axis]
            u = self._climbed(starts[self._loglik(starts).argmax()], across)
            if self._is_inside(u):
                slope = (u - us[-1]) / step
                us, distances = [*us, u], [*distances, distances[-1] + step]
                step = min(2 * step, first + distances[-1] / 4)
            else:
                step /= 3
        if self._likelihood.has_spikes and self._loglik(u[None])[0] == -np.inf:
            is_spike = (self._shuns_poles and self._has_pole(u[None])[0]) or (
                self._shuns_humps and is_spurious(self._likelihood, u, True)
            )
            self.meets_a_spike |= bool(is_spike and self._likelihood.jets(u[None], 0).item() > self._cut)
        # Its other coordinates may be the ones that run away.
        reach = np.maximum.accumulate(abs(np.array(us) - peak).max(axis=1))
        # A profile that ends well above the cut has only gone beyond what floating point can follow.
        heights = self._loglik(
            np.array([us[-1], us[int(np.searchsorted(reach, 0.8 * reach[-1], "right")) - 1]])
        )
        is_level = heights[0] - self._cut > heights[1] - heights[0]
        return _Ridge(reach, np.array(us), across, reach[-1] > _OPEN and is_level)

    def _beside(self, ridge: _Ridge, target: Target) -> Floats:
        """The ridge's points, and the boundary on each side, in the direction that moves the target."""
        us, across = ridge.us, ridge.across
        rays = np.zeros_like(us)
        if len(across):
            hessians = Jet.unpack(self._likelihood.jets(us, 2), us.shape[1]).hessian[
                :, across[:, None], across
            ]
            roots = _roots(hessians, us[:, across])
            gradients = target(self._likelihood.laws(us, 2)).gradient[:, across]
            slopes = np.einsum("nij,ni->nj", roots, np.nan_to_num(gradients, posinf=0, neginf=0))
            slopes = np.where(abs(slopes).max(axis=1, keepdims=True) > 0, slopes, 1.0)
            rays[:, across] = np.einsum("nij,nj->ni", roots, slopes / abs(slopes).max(axis=1, keepdims=True))
        starts, rays = np.vstack([us, us]), np.vstack([-rays, rays])
        inside, outside = np.zeros(len(starts)), np.full(len(starts), np.inf)
        for _ in range(32):
            tried = np.where(outside < np.inf, (inside + outside) / 2, np.minimum(2 * inside + 1, 30))
            is_in = self._loglik(starts + tried[:, None] * rays) > self._cut
            inside, outside = np.where(is_in, tried, inside), np.where(is_in, outside, tried)
        for _ in range(8):
            inside = np.where(self._are_inside(starts + inside[:, None] * rays), inside, inside / 2)
        inside *= self._are_inside(starts + inside[:, None] * rays)
        return np.vstack([us, starts + inside[:, None] * rays]).reshape(3, *us.shape)

    def _improved(self, target: Target, side: float, u: Floats) -> float:
        """Each round is in new coordinates, so that a curved boundary can be followed a long way."""
        best = side * self._values(target, u[None]).item()
        for _ in range(_RESTARTS):
            found = self._optimum_near(target, side, u)
            gain = side * self._values(target, found[None]).item() - best
            if not (gain > 0 and self._is_inside(found)):
                break
            u, best = found, best + gain
            if not 1e-8 * (1 + abs(best)) < gain < np.inf:
                break
        self.meets_a_spike |= bool(
            self._shuns_poles and self._has_pole(u[None], 0.01)[0] and not self._is_cliff
        )
        return best

    def _optimum_near(self, target: Target, side: float, u: Floats) -> Floats:
        from scipy.optimize import minimize

        def jets(at: Floats) -> tuple[Jet, Jet]:
            loglik = Jet.unpack(self._likelihood.jets(at[None], 2), len(at))
            return loglik, target(self._likelihood.laws(at[None], 2))

        free, (loglik, jet), axes = self._free, jets(u), np.zeros((len(u), len(self._free)))
        axes[free] = _roots(loglik.hessian[:, free[:, None], free], u[None, free])[0]
        centre, unit = jet.value.item(), np.hypot.reduce(np.append(jet.gradient[0] @ axes, 0)) * side
        if not 0 < abs(unit) < np.inf:
            return u
        known: dict[bytes, Floats] = {}

        def rows(y: Floats) -> Floats:
            """The value and the gradient of what is minimised, and then of the height above the cut."""
            if y.tobytes() not in known:
                loglik, jet = jets(u + axes @ y)
                loss = np.append(centre - jet.value, -jet.gradient[0] @ axes) / unit
                known[y.tobytes()] = np.array(
                    [loss, np.append(loglik.value - self._cut, loglik.gradient[0] @ axes)]
                )
            return known[y.tobytes()]

        def objective(y: Floats) -> float:
            return float(rows(y)[0, 0])

        room: Any = {"type": "ineq", "fun": lambda y: rows(y)[1, 0], "jac": lambda y: rows(y)[1, 1:]}
        settings: Any = {"method": "SLSQP", "jac": lambda y: rows(y)[0, 1:], "constraints": [room]}
        settings |= {"bounds": [(-2, 2)] * len(free), "options": {"maxiter": 30, "ftol": 1e-10}}
        minimize(objective, np.zeros(len(free)), **settings)
        inside = {y: found[0, 0] for y, found in known.items() if found[1, 0] > -_NOISE and found[0, 0] < 0}
        return u + axes @ np.frombuffer(min(inside, key=inside.__getitem__)) if inside else u


def _is_alike(first: Floats, second: Floats) -> bool:
    """Whether two climbs ended at one place, or ran away in one direction."""
    lengths = np.linalg.norm([first, second], axis=1)
    return bool(
        abs(first - second).max() < 0.1 or (lengths.min() > _OPEN and first @ second > 0.95 * lengths.prod())
    )


def _roots(hessians: Floats, us: Floats) -> Floats:
    """Columns along which each log-likelihood changes by about a half. They are bounded where it is flat."""
    curvatures, axes = np.linalg.eigh(np.nan_to_num(hessians, posinf=0, neginf=0))
    longest = 1 + (abs(axes) * abs(us)[:, :, None]).sum(axis=1) / 4
    return np.asarray(axes * np.minimum(1 / np.sqrt(abs(curvatures)), longest)[:, None])


def _before_overflow(values: Floats) -> Floats:
    """A target that has levelled off along a ridge, and then jumps to infinity, has only overflowed there."""
    last = np.count_nonzero(np.logical_and.accumulate(np.isfinite(values[0])))
    is_level = last > _LEVEL_POINTS and np.ptp(values[0, last - _LEVEL_POINTS : last]) < _NOISE
    return np.where(np.isinf(values) & (np.arange(values.shape[1]) >= last - 1) & is_level, np.nan, values)


def _limit(ridge: _Ridge, values: Floats, least_rise: float) -> float:
    """The greatest of the values along a ridge, or their limit if they still rise and it has no end."""
    known, best = values > -np.inf, float(values.max())
    # What follows a gap is what rounding has left of a target that has underflowed or failed.
    known &= np.cumsum(~known) == np.count_nonzero(~known[: known.argmax()])
    if not ridge.is_open or best == np.inf or not known.any() or ridge.distances[known][-1] < _OPEN:
        return best
    distances = ridge.distances[known]
    earlier, later = np.diff(np.interp(distances[-1] / np.array([4, 2, 1]), distances, values[known]))
    if not later > max(least_rise, _LEAST_SHARE * np.ptp(values[known])) or not earlier > 0:
        return best
    # The rise over each doubling of the distance is taken to shrink as it last did (Aitken's extrapolation).
    if later < 0.85 * earlier:
        return float(max(best, values[known][-1] + later**2 / (earlier - later)))
    return np.inf if values[known][-1] + later >= best else best
