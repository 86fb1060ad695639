"""Finds the maximum of each likelihood in a batch. Every fit of any kind comes through `maximise`.

There are three stages, and each takes only the samples that those before it left open.

1. Where the start is near the maximum, `polish.py` needs only a few passes over the rows. A regression
   skips this, as it has too many third derivatives.
2. With one or two free parameters, not counting slopes, `newton.py` climbs from the start.
3. `search.py` climbs from many starts.

The first two settle only a sharp maximum, which has no rival worth looking for. A stage is compiled only
when a sample reaches it, which spares most first fits several seconds.

A likelihood that may be unbounded goes to `interior.py` instead. Last, `boundary.py` tries any boundaries.
"""

import numpy as np

from entrofit.runtime.arrays import Flags, Floats, Ints
from entrofit.runtime.estimation import polish
from entrofit.runtime.estimation.boundary import boundary_maximum
from entrofit.runtime.estimation.condensing import LARGE, at_nodes, condensed, nodes_suffice
from entrofit.runtime.estimation.confined import confined_maximum
from entrofit.runtime.estimation.interior import interior_maximum
from entrofit.runtime.estimation.maxima import Maxima
from entrofit.runtime.estimation.newton import (
    CONVERGED,
    DRIFTED,
    MAX_STEPS,
    UNDEFINED,
    ascend,
    buffer_for,
    workspace,
)
from entrofit.runtime.estimation.search import SHARP_VARIANCE, is_sharp, search
from entrofit.runtime.families.validity import is_distribution
from entrofit.runtime.kernels.jets import layout
from entrofit.runtime.models.ends import piles_up
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.models.sums import Sums, of_sample
from entrofit.runtime.numerics.intrinsics import keep_compact
from entrofit.runtime.numerics.jit import allocation_free, compiled, expanded
from entrofit.runtime.numerics.linear import copy
from entrofit.runtime.samples.sorting import CERTAIN, END, EXACT, LEFT, OUTSIDE, RIGHT

# A sample's status is one of newton.py's outcomes, or NO_FAILURES, or UNUSABLE if it has no rows or some
# outside the support. It is NO_DISTRIBUTION if the formula is none at the highest point, and SPIKE_AT_AN_END
# if the density piles up there on a failure at an end of the support. Before that it is open: its start is
# FAR from its maximum, or NEAR it, or near it and shown by a pilot fit to be UNRIVALLED.
FAR, NEAR, UNRIVALLED = 0, -1, -2
NO_FAILURES, UNUSABLE, NO_DISTRIBUTION, SPIKE_AT_AN_END = range(UNDEFINED + 1, UNDEFINED + 5)


# The maxima; how many samples have none; and the log-likelihood's jets to third order, if polishing left any.
Outcome = tuple[Maxima, int, Floats | None]


def maximise(likelihood: Likelihood, start: Floats | None = None, pilot: bool = True) -> Outcome:
    """`start` replaces the likelihood's own. The jets of a sample that was not polished are NaN."""
    family, parameters = likelihood.family, likelihood.parameters
    us = likelihood.start() if start is None else start
    free, axes, (size, count) = parameters.free, len(parameters.axes), us.shape
    maxima = Maxima(np.zeros(size, np.int64), np.empty(size), us, np.zeros((size, count, count)))
    jets, unsettled = None, size
    if family.unbounded:
        unsettled = _interior(likelihood, maxima)
    elif likelihood.near is not None:
        maxima.status[:] = NEAR
        if axes == len(free):
            unsettled, jets = _polish(likelihood, maxima, polish.LAST_STEP_FOR_THIRD)
    elif pilot and likelihood.columns.shape[1] > LARGE and _pilot(likelihood, maxima) and axes == len(free):
        if family.kernels.has_costly_tails and likelihood.settings is None:
            _polish_at_nodes(likelihood, maxima)
        unsettled, _ = _polish(likelihood, maxima, polish.LAST_STEP)
    if unsettled and not family.unbounded:
        sums = likelihood.sums(2)
        buffer = buffer_for(count, len(free), sums.size)
        unsettled = _climb_each(*sums, *maxima, free, axes, buffer)
    if unsettled:
        if (maxima.status <= FAR).any():
            _search_each(sums, maxima, free, axes, buffer)
        unsettled = int(np.count_nonzero(maxima.status != CONVERGED))
    if family.standard or (parameters.closed_ends and (unsettled or family.unbounded)):
        _try_boundaries(likelihood, maxima)
        unsettled, jets = int(np.count_nonzero(maxima.status != CONVERGED)), None
    if family.may_be_invalid or likelihood.moved_ends:
        _review(likelihood, maxima)
        unsettled, jets = int(np.count_nonzero(maxima.status != CONVERGED)), None
    return maxima, unsettled, jets


def prefer_interior(likelihood: Likelihood, outcome: Outcome) -> tuple[Outcome, Flags]:
    """Gives its best interior peak to each sample whose likelihood is highest at an edge, and says which."""
    (maxima, _, jets), free = outcome, likelihood.parameters.free
    is_at_edge = (maxima.status == DRIFTED) | (maxima.status >= NO_DISTRIBUTION)
    is_at_edge |= (maxima.status == CONVERGED) & (maxima.covariances[:, free, free] == 0).any(axis=1)
    is_below, starts = np.zeros(len(likelihood), np.bool_), likelihood.start()
    for i in np.flatnonzero(is_at_edge).tolist():
        one, start = likelihood.select(np.array([i])), maxima.us[i].copy()
        start[free] = starts[i, free]
        found = interior_maximum(one, start, one.near is not None)
        laws = one.laws(found.us)
        if ((found.status == CONVERGED) & is_distribution(laws) & ~piles_up(laws, one.moved_ends))[0]:
            _keep(maxima, i, found)
            is_below[i], jets = True, None
    return (maxima, int(np.count_nonzero(maxima.status != CONVERGED)), jets), is_below


def _interior(likelihood: Likelihood, maxima: Maxima) -> int:
    for i in range(len(likelihood)):
        one = likelihood.select(np.array([i])) if len(likelihood) > 1 else likelihood
        maxima.status[i] = _obstacle_of(one.starts[0], len(one.parameters.free))
        if not maxima.status[i]:
            _keep(maxima, i, interior_maximum(one, maxima.us[i], one.near is not None))
    return int(np.count_nonzero(maxima.status != CONVERGED))


def _keep(maxima: Maxima, sample: int, found: Maxima) -> None:
    for column, value in zip(maxima, found, strict=True):
        column[sample] = value[0]


def _try_boundaries(likelihood: Likelihood, maxima: Maxima) -> None:
    for i in np.flatnonzero(maxima.status <= UNDEFINED).tolist():
        if maxima.status[i] != CONVERGED or likelihood.family.unbounded:
            one = likelihood.select(np.array([i])) if len(likelihood) > 1 else likelihood
            found = maxima.row(i)
            _keep(maxima, i, boundary_maximum(one, found, lambda rest, start: maximise(rest, start)[0]))


def _review(likelihood: Likelihood, maxima: Maxima) -> None:
    """Looks again at the maxima that the search should not have been allowed to reach."""
    is_invalid = (maxima.status <= DRIFTED) & ~is_distribution(likelihood.laws(maxima.us))
    for i in np.flatnonzero(is_invalid):
        maxima.status[i], one = NO_DISTRIBUTION, likelihood.select(np.array([i]))
        maxima.us[i], covariance = confined_maximum(one) if len(one.parameters.free) else (maxima.us[i], None)
        if covariance is not None:
            maxima.status[i], maxima.covariances[i] = CONVERGED, covariance
            maxima.loglik[i] = one.jets(maxima.us[[i]], 0).item()
    is_spike = piles_up(likelihood.laws(maxima.us), likelihood.moved_ends)
    maxima.status[(maxima.status <= DRIFTED) & is_spike] = SPIKE_AT_AN_END


def _pilot(likelihood: Likelihood, maxima: Maxima) -> bool:
    """Starts each large sample from the fit to a few rows like it. Says whether any has then no rival."""
    sizes = (likelihood.starts[:, :, CERTAIN] - likelihood.starts[:, :, EXACT]).sum(axis=1)
    for sample in np.flatnonzero(sizes > LARGE):
        part = condensed(likelihood.select(np.array([sample])))
        pilot, _, _ = maximise(part, maxima.us[[sample]], pilot=False)
        if pilot.status[0] == CONVERGED:
            maxima.us[sample] = pilot.us[0]
            maxima.status[sample] = FAR if pilot.covariances[0].trace() > SHARP_VARIANCE else UNRIVALLED
    return bool((maxima.status == UNRIVALLED).any())


def _polish_at_nodes(likelihood: Likelihood, maxima: Maxima) -> None:
    """Settles each large sample whose censored rows a few nodes can stand for."""
    for sample in np.flatnonzero(maxima.status == UNRIVALLED).tolist():
        one, found = likelihood.select(np.array([sample])), Maxima._make(map(np.copy, maxima.row(sample)))
        unsettled, _ = _polish(fine := at_nodes(one), found, polish.LAST_STEP)
        if not unsettled and nodes_suffice(one, fine, found.us):
            _keep(maxima, sample, found)


def _polish(likelihood: Likelihood, maxima: Maxima, last_step: float) -> tuple[int, Floats]:
    sums, free, count = likelihood.sums(3), likelihood.parameters.free, len(likelihood.parameters)
    jets, work = np.empty((len(likelihood), sums.size)), polish.workspace(count, len(free), sums.size)
    return _polish_each(sums, layout(count, 3), free, last_step, maxima, jets, work), jets


@expanded
def _obstacle(starts: Ints, free: int) -> int:
    """The status of a sample that no search can help, or else 0."""
    rows = failures = outside = 0
    for term in range(len(starts)):
        rows += starts[term, END] - starts[term, EXACT]
        outside += starts[term, END] - starts[term, OUTSIDE]
        failures += starts[term, RIGHT] - starts[term, EXACT] + starts[term, CERTAIN] - starts[term, LEFT]
    return UNUSABLE if outside or not rows else NO_FAILURES if free and not failures else 0


@allocation_free
def _obstacle_of(starts: Ints, free: int) -> int:
    return _obstacle(starts, free)


@allocation_free
def _polish_each(
    sums: Sums, third: Ints, free: Ints, last_step: float, maxima: Maxima, jets: Floats, work: polish.Work
) -> int:
    """Each stage returns how many samples have no maximum yet."""
    unsettled = 0
    for i in range(len(jets)):
        one, status = of_sample(sums, i), maxima.status[i]
        if (status == UNRIVALLED or (status == NEAR and len(free) <= 2)) and not _obstacle(
            sums.starts[i], len(free)
        ):
            copy(maxima.us[i], work.point)
            if (
                polish.polish(one, third, free, last_step, jets[i], maxima.covariances[i], work)
                < SHARP_VARIANCE
            ):
                copy(work.point, maxima.us[i])
                maxima.status[i], maxima.loglik[i] = CONVERGED, jets[i, 0]
                continue
        jets[i, 0] = np.nan
        unsettled += status != CONVERGED
    return unsettled


@allocation_free
def _climb_each(
    kernels: Ints,
    columns: Floats,
    starts: Ints,
    places: Ints,
    entries: Ints,
    size: int,
    status: Ints,
    loglik: Floats,
    us: Floats,
    covariances: Floats,
    free: Ints,
    axes: int,
    buffer: Floats,
) -> int:
    """Takes the fields of `Sums` and `Maxima`, which Python passes faster than the records themselves."""
    keep_compact()
    work, unsettled = workspace(buffer, us.shape[1], len(free), size), 0
    for i in range(len(us)):
        one = Sums(kernels, columns, starts[i : i + 1], places, entries, size)
        if status[i] <= FAR:
            status[i] = _obstacle(starts[i], len(free)) or status[i]
        if status[i] <= FAR and axes <= 2:
            copy(us[i], work.point)
            converged = ascend(one, work.point, free, work.jet, work, MAX_STEPS) == CONVERGED
            if converged and is_sharp(work.jet, free, covariances[i], work):
                copy(work.point, us[i])
                status[i], loglik[i] = CONVERGED, work.jet[0]
        unsettled += status[i] != CONVERGED
    return unsettled


@compiled
def _search_each(sums: Sums, maxima: Maxima, free: Ints, axes: int, buffer: Floats) -> None:
    for i in range(len(maxima.us)):
        if maxima.status[i] <= FAR:
            thorough = maxima.status[i] != UNRIVALLED
            found = search(
                of_sample(sums, i), maxima.us[i], free, axes, maxima.covariances[i], buffer, thorough
            )
            maxima.status[i], maxima.loglik[i] = found
