"""Newton's method in a trust region, from one starting point."""

import math
from typing import NamedTuple, cast

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.models.sums import Sums, log_likelihood
from entrofit.runtime.numerics.intrinsics import keep_compact
from entrofit.runtime.numerics.jit import compiled, expanded, internal
from entrofit.runtime.numerics.linear import copy, factorise, solve

# Converged; still rising, or flat, when it stopped; no finite likelihood at the start. The best comes first.
CONVERGED, DRIFTED, UNDEFINED = 1, 2, 3

# A log-likelihood with more rounding noise than this cannot locate a maximum.
_NOISE_LIMIT = 0.01
# A climb with a parameter held back only prepares a start, so it need not finish.
_PROFILE_STEPS = 15
# Numba would compile a function again for each plain number that it is given.
MAX_STEPS = cast(int, np.int64(400))


class Work(NamedTuple):
    """Scratch arrays, so that a search allocates nothing."""

    point: Floats
    jet: Floats
    trial: Floats
    trial_jet: Floats
    nearby: Floats
    """A point at which to measure rounding noise."""
    step: Floats
    factor: Floats
    """A Cholesky factor."""
    scratch: Floats


def buffer_for(count: int, free: int, size: int) -> Floats:
    """One array, from which `workspace` cuts them all."""
    return np.empty((7 + free, size + count))


@expanded
def workspace(buffer: Floats, count: int, free: int, size: int) -> Work:
    point, trial, nearby = buffer[0, :count], buffer[1, :count], buffer[2, :count]
    return Work(
        point, buffer[3, :size], trial, buffer[4, :size], nearby, buffer[5, :free], buffer[7:], buffer[6]
    )


@expanded
def loglik_at(sums: Sums, u: Floats, work: Work) -> float:
    """The log-likelihood, or -inf if its jet is not finite. The jet stays in `work.trial_jet`."""
    return float(work.trial_jet[0]) if log_likelihood(sums, u, work.trial_jet, work.scratch) else -np.inf


@internal
def rounding_noise(sums: Sums, u: Floats, jet: Floats, work: Work) -> float:
    """How far the log-likelihood moves when only the last digits of u do."""
    keep_compact()
    near, noise = work.nearby, 0.0
    for attempt in range(6):
        for i in range(len(u)):
            nudge = 1e-14 * (1 + abs(u[i]))
            near[i] = u[i] + nudge * math.sin((1.0 + attempt) * (2.0 + i))
            noise = max(noise, nudge * abs(jet[1 + i]))
        noise = max(noise, abs(loglik_at(sums, near, work) - jet[0]))
    return noise


@internal
def _bounded_step(
    jet: Floats, count: int, free: Ints, radius: float, factor: Floats, step: Floats
) -> tuple[float, float, float]:
    """The least damped step within the radius: its damping, its length and the slope along it."""
    keep_compact()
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


@internal
def _move(u: Floats, free: Ints, step: Floats, stretch: float, target: Floats) -> Floats:
    keep_compact()
    copy(u, target)
    for i in range(len(free)):
        target[free[i]] += stretch * step[i]
    return target


@internal
def _has_arrived(length: float, slope: float, previous: float, size: float) -> bool:
    """At a maximum the slope and Newton's step both vanish, down to their rounding errors.

    On the way to a supremum at the edge of the parameter space only the slope does.
    """
    at_floor = slope < 1e-18 * size or previous / 4 < slope < 1e-10 * size
    return at_floor and length < 1e-4 and slope < 1e-4


@internal
def ascend(sums: Sums, u: Floats, free: Ints, jet: Floats, work: Work, steps: int) -> int:
    """Moves the free entries of u uphill, and leaves the log-likelihood's jet there in `jet`."""
    keep_compact()
    trial_jet, trial, step, factor = work.trial_jet, work.trial, work.step[: len(free)], work.factor
    if loglik_at(sums, u, work) == -np.inf:
        return UNDEFINED
    copy(trial_jet, jet)
    radius, previous = 1.5, np.inf
    for _ in range(steps if len(free) == len(factor) else _PROFILE_STEPS):
        damping, length, slope = _bounded_step(jet, len(u), free, radius, factor, step)
        size = 1.0 + abs(jet[0])
        if damping == 0 and _has_arrived(length, slope, previous, size):
            _move(u, free, step, 1.0, u)
            return CONVERGED
        # Long steps are no sign of a plateau while the slope is still collapsing.
        if slope < 1e-12 * size and (damping > 0 or (length > 0.1 and slope >= previous / 100)):
            return DRIFTED
        previous, floor = slope, -1e-12 * size
        gain = loglik_at(sums, _move(u, free, step, 1.0, trial), work) - jet[0]
        # A straight step falls off a curved ridge. Ever shorter steps from where it landed climb back on.
        reach = length / 3
        while -np.inf < gain < slope / 4 and reach > length / 500 and (damping > 0 or length > 0.01):
            _bounded_step(trial_jet, len(u), free, reach, factor, step)
            gain = loglik_at(sums, _move(trial, free, step, 1.0, trial), work) - jet[0]
            reach /= 10
        if gain < floor:
            close = damping == 0 and length < 0.01 and slope < _NOISE_LIMIT
            if close and -gain / 4 < rounding_noise(sums, u, jet, work) < _NOISE_LIMIT:
                _move(u, free, step, 1.0, u)
                return CONVERGED
            radius = length / 4
            continue
        if gain > 0.4 * slope:
            radius = max(radius, 3 * length)
        stretch, rising = 1.0, True
        while rising:
            copy(trial, u)
            copy(trial_jet, jet)
            # Far from the maximum the likelihood falls exponentially, and Newton's steps are far too short.
            rising = gain > 0.6 * slope > 30
            rising = rising and loglik_at(sums, _move(u, free, step, stretch, trial), work) > jet[0]
            stretch *= 2
    return DRIFTED


@compiled
def climb(sums: Sums, u: Floats, free: Ints, buffer: Floats) -> int:
    """`ascend`, for Python."""
    work = workspace(buffer, len(u), len(free), sums.size)
    return ascend(sums, u, free, work.jet, work, MAX_STEPS)
