"""Runs the compiled search for a maximum, and explains it when there is none."""

import math

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.compiled import maximum, rows
from entrofit.runtime.compiled.newton import CONVERGED, UNDEFINED
from entrofit.runtime.errors import NoMaximumError
from entrofit.runtime.estimation.likelihood import Likelihood

_PILOT_ROWS = 2000
_FAILURES = 1 << rows.EXACT | 1 << rows.LEFT | 1 << rows.INTERVAL


def find_maximum(likelihood: Likelihood) -> tuple[float, Floats]:
    """The log-likelihood at the maximum, and the table that `compiled.maximum.fit` describes."""
    if len(likelihood.free) and not likelihood.present & _FAILURES:
        raise NoMaximumError(
            "The sample has no failures, so the likelihood has no finite maximum. "
            "Check which units are marked as censored, or use a posterior with a proper prior."
        )
    model, problem, status = likelihood.model, likelihood.problem(2), UNDEFINED
    setting = (likelihood.free, likelihood.origin, likelihood.log_unit)
    kernel = model._kernels["coordinates"]
    if likelihood.data.shape[1] > 10 * _PILOT_ROWS and (start := _pilot(likelihood)) is not None:
        status, loglik, table = maximum.fit(problem, kernel, model._codes, start, *setting, False)
    if status != CONVERGED:
        status, loglik, table = maximum.fit(problem, kernel, model._codes, likelihood.start, *setting, True)
    if status != CONVERGED:
        raise NoMaximumError(_explain(likelihood, status, table[0]))
    return loglik, table


def _pilot(likelihood: Likelihood) -> Floats | None:
    """The maximum for evenly spaced rows of each kind, from which a large sample needs few passes."""
    kernels, data, starts = likelihood.problem(2)
    parts = []
    for kind in range(rows.CERTAIN):
        block = data[:, starts[kind] : starts[kind + 1]]
        part = block[:, :: 1 + block.shape[1] // _PILOT_ROWS].copy()
        if part.size:
            part[rows.WEIGHT] *= block.shape[1] / part.shape[1]
        parts.append(part)
    thinned = kernels, np.concatenate(parts, axis=1), np.cumsum([0, *(part.shape[1] for part in parts)])
    model, free = likelihood.model, likelihood.free
    status, _, table = maximum.fit(
        thinned, model._kernels["coordinates"], model._codes, likelihood.start, free, 0.0, 0.0, True
    )
    return table[0] if status == CONVERGED else None


def _explain(likelihood: Likelihood, status: int, u: Floats) -> str:
    model, sample = likelihood.model, likelihood.sample
    if status == UNDEFINED:
        return (
            f"The likelihood of {model.name} is zero, or overflows, at every starting point tried. "
            "Check the fixed parameters, or change the unit of time so that the times are nearer 1."
        )
    times = np.unique(sample.lower[sample.lower == sample.upper])
    if len(times) == 1 and sample.lower.max() <= times[0]:
        cause = f"every failure is at {times[0]:g} and no unit outlasts it"
    else:
        drift = (u - likelihood.start)[likelihood.free]
        furthest = int(np.argmax(abs(drift)))
        name = model.parameters[likelihood.free[furthest]]
        ends = {"positive": (0, math.inf), "real": (-math.inf, math.inf), "unit": (0, 1)}[model.domains[name]]
        cause = f"it keeps rising, or stays flat, as {name} tends to {ends[int(drift[furthest] > 0)]}"
    return (
        f"The likelihood of {model.name} has no finite maximum: {cause}. "
        "Fix a parameter, choose a simpler model, or use a posterior with a proper prior."
    )
