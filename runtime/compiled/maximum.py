"""The maximum of a likelihood, found without a starting value from the user."""

import math

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.compiled.calls import RESULTS, run
from entrofit.runtime.compiled.likelihood import Problem
from entrofit.runtime.compiled.linear import copy, factorise, invert, second
from entrofit.runtime.compiled.newton import (
    CONVERGED,
    DRIFTED,
    FACTOR,
    JETS,
    KEPT,
    STEP,
    TRIAL,
    TRIAL_JET,
    UNDEFINED,
    Work,
    ascend,
    height_at,
    rounding_noise,
    workspace,
)
from entrofit.runtime.compiled.rows import RIGHT, WEIGHT
from entrofit.runtime.numerics import accumulate
from entrofit.runtime.numerics.jit import compiled, either_way, frugal, internal

POSITIVE, REAL, UNIT = range(3)

# In one or two dimensions, a maximum whose variances add up to less has no rival worth looking for.
SHARP_VARIANCE = 0.3
# A standard error of a million in a logarithm marks a plateau, and one of 1e-13 a spike. Along a ridge
# the curvature is a difference of large numbers, and a thousand is already too much.
_FLAT_VARIANCE, _RIDGE_VARIANCE, _SPIKE_INFORMATION = 1e12, 1e6, 1e26
_SCATTERED_PER_PARAMETER, _PROFILE_REACH = 5, 7
# The climbs before those from the profiles.
_FROM_START, _FROM_AXES = -2, -1
# Square roots of primes, whose multiples spread the starting points evenly.
_STRIDES = np.sqrt(np.array([2.0, 3.0, 5.0, 7.0, 11.0]))
_RADII = np.array([1.5, 3.0, 6.0, 3.0, 12.0])


@frugal
def _variance(jet: Floats, free: Ints, covariance: Floats, work: Work) -> float:
    """Fills `covariance` and returns its trace, which is infinite at a spike or a saddle."""
    count, step, factor = len(covariance), work[STEP], work[FACTOR]
    for i in range(count if len(free) else 0):
        if abs(jet[second(count, i, i)]) > _SPIKE_INFORMATION:
            return np.inf
    return invert(factor, free, step, covariance) if factorise(jet, count, free, 0.0, factor) else np.inf


@internal
def _is_peak(problem: Problem, u: Floats, free: Ints, jet: Floats, covariance: Floats, work: Work) -> bool:
    """Whether the curvature is real. On a plateau it is an artefact, and changes with the least move."""
    variance, jets, trial = _variance(jet, free, covariance, work), work[JETS], work[TRIAL]
    for nudge in (1e-13, -2e-13, 0.0):
        copy(u, trial)
        for i in free:
            trial[i] += nudge * u[i]
        if height_at(problem, trial, work) == -np.inf:
            return False
        if not abs(_variance(jets[TRIAL_JET], free, covariance, work) / variance - 1) < 0.02:
            return False
    for i in free:
        inflation = covariance[i, i] * -jet[second(len(u), i, i)]
        if min(inflation, covariance[i, i] / max(1.0, u[i] ** 2 / 1000)) > _RIDGE_VARIANCE:
            return False
    # A fixed parameter can make a free one's natural unit as large as it likes.
    return variance < _FLAT_VARIANCE or len(free) < len(u)


@internal
def _is_mirage(problem: Problem, u: Floats, free: Ints, jet: Floats, work: Work) -> bool:
    """Whether the value ignores its own derivatives, as it does once huge terms have cancelled."""
    trial, step = work[TRIAL], 0.05
    for i in free:
        expected, bend = jet[second(len(u), i, i)] * step**2, -2 * jet[0]
        copy(u, trial)
        for side in (-step, step):
            trial[i] = u[i] + side
            bend += height_at(problem, trial, work)
        # Only a mild curvature says anything about so long a step.
        if 2e-3 < -expected < 5 and bend > expected / 10:
            return True
    return False


@internal
def _scan_axes(problem: Problem, u: Floats, free: Ints, work: Work) -> None:
    """Moves each coordinate in turn to its best value on a wide grid, trusting no derivative."""
    best = height_at(problem, u, work)
    for i in free:
        centre = chosen = u[i]
        offset = 0.5
        while abs(offset) < 1000:
            u[i] = centre + offset
            height = height_at(problem, u, work)
            if height > best:
                best, chosen = height, u[i]
            offset *= -1.2
        u[i] = chosen


@internal
def _walk_profile(
    problem: Problem, u: Floats, free: Ints, way: int, rest: Ints, jet: Floats, work: Work
) -> None:
    """Moves one parameter far down or up, while the `rest` follow it along the ridge.

    Ends where the profile last rose, if it ever did: further out the formulas may have broken down.
    """
    for i in range(len(rest)):
        rest[i] = free[i + (i >= way // 2)]
    copy(u, work[KEPT])
    last, has_risen = height_at(problem, u, work), False
    for _ in range(_PROFILE_REACH):
        u[free[way // 2]] += 1 if way % 2 else -1
        if ascend(problem, u, rest, jet, work) == UNDEFINED:
            break
        if jet[0] > last or not has_risen:
            copy(u, work[KEPT])
        has_risen |= jet[0] > last
        last = jet[0]
    copy(work[KEPT], u)


@internal
def _scatter(u: Floats, free: Ints, attempt: int) -> None:
    for i in range(len(free)):
        u[free[i]] += _RADII[attempt % len(_RADII)] * (2 * ((attempt + 1) * _STRIDES[i] % 1.0) - 1)


@internal
def _beats(height: float, best: float, wins_ties: bool) -> bool:
    """The outcomes are numbered best first, and a tie goes to the better one."""
    return height > best + (-1 if wins_ties else 1) * (1e-7 + 1e-11 * abs(height))


@either_way
def _is_sharp(jet: Floats, free: Ints, covariance: Floats, work: Work) -> bool:
    return len(free) <= 2 and _variance(jet, free, covariance, work) < SHARP_VARIANCE


@compiled
def maximise(
    problem: Problem, u: Floats, free: Ints, covariance: Floats, thorough: bool
) -> tuple[int, float]:
    """Moves u to the highest point found, and returns the outcome and the log-likelihood there.

    `covariance` must be zero on entry. Unless `thorough`, any maximum near u is good enough.

    The climbs start from u; from the best point on its axes; from far out on both sides of each
    parameter's profile, where suprema at the edge lie; and from points scattered around u.
    """
    count, size = len(free), problem[0][0, RESULTS]
    work, rest = workspace(len(u), count, size), np.empty(max(count - 1, 0), np.int64)
    jet, best_jet, start, point = np.empty(size), np.empty(size), np.empty(len(u)), np.empty(len(u))
    copy(u, start)
    status, best, best_jet[0] = UNDEFINED, -np.inf, -np.inf
    for attempt in range(_FROM_START, (2 + _SCATTERED_PER_PARAMETER) * count):
        on_profile = 0 <= attempt < 2 * count
        copy(u if on_profile and status == CONVERGED else start, point)
        if attempt == _FROM_AXES:
            _scan_axes(problem, point, free, work)
        elif on_profile:
            _walk_profile(problem, point, free, attempt, rest, jet, work)
        elif attempt != _FROM_START:
            _scatter(point, free, attempt)
        outcome = ascend(problem, point, free, jet, work)
        if outcome == UNDEFINED or not _beats(jet[0], best, outcome < status):
            continue
        sharp = outcome == CONVERGED and attempt == _FROM_START and _is_sharp(jet, free, covariance, work)
        height = jet[0]
        if not (sharp or (outcome == CONVERGED and _is_peak(problem, point, free, jet, covariance, work))):
            # At absurd parameters cancellation can make a likelihood look as high as it likes.
            outcome, height = DRIFTED, height - 4 * rounding_noise(problem, point, jet, work)
            height = -np.inf if _is_mirage(problem, point, free, jet, work) else height
        if status == UNDEFINED or _beats(height, best, outcome < status):
            status, best = outcome, height
            copy(point, u)
            copy(jet, best_jet)
        if sharp or (status == CONVERGED and attempt == _FROM_START and not thorough):
            break
    if status == CONVERGED:
        _variance(best_jet, free, covariance, work)
    return status, best_jet[0]


@either_way
def fit(
    problem: Problem,
    coordinates: Ints,
    domains: Ints,
    start: Floats,
    free: Ints,
    origin: float,
    log_unit: float,
    thorough: bool,
) -> tuple[int, float, Floats]:
    """The outcome, the log-likelihood in the data's units, and a table with a column for each parameter.

    Its rows are u, the estimates, their standard errors, the covariance of u, and the correlations.

    Compiled code may call this. From Python it is interpreted. That costs a few microseconds, saves seconds
    of compiling, and leaves the search from many starts uncompiled until a sample needs it.
    """
    count, jet = len(start), np.empty(problem[0][0, RESULTS])
    table, work = np.zeros((3 + 2 * count, count)), workspace(count, len(free), len(jet))
    u, covariance = table[0], table[3 : 3 + count]
    for i in range(count):
        u[i] = start[i]
    status = ascend(problem, u, free, jet, work) if len(free) <= 2 else UNDEFINED
    height = jet[0]
    if not (status == CONVERGED and _is_sharp(jet, free, covariance, work)):
        for i in range(count):
            u[i] = start[i]
        status, height = maximise(problem, u, free, covariance, thorough)
    natural(coordinates, domains, origin, log_unit, table)
    return status, float(height - log_unit * exact_weight(problem)), table


@frugal
def exact_weight(problem: Problem) -> float:
    _, data, starts = problem
    total = 0.0
    for i in range(starts[RIGHT]):
        total = accumulate(total, 1.0, data[WEIGHT, i])
    return total


@compiled
def natural(coordinates: Ints, domains: Ints, origin: float, log_unit: float, table: Floats) -> None:
    """Carries the estimates and their covariance to the parameters that the spec names."""
    count = len(domains)
    theta, jets = np.empty(count + 2), np.empty(coordinates[RESULTS])
    for i in range(count):
        theta[i] = table[0, i]
    theta[count], theta[count + 1] = origin, log_unit
    run(coordinates, theta, theta, theta, theta, 0, jets)
    size, moved = len(jets) // count, table[3 + count :]
    for i in range(count):
        for j in range(count):
            for a in range(count):
                for b in range(count):
                    moved[i, j] += jets[i * size + 1 + a] * table[3 + a, b] * jets[j * size + 1 + b]
        table[2, i] = math.sqrt(moved[i, i])
    for i in range(count):
        for j in range(count):
            moved[i, j] = moved[i, j] and moved[i, j] / table[2, i] / table[2, j]
    for i in range(count):
        value = jets[i * size]
        if domains[i] == POSITIVE:
            value = math.exp(value)
            table[2, i] *= value
        elif domains[i] == UNIT:
            value = 1 / (1 + math.exp(-value))
            table[2, i] *= value * (1 - value)
        table[1, i] = value
