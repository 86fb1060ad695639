"""The maximum of a likelihood, found without a starting value from the user."""

import math

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.compiled.calls import RESULTS, run
from entrofit.runtime.compiled.likelihood import Problem
from entrofit.runtime.compiled.linear import factorise, solve
from entrofit.runtime.compiled.newton import CONVERGED, DRIFTED, UNDEFINED, climb
from entrofit.runtime.compiled.rows import RIGHT, WEIGHT
from entrofit.runtime.numerics.jit import compiled

POSITIVE, REAL, UNIT = range(3)

# In one or two dimensions, a maximum this sharp has no rival worth looking for.
_SHARP_VARIANCE = 0.25
# A standard error of a thousand in a logarithm marks a plateau, and one of 1e-13 a spike.
_FLAT_VARIANCE, _SPIKE_VARIANCE = 1e6, 1e-26
_STARTS_PER_PARAMETER = 8
# Square roots of primes, whose multiples spread the starting points evenly.
_STRIDES = np.sqrt(np.array([2.0, 3.0, 5.0, 7.0, 11.0]))
_RADII = np.array([1.5, 3.0, 3.0, 6.0, 1.5, 3.0, 12.0, 40.0])


@compiled
def _climb(problem: Problem, u: Floats, free: Ints, jet: Floats, covariance: Floats) -> tuple[int, float]:
    """Climbs, and inverts the information at the top. Returns the outcome and the largest variance."""
    status = climb(problem, u, free, jet)
    if status != CONVERGED:
        return status, np.inf
    factor, column = np.empty((len(free), len(free))), np.empty(len(free))
    factorise(jet, len(u), free, 0.0, factor)
    largest = 0.0
    for i in range(len(free)):
        for j in range(len(free)):
            column[j] = i == j
        solve(factor, column)
        for j in range(len(free)):
            covariance[free[i], free[j]] = column[j]
        if not _SPIKE_VARIANCE < column[i] < _FLAT_VARIANCE * max(1.0, u[free[i]] ** 2):
            return DRIFTED, np.inf
        largest = max(largest, column[i])
    return CONVERGED, largest


@compiled
def maximise(
    problem: Problem, u: Floats, free: Ints, covariance: Floats, thorough: bool
) -> tuple[int, float]:
    """Moves u to the highest point found, and returns the outcome and the log-likelihood there.

    `covariance` must be zero on entry. Unless `thorough`, any maximum near u is good enough.
    """
    jet, start = np.empty(problem[0][0, RESULTS]), u.copy()
    status, variance = _climb(problem, u, free, jet, covariance)
    best = -np.inf if status == UNDEFINED else jet[0]
    if status == CONVERGED and (not thorough or (len(free) <= 2 and variance < _SHARP_VARIANCE)):
        return status, best
    other, other_covariance = u.copy(), covariance.copy()
    for attempt in range(_STARTS_PER_PARAMETER * len(free)):
        for i in range(len(free)):
            spread = 2 * ((attempt + 1) * _STRIDES[i] % 1.0) - 1
            other[free[i]] = start[free[i]] + _RADII[attempt % len(_RADII)] * spread
        outcome, _ = _climb(problem, other, free, jet, other_covariance)
        # A tie goes to a climb that converged.
        margin = 1e-7 + 1e-11 * abs(jet[0])
        margin *= -1 if outcome == CONVERGED and status != CONVERGED else 1
        if outcome != UNDEFINED and jet[0] > best + margin:
            status, best = outcome, jet[0]
            for i in range(len(u)):
                u[i] = other[i]
                for j in range(len(u)):
                    covariance[i, j] = other_covariance[i, j]
    return status, best


@compiled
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
    """
    count = len(start)
    table = np.zeros((3 + 2 * count, count))
    for i in range(count):
        table[0, i] = start[i]
    status, height = maximise(problem, table[0], free, table[3 : 3 + count], thorough)
    _natural(coordinates, domains, origin, log_unit, table)
    _, data, starts = problem
    failures = 0.0
    for i in range(starts[RIGHT]):
        failures += data[WEIGHT, i]
    return status, height - log_unit * failures, table


@compiled
def _natural(coordinates: Ints, domains: Ints, origin: float, log_unit: float, table: Floats) -> None:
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
