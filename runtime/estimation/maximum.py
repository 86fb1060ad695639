"""Finds the maximum of each likelihood in a batch. Every fit of any kind comes through `maximise`.

There are three stages, and each takes only the samples that those before it left open.

1. Where the start is near the maximum, `polish.py` needs only a few passes over the rows.
2. With one or two free parameters, `newton.py` climbs from the start.
3. `search.py` climbs from many starts.

The first two settle only a sharp maximum, which has no rival worth looking for. A stage is compiled only
when a sample reaches it, which spares most first fits several seconds.
"""

from typing import NamedTuple

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.estimation import polish
from entrofit.runtime.estimation.newton import CONVERGED, UNDEFINED, ascend, workspace
from entrofit.runtime.estimation.search import SHARP_VARIANCE, is_sharp, search
from entrofit.runtime.kernels.jets import layout
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.models.sums import Sums, of_sample
from entrofit.runtime.numerics.jit import allocation_free, compiled, inline
from entrofit.runtime.numerics.linear import copy
from entrofit.runtime.samples.sorting import CERTAIN, END, EXACT, LEFT, OUTSIDE, RIGHT, WEIGHT

# A sample's status is one of newton.py's outcomes, or NO_FAILURES, or UNUSABLE if it has no rows or some
# outside the support. Before that it is open: its start is FAR from its maximum, or NEAR it, or near it and
# shown by a pilot fit to be UNRIVALLED.
FAR, NEAR, UNRIVALLED = 0, -1, -2
NO_FAILURES, UNUSABLE = UNDEFINED + 1, UNDEFINED + 2

_PILOT_ROWS = 2000
_LARGE = 10 * _PILOT_ROWS


class Maxima(NamedTuple):
    """An entry for each sample, in working coordinates. Without a maximum, u is the highest point found."""

    status: Ints
    loglik: Floats
    """Of the standardised times."""
    us: Floats
    covariances: Floats
    """The inverse of the observed information, which is 0 in a fixed parameter's row and column."""


class Outcome(NamedTuple):
    maxima: Maxima
    failures: int
    """How many samples have no maximum."""
    jets: Floats | None = None
    """The log-likelihood's jets to third order, where polishing left them, and NaN elsewhere."""


def maximise(likelihood: Likelihood, pilot: bool = True) -> Outcome:
    free, (size, count) = likelihood.parameters.free, likelihood.start.shape
    maxima = Maxima(
        np.zeros(size, np.int64), np.empty(size), likelihood.start.copy(), np.zeros((size, count, count))
    )
    jets, unsettled = None, size
    if likelihood.starts_near:
        maxima.status[:] = NEAR
        unsettled, jets = _polish(likelihood, maxima, polish.LAST_STEP_FOR_THIRD)
    elif pilot and likelihood.columns.shape[1] > _LARGE and _pilot(likelihood, maxima):
        unsettled, _ = _polish(likelihood, maxima, polish.LAST_STEP)
    if unsettled:
        sums = likelihood.sums(2)
        unsettled = _climb_each(sums, free, maxima)
    if unsettled:
        if (maxima.status <= FAR).any():
            _search_each(sums, free, maxima)
        unsettled = np.count_nonzero(maxima.status != CONVERGED)
    return Outcome(maxima, int(unsettled), jets)


def _pilot(likelihood: Likelihood, maxima: Maxima) -> bool:
    """Starts each large sample from the fit to a part of it. Says whether any has then no rival."""
    sizes = (likelihood.starts[:, :, CERTAIN] - likelihood.starts[:, :, EXACT]).sum(axis=1)
    for sample in np.flatnonzero(sizes > _LARGE):
        pilot = maximise(_thinned(likelihood.select(np.array([sample]))), pilot=False).maxima
        if pilot.status[0] == CONVERGED:
            maxima.us[sample] = pilot.us[0]
            maxima.status[sample] = FAR if pilot.covariances[0].trace() > SHARP_VARIANCE else UNRIVALLED
    return bool((maxima.status == UNRIVALLED).any())


def _thinned(one: Likelihood) -> Likelihood:
    """Keeps evenly spaced rows of each kind, weighted to stand for them all."""
    parts: list[Floats] = []
    starts = np.zeros_like(one.starts)
    for term, kind in np.ndindex(starts.shape[1], END):
        first, last = one.starts[0, term, kind : kind + 2]
        part = one.columns[:, first : last : 1 + (last - first) // _PILOT_ROWS].copy()
        part[WEIGHT] *= (last - first) / max(part.shape[1], 1)
        starts[0, term, kind : kind + 2] = sum(p.shape[1] for p in parts) + np.array([0, part.shape[1]])
        parts.append(part)
    one.columns, one.starts = np.concatenate(parts, axis=1), starts
    return one


def _polish(likelihood: Likelihood, maxima: Maxima, last_step: float) -> tuple[int, Floats]:
    sums, free, count = likelihood.sums(3), likelihood.parameters.free, len(likelihood.parameters)
    jets, work = np.empty((len(likelihood), sums.size)), polish.workspace(count, len(free), sums.size)
    return _polish_each(sums, layout(count, 3), free, last_step, maxima, jets, work), jets


@inline
def _obstacle(one: Sums, free: Ints) -> int:
    """The status of a sample that no search can help, or else 0."""
    rows = failures = outside = 0
    for starts in one.starts[0]:
        rows, outside = rows + starts[END] - starts[EXACT], outside + starts[END] - starts[OUTSIDE]
        failures += starts[RIGHT] - starts[EXACT] + starts[CERTAIN] - starts[LEFT]
    return UNUSABLE if outside or not rows else NO_FAILURES if len(free) and not failures else 0


@allocation_free
def _polish_each(
    sums: Sums, third: Ints, free: Ints, last_step: float, maxima: Maxima, jets: Floats, work: polish.Work
) -> int:
    """Each stage returns how many samples have no maximum yet."""
    unsettled = len(jets)
    for i in range(len(jets)):
        one, status = of_sample(sums, i), maxima.status[i]
        if (status == UNRIVALLED or (status == NEAR and len(free) <= 2)) and not _obstacle(one, free):
            copy(maxima.us[i], work.point)
            if (
                polish.polish(one, third, free, last_step, jets[i], maxima.covariances[i], work)
                < SHARP_VARIANCE
            ):
                copy(work.point, maxima.us[i])
                maxima.status[i], maxima.loglik[i], unsettled = CONVERGED, jets[i, 0], unsettled - 1
                continue
        jets[i, 0] = np.nan
    return unsettled


@compiled
def _climb_each(sums: Sums, free: Ints, maxima: Maxima) -> int:
    work, unsettled = workspace(maxima.us.shape[1], len(free), sums.size), 0
    for i in range(len(maxima.us)):
        one, point, jet = of_sample(sums, i), work.point, work.jet
        if maxima.status[i] <= FAR:
            maxima.status[i] = _obstacle(one, free) or maxima.status[i]
        if maxima.status[i] <= FAR and len(free) <= 2:
            copy(maxima.us[i], point)
            if ascend(one, point, free, jet, work) == CONVERGED and is_sharp(
                jet, free, maxima.covariances[i], work
            ):
                copy(point, maxima.us[i])
                maxima.status[i], maxima.loglik[i] = CONVERGED, jet[0]
        unsettled += maxima.status[i] != CONVERGED
    return unsettled


@compiled
def _search_each(sums: Sums, free: Ints, maxima: Maxima) -> None:
    for i in range(len(maxima.us)):
        if maxima.status[i] <= FAR:
            thorough = maxima.status[i] != UNRIVALLED
            found = search(of_sample(sums, i), maxima.us[i], free, maxima.covariances[i], thorough)
            maxima.status[i], maxima.loglik[i] = found
