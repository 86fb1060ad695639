"""The design that would repeat a sample's own experiment."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from entrofit.runtime.arrays import Flags, Floats, Ints
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.families.sampling import Sampler
from entrofit.runtime.samples.kaplan_meier import kaplan_meier
from entrofit.runtime.samples.lifetimes import Lifetimes
from entrofit.runtime.samples.rows import Rows, censor, join, ones
from entrofit.runtime.samples.schemes import MAX_UNITS, Experiment, PlannedScheme

_LEAST_STRATUM, _MOST_STRATA, _MOST_LEVELS = 4, 200, 10


class Repeatable(Protocol):
    @property
    def width(self) -> int:
        """About how many rows one sample takes."""

    def draw(self, sampler: Sampler, rng: np.random.Generator, count: int) -> Rows:
        """A block of `count` samples, on the kernels' line."""


def repeat_experiment(sample: Lifetimes, law: Laws) -> tuple[Repeatable, Sampler]:
    """The design, and a sampler with the sample's truncation."""
    counts, window = _whole_counts(sample), sample.truncation
    if window is not None and len(window[0]) > 1:
        window = np.repeat(window[0], counts), np.repeat(window[1], counts)
    elif isinstance(sample.scheme, PlannedScheme):
        return Experiment(sample.scheme, sample.n), Sampler(law, window)
    lower, upper = (law.to_line(np.repeat(end, counts)) for end in (sample.lower, sample.upper))
    return _inferred(lower, upper), Sampler(law, window)


def repeat_by_setting(
    sample: Lifetimes, laws: Laws, settings: Ints, design: Floats
) -> tuple[Repeatable, Sampler, Ints]:
    """The same under covariates, from a law for each setting and the setting of each row. With each unit's.

    An experiment often censors each of its groups in its own way, so those are repeated apart. `design` has
    the model's columns.
    """
    rows = np.repeat(np.arange(len(settings)), _whole_counts(sample))
    most = min(len(rows) / _LEAST_STRATUM, _MOST_STRATA)
    groups = settings if len(laws) <= most else _groups(design, most)
    rows = rows[np.lexsort((settings[rows], groups[rows]))]
    lower, upper, settings = (
        laws.to_line(sample.lower[rows]),
        laws.to_line(sample.upper[rows]),
        settings[rows],
    )

    def sampler_of(units: Ints) -> Sampler:
        own = settings[units] if sample.truncation or np.ptp(settings[units]) else settings[units[:1]]
        ends = [np.broadcast_to(end, len(sample.lower))[rows[units]] for end in sample.truncation or ()]
        return Sampler(replace(laws, us=laws.us[own]), (ends[0], ends[1]) if ends else None)

    everyone = np.arange(len(rows))
    strata = np.split(everyone, np.flatnonzero(np.diff(groups[rows])) + 1)
    is_timed = bool((lower == upper).any())
    parts = [(_inferred(lower[units], upper[units], is_timed), sampler_of(units)) for units in strata]
    return Strata(parts), sampler_of(everyone), settings


def _groups(design: Floats, most: float) -> Ints:
    """Each row's group, by as many of the columns with few values as leave at most so many groups."""
    groups = np.zeros(design.shape[1], np.int64)
    for column in design:
        levels, places = np.unique(column, return_inverse=True)
        if len(levels) <= _MOST_LEVELS:
            finer = np.unique(groups * len(levels) + places, return_inverse=True)[1]
            groups = finer if finer.max() < most else groups
    return groups


@dataclass(frozen=True)
class Strata:
    """Experiments side by side, each with its own sampler."""

    parts: Sequence[tuple[Repeatable, Sampler]]

    @property
    def width(self) -> int:
        return sum(part.width for part, _ in self.parts)

    def draw(self, sampler: Sampler, rng: np.random.Generator, count: int) -> Rows:
        return join(*(part.draw(own, rng, count) for part, own in self.parts))


def _whole_counts(sample: Lifetimes) -> Ints:
    if sample.n > MAX_UNITS:
        raise EntrofitError(
            f"Resampling takes up to {MAX_UNITS:,} units. At this size the delta method is accurate."
        )
    return sample.counts.astype(np.int64)


def _inferred(lower: Floats, upper: Floats, is_timed: bool = False) -> Repeatable:
    """`is_timed` says that failures were timed exactly, even if there is none among these rows."""
    exact, right, left = lower == upper, upper == np.inf, lower == -np.inf
    if (is_timed or exact.any()) and (exact | right).all():
        return _Conditional(lower, right, 1.0)
    if (is_timed or exact.any()) and (exact | left).all():
        return _Conditional(upper, left, -1.0)
    ends = np.unique(np.concatenate([lower[~left], upper[~right]]))
    spanned = np.searchsorted(ends, upper) - np.searchsorted(ends, lower, "right")
    if not exact.any() and not spanned.any():
        return _Inspections(len(lower), ends, False)
    if (right ^ left).all():
        return _Inspections(len(lower), np.where(right, lower, upper), True)
    raise EntrofitError(
        "These censored rows do not show when each unit was inspected, so the experiment cannot be "
        'repeated. Use interval="profile", or a posterior.'
    )


@dataclass(frozen=True)
class _Conditional:
    """Censoring on one side at unknown times: the conditional bootstrap of Davison and Hinkley (1997).

    A censored unit keeps its censoring time. A failed one draws a later one from their Kaplan-Meier
    estimate. `side` is -1 for left censoring, which is the mirror image.
    """

    times: Floats
    censored: Flags
    side: float

    @property
    def width(self) -> int:
        return len(self.times)

    def draw(self, sampler: Sampler, rng: np.random.Generator, count: int) -> Rows:
        own = self.side * self.times
        steps, hazards = self._censoring(sampler)
        reached = hazards[np.searchsorted(steps, own)] + rng.standard_exponential((count, len(own)))
        limits = np.where(self.censored, own, np.append(steps, np.inf)[np.searchsorted(hazards[1:], reached)])
        rows = censor(self.side * sampler.lifetimes(rng, limits.shape), limits)
        return rows if self.side > 0 else Rows(-rows.upper, -rows.lower, rows.weights)

    def _censoring(self, sampler: Sampler) -> tuple[Floats, Floats]:
        """The distinct censoring times, and their cumulative hazard at the start and after each."""
        own, entries = self.side * self.times, None
        if sampler.window is not None:  # a unit may be censored at its very entry
            entry = self.side * sampler.window[int(self.side < 0)]
            entries = np.nextafter(np.broadcast_to(entry, own.shape), -np.inf)
        estimate = kaplan_meier(own, self.censored, np.ones(len(own)), entries, events_first=False)
        hazards = np.cumsum(-np.log(np.maximum(1 - estimate.hazards, 1e-300)))
        return estimate.times[estimate.steps], np.append(0.0, hazards[estimate.steps])


@dataclass(frozen=True)
class _Inspections:
    """Each of `width` units is inspected at all the `times`, or once, at its own, if `once`."""

    width: int
    times: Floats
    once: bool

    def draw(self, sampler: Sampler, rng: np.random.Generator, count: int) -> Rows:
        lives = sampler.lifetimes(rng, (count, self.width))
        if self.once:
            failed = lives <= self.times
            lower, upper = np.where(failed, -np.inf, self.times), np.where(failed, self.times, np.inf)
            return Rows(lower, upper, ones(lives.shape))
        edges, after = np.concatenate([[-np.inf], self.times, [np.inf]]), np.searchsorted(self.times, lives)
        return Rows(edges[after], edges[after + 1], ones(lives.shape))
