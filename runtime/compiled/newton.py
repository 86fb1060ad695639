"""Newton's method in a trust region, from one starting point."""

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.compiled.likelihood import Problem, log_likelihood
from entrofit.runtime.compiled.linear import factorise, solve
from entrofit.runtime.numerics.jit import compiled

# Converged; still rising, or flat, when it stopped; no finite likelihood at the start.
CONVERGED, DRIFTED, UNDEFINED = range(3)

_MAX_STEPS = 400


@compiled
def _bounded_step(
    jet: Floats, count: int, free: Ints, radius: float, factor: Floats, step: Floats
) -> tuple[float, float, float]:
    """The least damped step within the radius: its damping, its length and the slope along it."""
    steepest = 1e-300
    for i in free:
        steepest = max(steepest, abs(jet[1 + i]))
    damping = 0.0
    while damping < np.inf:
        if factorise(jet, count, free, damping, factor):
            for i in range(len(free)):
                step[i] = jet[1 + free[i]]
            solve(factor, step)
            length = slope = 0.0
            for i in range(len(free)):
                length = max(length, abs(step[i]))
                slope += step[i] * jet[1 + free[i]]
            if length <= radius:
                return damping, length, slope
        damping = max(2.5 * damping, 1e-3 * steepest / radius)
    return damping, 0.0, 0.0


@compiled
def _try(
    problem: Problem, u: Floats, free: Ints, step: Floats, stretch: float, trial: Floats, work: Floats
) -> float:
    """Moves from u to `trial` and returns the log-likelihood there. Its jet goes in work[0]."""
    for i in range(len(u)):
        trial[i] = u[i]
    for i in range(len(free)):
        trial[free[i]] += stretch * step[i]
    return float(work[0, 0]) if log_likelihood(problem, trial, work[0], work[1]) else -np.inf


@compiled
def _accept(trial: Floats, work: Floats, u: Floats, jet: Floats) -> None:
    for i in range(len(u)):
        u[i] = trial[i]
    for j in range(len(jet)):
        jet[j] = work[0, j]


@compiled
def climb(problem: Problem, u: Floats, free: Ints, jet: Floats) -> int:
    """Moves the free entries of u uphill, and leaves the log-likelihood's jet there in `jet`."""
    work, factor = np.empty((2, len(jet))), np.empty((len(free), len(free)))
    step, trial = np.empty(len(free)), np.empty(len(u))
    if not log_likelihood(problem, u, jet, work[1]):
        return UNDEFINED
    radius, previous = 1.5, np.inf
    for _ in range(_MAX_STEPS):
        damping, length, slope = _bounded_step(jet, len(u), free, radius, factor, step)
        size = 1.0 + abs(jet[0])
        # At a maximum the slope and the step both vanish, down to their rounding errors. On the way
        # to a supremum at the edge of the parameter space only the slope does.
        if damping == 0 and length < 1e-4 and (slope < 1e-18 * size or previous / 4 < slope < 1e-10 * size):
            for i in range(len(free)):
                u[free[i]] += step[i]
            return CONVERGED
        if slope < 1e-12 * size and (damping > 0 or length > 0.1):
            return DRIFTED
        previous = slope
        gain = _try(problem, u, free, step, 1.0, trial, work) - jet[0]
        if gain < -1e-12 * size and damping > 0 and gain > -np.inf:
            gain = _rejoin_ridge(problem, free, length, trial, work) - jet[0]
        if gain < -1e-12 * size:
            radius = length / 4
            continue
        _accept(trial, work, u, jet)
        if gain > 0.4 * slope:
            radius = max(radius, 3 * length)
        # Far from the maximum the likelihood falls exponentially, and Newton's steps are far too short.
        stretch = 1.0
        while gain > 0.6 * slope > 30 and _try(problem, u, free, step, stretch, trial, work) > jet[0]:
            _accept(trial, work, u, jet)
            stretch *= 2
    return DRIFTED


@compiled
def _rejoin_ridge(problem: Problem, free: Ints, length: float, trial: Floats, work: Floats) -> float:
    """A straight step falls off a curved ridge. A short step from where it landed climbs back on."""
    factor, step = np.empty((len(free), len(free))), np.empty(len(free))
    _bounded_step(work[0], len(trial), free, length / 2, factor, step)
    return _try(problem, trial, free, step, 1.0, trial, work)
