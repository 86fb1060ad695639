"""The profile likelihood of one fit: the highest log-likelihood with a target, or some parameters, held.

An interval's end solves two conditions together (Venzon and Moolgavkar 1988): the log-likelihood has dropped
by r^2/2, and its gradient is parallel to the target's. Newton's method follows that point as r grows.
That finds one branch, so it serves only a region that is nearly an ellipse. `region.py` searches the others.
"""

from collections.abc import Mapping
from statistics import NormalDist

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.estimation.delta import standard_error
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.estimation.maximum import maximise
from entrofit.runtime.estimation.region import Region
from entrofit.runtime.kernels.jets import Jet
from entrofit.runtime.models.covariates import with_fixed
from entrofit.runtime.numerics.scales import constrain
from entrofit.runtime.targets.target import Target

_CUT_SHORT = (
    "the likelihood region runs into a spike of the likelihood and was cut off there, so the interval may be "
    "too short"
)


def profile_interval(fit: Fits, target: Target, level: float) -> tuple[Floats, str | None]:
    """The extremes of the target over the likelihood region, its limits included, and any reservation."""
    radius = NormalDist().inv_cdf((1 + level) / 2)
    region = Region(fit, radius)
    gradient = fit.jet(target).gradient[0]
    if gradient.any() and (least := region.plain_range(target, gradient)) is not None:
        path = _Path(fit, target)
        ends = np.array([path.end(side, radius) for side in (-1, 1)])
        if ends[0] <= least[0] and least[1] <= ends[1]:
            return ends, None
    return constrain(region.extremes(target), target.bounds), _CUT_SHORT if region.meets_a_spike else None


def profile_loglik(fit: Fits, held: Mapping[str, Floats]) -> Floats:
    """At each of some parameters' values. These are ordinary fits, and are NaN where there is no maximum."""
    size = len(next(iter(held.values())))
    likelihood = with_fixed(fit.likelihood, {name: values[0] for name, values in held.items()})
    likelihood, parameters = likelihood.select(np.zeros(size, np.int64)), likelihood.parameters
    points = parameters.unconstrained(parameters.fixed).repeat(size, axis=0)
    for name, values in held.items():
        index = parameters.names.index(name)
        points[:, index] = [parameters.unconstrained({name: value})[0, index] for value in values]
    start = parameters.start(points, likelihood.units)
    if not len(parameters.free):  # there is nothing to maximise over
        return likelihood.in_data_units(likelihood.jets(start, 0)[:, 0])
    return Fits(likelihood, outcome=maximise(likelihood, start), interior=fit.interior).loglik()


class _Path:
    """The points at which the target is extreme for each drop in the log-likelihood."""

    def __init__(self, fit: Fits, target: Target) -> None:
        self._likelihood, self._target, self._u = fit.likelihood, target, fit.us[0]
        self._free, covariance = fit.likelihood.parameters.free, fit.covariances[0]
        loglik, jet = self._jets(self._u[self._free])
        self._top = loglik.value.item()
        self._root = np.linalg.cholesky(covariance[np.ix_(self._free, self._free)])
        self._tangent = np.append(
            (covariance @ (jet.gradient[0] / standard_error(jet.gradient, covariance)))[self._free], 1
        )

    def end(self, side: int, radius: float) -> float:
        """The state is the free coordinates, then the ratio of the two gradients."""
        state, direction = np.append(self._u[self._free], 0.0), side * self._tangent
        reached, step = 0.0, radius / 2
        while reached < radius and step > 1e-9:
            step = min(step, radius - reached)
            found = self._solve(state + step * direction, reached + step)
            if (
                found is None
                or not side * found[-1] > 0
                or abs(found - state)[:-1].max() > 2 + abs(state).max()
            ):
                step /= 2
            else:
                state, direction, reached, step = found, (found - state) / step, reached + step, 1.5 * step
        return float(self._jets(state[:-1])[1].value.item()) if reached >= radius - 1e-9 else np.nan

    def _jets(self, point: Floats) -> tuple[Jet, Jet]:
        us = self._u[None].copy()
        us[0, self._free] = point
        return Jet.unpack(self._likelihood.jets(us, 2), us.shape[1]), self._target(
            self._likelihood.laws(us, 2)
        )

    def _solve(self, state: Floats, radius: float) -> Floats | None:
        block = np.ix_(self._free, self._free)
        for _ in range(12):
            loglik, jet = self._jets(state[:-1])
            score, gradient = loglik.gradient[0, self._free], jet.gradient[0, self._free]
            size = np.hypot.reduce(np.append(gradient @ self._root, 0.0))
            normal, curvature = gradient / size, jet.hessian[0][block] / size
            # The normal keeps its length, so it changes only across itself.
            curvature -= np.outer(normal, normal @ self._root @ self._root.T @ curvature)
            matrix = np.block(
                [[loglik.hessian[0][block] + state[-1] * curvature, normal[:, None]], [score, 0.0]]
            )
            misses = np.append(score + state[-1] * normal, loglik.value - self._top + radius**2 / 2)
            if not np.isfinite(matrix.sum() + misses.sum()) or not np.linalg.det(matrix):
                return None
            step = np.linalg.solve(matrix, -misses)
            state = state + step
            if abs(np.linalg.solve(self._root, step[:-1])).max() < 1e-6:
                return state
        return None
