"""Runs the compiled search for a maximum, and explains it when there is none."""

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.compiled import maximum, rows
from entrofit.runtime.compiled.calls import RESULTS
from entrofit.runtime.compiled.likelihood import Problem
from entrofit.runtime.compiled.newton import CONVERGED, UNDEFINED
from entrofit.runtime.compiled.polish import polish_one
from entrofit.runtime.errors import NoMaximumError
from entrofit.runtime.estimation.likelihood import Likelihood
from entrofit.runtime.families.targets import BOUNDS
from entrofit.runtime.jets import layout
from entrofit.runtime.samples import Sample

_PILOT_ROWS = 2000
_CURE = "Fix a parameter, choose a simpler model, or use a posterior with a proper prior."
# The logarithms of a parameter that overflows, and of one whose likelihood may have lost half its digits.
_OVERFLOWING, _HUGE = 690, 15


def find_maximum(likelihood: Likelihood) -> tuple[float, Floats]:
    """The log-likelihood at the maximum, and the table that `compiled.maximum.fit` describes."""
    if len(likelihood.free) and not likelihood.present & rows.FAILURES:
        raise NoMaximumError(
            "The sample has no failures, so the likelihood has no finite maximum. "
            "Check which units are marked as censored, or use a posterior with a proper prior."
        )
    problem, start, thorough = likelihood.problem(2), likelihood.start, True
    if likelihood.data.shape[1] > 10 * _PILOT_ROWS:
        start, thorough = _pilot(likelihood)
        if not thorough and (found := _polished(likelihood, start)) is not None:
            return found
    status, loglik, table = _fit(likelihood, problem, start, thorough)
    if status != CONVERGED:
        raise NoMaximumError(_explain(likelihood, status, table[0]))
    return loglik, table


def _fit(
    likelihood: Likelihood, problem: Problem, start: Floats, thorough: bool
) -> tuple[int, float, Floats]:
    model, origin, log_unit = likelihood.model, likelihood.origin, likelihood.log_unit
    kernel = model._kernels["coordinates"]
    return maximum.fit(problem, kernel, model._codes, start, likelihood.free, origin, log_unit, thorough)


def _pilot(likelihood: Likelihood) -> tuple[Floats, bool]:
    """A start from which a large sample needs few passes, and whether others must still be tried."""
    status, _, table = _fit(likelihood, _thinned(likelihood.problem(2)), likelihood.start, True)
    if status != CONVERGED:
        return likelihood.start, True
    return table[0], bool(table[3 : 3 + table.shape[1]].trace() > maximum.SHARP_VARIANCE)


def _polished(likelihood: Likelihood, start: Floats) -> tuple[float, Floats] | None:
    model, problem, count = likelihood.model, likelihood.problem(3), len(start)
    table, jet = np.zeros((3 + 2 * count, count)), np.empty(problem[0][0, RESULTS])
    table[0] = start
    if (
        not polish_one(problem, layout(count, 3), table[0], likelihood.free, jet, table[3 : 3 + count])
        < maximum.SHARP_VARIANCE
    ):
        return None
    maximum.natural(
        model._kernels["coordinates"], model._codes, likelihood.origin, likelihood.log_unit, table
    )
    return float(jet[0] - likelihood.log_unit * maximum.exact_weight(problem)), table


def _thinned(problem: Problem) -> Problem:
    """Evenly spaced rows of each kind, weighted to stand for them all."""
    kernels, data, starts = problem
    parts = []
    for kind in range(rows.CERTAIN):
        block = data[:, starts[kind] : starts[kind + 1]]
        part = block[:, :: 1 + block.shape[1] // _PILOT_ROWS].copy()
        if part.size:
            part[rows.WEIGHT] *= block.shape[1] / part.shape[1]
        parts.append(part)
    return kernels, np.concatenate(parts, axis=1), np.cumsum([0, *(part.shape[1] for part in parts)])


def _explain(likelihood: Likelihood, status: int, u: Floats) -> str:
    subject = f"The likelihood of {likelihood.model.name}"
    if status == UNDEFINED:
        return (
            f"{subject} is zero, or overflows, at every starting point tried. "
            "Check the fixed parameters, or change the unit of time so that the times are nearer 1."
        )
    if cause := _degeneracy(likelihood.sample, likelihood.model.support[0]):
        return f"{subject} has no finite maximum: {cause}. {_CURE}"
    drift, furthest = _drift(likelihood, u), abs(u[likelihood.free]).max()
    if furthest > _HUGE and _is_narrow(likelihood.sample):
        return (
            f"{subject} has no finite maximum that floating point can reach: the times differ by so "
            f"little of their size that it still rises as {drift}. "
            "Subtract a common origin from the times, or choose a model with a location parameter."
        )
    reach = " that floating point can reach" if furthest > _OVERFLOWING else ""
    return f"{subject} has no finite maximum{reach}: it keeps rising, or stays flat, as {drift}. {_CURE}"


def _degeneracy(sample: Sample, low: float) -> str | None:
    """How the sample fails to show any spread, if it does."""
    alive, failed = sample.lower.max(), sample.upper.min()
    if alive > failed:
        return None
    if alive <= low:
        return "every unit had already failed when it was first seen"
    if (sample.lower == sample.upper).any():
        return f"every failure is at {failed:g} and no unit outlasts it"
    when = f"at {alive:g}" if alive == failed else f"at one moment between {alive:g} and {failed:g}"
    return f"the intervals overlap, so every unit may have failed {when}"


def _is_narrow(sample: Sample) -> bool:
    ends = np.concatenate([sample.lower, sample.upper[sample.upper < np.inf]])
    ends = ends[ends > 0]
    return bool(len(ends) and 0 < np.ptp(ends) < 0.05 * ends.max())


def _drift(likelihood: Likelihood, u: Floats) -> str:
    """Which parameters ran away, and where to."""
    model, moves = likelihood.model, u - likelihood.start
    large = [i for i in likelihood.free if abs(moves[i]) >= min(5.0, abs(moves).max() / 2)]
    # A parameter that absorbs the unit of time can move against its working coordinate.
    signs = [
        np.diff(c.value)[0] > 0 for c in likelihood.members(np.stack([likelihood.start, u])).coordinates()
    ]
    names = model.parameters
    return " and ".join(
        f"{names[i]} tends to {BOUNDS[model.domains[names[i]]][int(signs[i])]:g}" for i in large
    )
