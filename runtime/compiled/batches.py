"""Many samples in one call: the replicates of a bootstrap or a study, or the groups of a data set."""

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.compiled.calls import RESULTS, run
from entrofit.runtime.compiled.likelihood import Problem, log_likelihood
from entrofit.runtime.compiled.linear import copy
from entrofit.runtime.compiled.maximum import maximise
from entrofit.runtime.compiled.newton import CONVERGED
from entrofit.runtime.compiled.polish import LAST_STEP_FOR_THIRD, Work, polish, workspace
from entrofit.runtime.compiled.rows import CERTAIN, EXACT, INTERVAL, LEFT, RIGHT, UPPER, WEIGHT, T
from entrofit.runtime.numerics.jit import compiled, inline, internal


@inline
def _kind(lower: float, upper: float, weight: float) -> int:
    censored = INTERVAL - (lower == -np.inf) - 2 * (upper == np.inf)
    return CERTAIN if weight == 0 or censored == EXACT else censored * (lower != upper)


@compiled
def kinds_present(lower: Floats, upper: Floats, weights: Floats) -> int:
    present = 0
    for b in range(len(lower)):
        for i in range(lower.shape[1]):
            present |= 1 << _kind(lower[b, i], upper[b, i], weights[b, i])
    return present


@internal
def sort_rows(
    lower: Floats, upper: Floats, weights: Floats, present: int, data: Floats, starts: Ints
) -> None:
    """Fills `data` and `starts` from rows on the line. `data` needs one spare column."""
    if present == 1 << EXACT:  # a complete block needs no sorting
        copy(lower, data[T])
        copy(weights, data[WEIGHT])
        for kind in range(CERTAIN + 1):
            starts[kind] = len(lower) * (kind > EXACT)
        return
    at = 0
    for kind in range(CERTAIN):
        starts[kind] = at
        for i in range(len(lower) * (present >> kind & 1)):
            data[T, at], data[UPPER, at] = upper[i] if kind == LEFT else lower[i], upper[i]
            data[WEIGHT, at] = weights[i]
            at += _kind(lower[i], upper[i], weights[i]) == kind
    starts[CERTAIN] = at


@compiled
def polish_each(
    kernels: Ints,
    third: Ints,
    lower: Floats,
    upper: Floats,
    weights: Floats,
    present: int,
    start: Floats,
    free: Ints,
) -> tuple[Floats, Floats, Floats, Floats]:
    """Each sample's nearest maximum, its covariance, its third-order jet, and what `polish` returns."""
    size, count, results = len(lower), len(start), kernels[0, RESULTS]
    us, covariances, jets = np.empty((size, count)), np.zeros((size, count, count)), np.empty((size, results))
    problem = kernels, np.empty((3, lower.shape[1] + 1)), np.empty(CERTAIN + 1, np.int64)
    found = us, covariances, jets, np.empty(size)
    _polish_all(
        problem, third, (lower, upper, weights), present, start, free, found, workspace(len(free), results)
    )
    return found


@internal
def _polish_all(
    problem: Problem,
    third: Ints,
    rows: tuple[Floats, Floats, Floats],
    present: int,
    start: Floats,
    free: Ints,
    found: tuple[Floats, Floats, Floats, Floats],
    work: Work,
) -> None:
    us, covariances, jets, traces = found
    for b in range(len(us)):
        sort_rows(rows[0][b], rows[1][b], rows[2][b], present, problem[1], problem[2])
        copy(start, us[b])
        traces[b] = polish(problem, third, us[b], free, jets[b], covariances[b], LAST_STEP_FOR_THIRD, work)


@compiled
def fit_each(
    kernels: Ints, lower: Floats, upper: Floats, weights: Floats, present: int, start: Floats, free: Ints
) -> tuple[Floats, Floats]:
    """The maximum of each sample's likelihood and its covariance, which are NaN where there is none."""
    size, count = len(lower), len(start)
    us, covariances = np.empty((size, count)), np.zeros((size, count, count))
    data, starts = np.empty((3, lower.shape[1] + 1)), np.empty(CERTAIN + 1, np.int64)
    for b in range(size):
        sort_rows(lower[b], upper[b], weights[b], present, data, starts)
        for i in range(count):
            us[b, i] = start[i]
        failures = starts[CERTAIN] - (starts[RIGHT + 1] - starts[RIGHT])
        if (
            not failures
            or maximise((kernels, data, starts), us[b], free, covariances[b], True)[0] != CONVERGED
        ):
            for i in range(count):
                us[b, i] = covariances[b, i, i] = np.nan
    return us, covariances


@compiled
def jets_each(
    kernels: Ints, lower: Floats, upper: Floats, weights: Floats, present: int, us: Floats
) -> Floats:
    """Each sample's log-likelihood jet at its own row of `us`."""
    jets, part = np.empty((len(lower), kernels[0, RESULTS])), np.empty(kernels[0, RESULTS])
    data, starts = np.empty((3, lower.shape[1] + 1)), np.empty(CERTAIN + 1, np.int64)
    for b in range(len(lower)):
        sort_rows(lower[b], upper[b], weights[b], present, data, starts)
        log_likelihood((kernels, data, starts), us[b], jets[b], part)
    return jets


@compiled
def map_each(kernel: Ints, us: Floats, ts: Floats) -> Floats:
    """A kernel's value at each entry of `ts`, each row with its own parameters."""
    out = np.empty(ts.shape)
    for b in range(len(ts)):
        run(kernel, us[b], ts[b], ts[b], ts[b], ts.shape[1], out[b])
    return out
