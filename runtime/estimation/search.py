"""The highest maximum of a likelihood, from many starts and with no starting value from the user."""

import math

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.estimation.newton import (
    CONVERGED,
    DRIFTED,
    MAX_STEPS,
    UNDEFINED,
    Work,
    ascend,
    loglik_at,
    rounding_noise,
    workspace,
)
from entrofit.runtime.models.sums import Sums
from entrofit.runtime.numerics.intrinsics import keep_compact
from entrofit.runtime.numerics.jit import compiled, expanded, inline, internal
from entrofit.runtime.numerics.linear import copy, factorise, hessian_entry, invert

# In one or two dimensions, a maximum whose variances add up to less has no rival worth looking for.
SHARP_VARIANCE = 0.3
# A standard error of a million in a logarithm marks a plateau, and one of 1e-13 a spike. Along a ridge
# the curvature is a difference of large numbers, and a thousand is already too much.
_FLAT_VARIANCE, _RIDGE_VARIANCE, _SPIKE_INFORMATION = 1e12, 1e6, 1e26
_SCATTERED_PER_PARAMETER, _PROFILE_REACH = 5, 7
# The climbs before those from the profiles.
_FROM_START, _FROM_AXES = -2, -1
_RADII = np.array([1.5, 3.0, 6.0, 3.0, 12.0])


@internal
def _variance(jet: Floats, free: Ints, covariance: Floats, work: Work) -> float:
    """Fills `covariance` and returns its trace, which is infinite at a spike or a saddle."""
    keep_compact()
    count, step, factor = len(covariance), work.step, work.factor
    for i in range(count if len(free) else 0):
        if abs(jet[hessian_entry(count, i, i)]) > _SPIKE_INFORMATION:
            return np.inf
    return invert(factor, free, step, covariance) if factorise(jet, count, free, 0.0, factor) else np.inf


@internal
def _is_peak(sums: Sums, u: Floats, free: Ints, jet: Floats, covariance: Floats, work: Work) -> bool:
    """Whether the curvature is real. On a plateau it is an artefact, and changes with the least move."""
    keep_compact()
    variance, trial = _variance(jet, free, covariance, work), work.trial
    for nudge in (1e-13, -2e-13, 0.0):
        copy(u, trial)
        for i in free:
            trial[i] += nudge * u[i]
        if loglik_at(sums, trial, work) == -np.inf:
            return False
        if not abs(_variance(work.trial_jet, free, covariance, work) / variance - 1) < 0.02:
            return False
    for i in free:
        inflation = covariance[i, i] * -jet[hessian_entry(len(u), i, i)]
        if min(inflation, covariance[i, i] / max(1.0, u[i] ** 2 / 1000)) > _RIDGE_VARIANCE:
            return False
    # A fixed parameter can make a free one's natural unit as large as it likes.
    return variance < _FLAT_VARIANCE or len(free) < len(u)


@internal
def _is_mirage(sums: Sums, u: Floats, free: Ints, jet: Floats, work: Work) -> bool:
    """Whether the value ignores its own derivatives, as it does once huge terms have cancelled."""
    keep_compact()
    trial, step = work.trial, 0.05
    for i in free:
        expected, curvature = jet[hessian_entry(len(u), i, i)] * step**2, -2 * jet[0]
        copy(u, trial)
        for side in (-step, step):
            trial[i] = u[i] + side
            curvature += loglik_at(sums, trial, work)
        # Only a mild curvature says anything about so long a step.
        if 2e-3 < -expected < 5 and curvature > expected / 10:
            return True
    return False


@internal
def _scan_axes(sums: Sums, u: Floats, free: Ints, work: Work) -> None:
    """Moves each coordinate in turn to its best value on a wide grid, trusting no derivative."""
    keep_compact()
    best = loglik_at(sums, u, work)
    for i in free:
        centre = chosen = u[i]
        offset = 0.5
        while abs(offset) < 1000:
            u[i] = centre + offset
            loglik = loglik_at(sums, u, work)
            if loglik > best:
                best, chosen = loglik, u[i]
            offset *= -1.2
        u[i] = chosen


@internal
def _walk_profile(sums: Sums, u: Floats, free: Ints, way: int, rest: Ints, kept: Floats, work: Work) -> None:
    """Moves one parameter far down or up, while the `rest` follow it along the ridge.

    Ends where the profile last rose, if it ever did: further out the formulas may have broken down.
    """
    keep_compact()
    for i in range(len(rest)):
        rest[i] = free[i + (i >= way // 2)]
    copy(u, kept)
    last, has_risen, jet = loglik_at(sums, u, work), False, work.jet
    for _ in range(_PROFILE_REACH):
        u[free[way // 2]] += 1 if way % 2 else -1
        if ascend(sums, u, rest, jet, work, MAX_STEPS) == UNDEFINED:
            break
        if jet[0] > last or not has_risen:
            copy(u, kept)
        has_risen |= jet[0] > last
        last = jet[0]
    copy(kept, u)


@internal
def _scatter(u: Floats, free: Ints, attempt: int) -> None:
    """Multiples of the square roots of primes spread the starting points evenly, in any dimension."""
    prime = 1
    for i in free:
        prime = _next_prime(prime)
        u[i] += _RADII[attempt % len(_RADII)] * (2 * ((attempt + 1) * math.sqrt(prime) % 1.0) - 1)


@inline
def _next_prime(number: int) -> int:
    number, divisor = number + 1, 2
    while divisor * divisor <= number:
        number, divisor = (number, divisor + 1) if number % divisor else (number + 1, 2)
    return number


@internal
def _beats(loglik: float, best: float, wins_ties: bool) -> bool:
    """The outcomes are numbered best first, and a tie goes to the better one."""
    return loglik > best + (-1 if wins_ties else 1) * (1e-7 + 1e-11 * abs(loglik))


@expanded
def is_sharp(jet: Floats, free: Ints, covariance: Floats, work: Work) -> bool:
    return _variance(jet, free, covariance, work) < SHARP_VARIANCE


@compiled
def search(
    sums: Sums, u: Floats, free: Ints, count: int, covariance: Floats, buffer: Floats, thorough: bool
) -> tuple[int, float]:
    """Moves u to the highest point found, and returns the outcome and the log-likelihood there.

    Unless `thorough`, any maximum near u is good enough.

    The climbs start from u; from the best point on its axes; from far out on both sides of each
    parameter's profile, where suprema at the edge lie; and from points scattered around u. Those starts
    differ in the first `count` free coordinates, which leaves out a regression's slopes.
    """
    keep_compact()
    axes, size = free[:count], sums.size
    work, rest = workspace(buffer, len(u), len(free), size), np.empty(max(len(free) - 1, 0), np.int64)
    point, jet, best_jet, start, kept = (
        work.point,
        work.jet,
        np.empty(size),
        np.empty(len(u)),
        np.empty(len(u)),
    )
    copy(u, start)
    status, best, best_jet[0] = UNDEFINED, -np.inf, -np.inf
    for attempt in range(_FROM_START, (2 + _SCATTERED_PER_PARAMETER) * count):
        on_profile = 0 <= attempt < 2 * count
        copy(u if on_profile and status == CONVERGED else start, point)
        if attempt == _FROM_AXES:
            _scan_axes(sums, point, axes if count else free, work)
        elif on_profile:
            _walk_profile(sums, point, free, attempt, rest, kept, work)
        elif attempt != _FROM_START:
            _scatter(point, axes, attempt)
        outcome = ascend(sums, point, free, jet, work, MAX_STEPS)
        if outcome == UNDEFINED or not _beats(jet[0], best, outcome < status):
            continue
        sharp = (
            outcome == CONVERGED
            and attempt == _FROM_START
            and count <= 2
            and is_sharp(jet, free, covariance, work)
        )
        loglik = jet[0]
        if not (sharp or (outcome == CONVERGED and _is_peak(sums, point, free, jet, covariance, work))):
            # At absurd parameters cancellation can make a likelihood look as high as it likes.
            outcome, loglik = DRIFTED, loglik - 4 * rounding_noise(sums, point, jet, work)
            loglik = -np.inf if _is_mirage(sums, point, free, jet, work) else loglik
        if status == UNDEFINED or _beats(loglik, best, outcome < status):
            status, best = outcome, loglik
            copy(point, u)
            copy(jet, best_jet)
            for i in free[count:] if outcome == CONVERGED else free[:0]:
                start[i] = u[i]
        if sharp or (status == CONVERGED and attempt == _FROM_START and not thorough):
            break
    if status == CONVERGED:
        _variance(best_jet, free, covariance, work)
    return status, best_jet[0]


@compiled
def climb_to_peaks(
    sums: Sums,
    free: Ints,
    steps: int,
    status: Ints,
    loglik: Floats,
    us: Floats,
    covariances: Floats,
    buffer: Floats,
) -> None:
    """Climbs from each row of `us`, and says whether it ended on a maximum."""
    keep_compact()
    work = workspace(buffer, us.shape[1], len(free), sums.size)
    for i in range(len(us)):
        status[i] = ascend(sums, us[i], free, work.jet, work, steps)
        loglik[i] = work.jet[0] if status[i] != UNDEFINED else -np.inf
        if status[i] == CONVERGED and len(free):
            is_peak = _is_peak(sums, us[i], free, work.jet, covariances[i], work)
            status[i] = CONVERGED if is_peak else DRIFTED
            _variance(work.jet, free, covariances[i], work)
