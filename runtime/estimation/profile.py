"""Profile-likelihood intervals for any target.

An end solves two conditions together (Venzon and Moolgavkar 1988): the log-likelihood has dropped by
r^2/2, and its gradient is parallel to the target's. Newton's method follows that point as r grows.
"""

from statistics import NormalDist

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.compiled.likelihood import log_likelihoods
from entrofit.runtime.estimation.delta import standard_error, stretch
from entrofit.runtime.estimation.likelihood import Likelihood
from entrofit.runtime.families.targets import Target
from entrofit.runtime.jets import Jet

# A target that has moved this far, on the scale that has no bounds, has reached its bound.
_FAR = 8.0


class Profile:
    def __init__(self, likelihood: Likelihood, target: Target, u: Floats, covariance: Floats) -> None:
        self._likelihood, self._target, self._u, self._free = likelihood, target, u, likelihood.free
        loglik, jet = self._jets(u[self._free])
        self._top, self._centre = loglik.value.item(), stretch(jet.value, target.bounds)[0]
        self._root = np.linalg.cholesky(covariance[np.ix_(self._free, self._free)])
        self._tangent = np.append(
            (covariance @ (jet.gradient[0] / standard_error(jet.gradient, covariance)))[self._free], 1
        )

    def interval(self, level: float) -> Floats:
        """An end is NaN if the profile runs off to the edge of the parameter space before it."""
        radius = NormalDist().inv_cdf((1 + level) / 2)
        return np.array([self._end(side, radius) for side in (-1, 1)])

    def _jets(self, point: Floats) -> tuple[Jet, Jet]:
        u = self._u.copy()
        u[self._free] = point
        members = self._likelihood.members(u[None], 2)
        return members.unpack(log_likelihoods(self._likelihood.problem(2), members.us)), self._target(members)

    def _end(self, side: int, radius: float) -> float:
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
        value = self._jets(state[:-1])[1].value
        if reached >= radius - 1e-9:
            return float(value.item())
        escaped = side * (stretch(value, self._target.bounds)[0] - self._centre) > _FAR
        return self._target.bounds[side > 0] if escaped else np.nan

    def _solve(self, state: Floats, radius: float) -> Floats | None:
        block = np.ix_(self._free, self._free)
        for _ in range(12):
            loglik, jet = self._jets(state[:-1])
            score, gradient = loglik.gradient[0, self._free], jet.gradient[0, self._free]
            size = np.hypot.reduce(np.append(gradient @ self._root, 0.0))
            normal, bend = gradient / size, jet.hessian[0][block] / size
            bend -= np.outer(
                normal, normal @ self._root @ self._root.T @ bend
            )  # as `normal` keeps its length
            matrix = np.block([[loglik.hessian[0][block] + state[-1] * bend, normal[:, None]], [score, 0.0]])
            misses = np.append(score + state[-1] * normal, loglik.value - self._top + radius**2 / 2)
            if not np.isfinite(matrix.sum() + misses.sum()) or not np.linalg.det(matrix):
                return None
            step = np.linalg.solve(matrix, -misses)
            state = state + step
            if abs(np.linalg.solve(self._root, step[:-1])).max() < 1e-6:
                return state
        return None
