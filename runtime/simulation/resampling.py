"""The design that would repeat a sample's own experiment."""

from dataclasses import dataclass

import numpy as np

from entrofit.runtime.arrays import Flags, Floats
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.estimation.objectives import Rows, Window
from entrofit.runtime.families.members import Members
from entrofit.runtime.samples import Sample, schemes
from entrofit.runtime.simulation import designs
from entrofit.runtime.simulation.law import Law

MAX_UNITS = 10_000_000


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

    def draw(self, law: Law, rng: np.random.Generator, count: int) -> Rows:
        own = self.side * self.times
        steps, leaving = np.unique(own[self.censored], return_counts=True)
        entry = np.full(1, -np.inf) if law.window is None else self.side * law.window[int(self.side < 0)]
        entered = np.searchsorted(np.sort(np.broadcast_to(entry, own.shape)), steps, "right")
        at_risk = entered - np.searchsorted(np.sort(own), steps, "right") + leaving
        hazards = np.append(0.0, np.cumsum(-np.log(np.maximum(1 - leaving / at_risk, 1e-300))))
        reached = hazards[np.searchsorted(steps, own)] + rng.standard_exponential((count, len(own)))
        limits = np.where(self.censored, own, np.append(steps, np.inf)[np.searchsorted(hazards[1:], reached)])
        lower, upper, weights = designs.censor(self.side * law.lifetimes(rng, limits.shape), limits)
        return (lower, upper, weights) if self.side > 0 else (-upper, -lower, weights)


@dataclass(frozen=True)
class _Inspections:
    """Each unit is inspected at all the `times`, or once, at its own, if `once`."""

    n: int
    times: Floats
    once: bool

    @property
    def width(self) -> int:
        return self.n

    def draw(self, law: Law, rng: np.random.Generator, count: int) -> Rows:
        lives = law.lifetimes(rng, (count, self.n))
        if self.once:
            failed = lives <= self.times
            return (
                np.where(failed, -np.inf, self.times),
                np.where(failed, self.times, np.inf),
                np.ones(lives.shape),
            )
        edges, after = np.concatenate([[-np.inf], self.times, [np.inf]]), np.searchsorted(self.times, lives)
        return edges[after], edges[after + 1], np.ones(lives.shape)


def repeat_experiment(sample: Sample, member: Members) -> tuple[designs.Design, Law]:
    """The design, and the law with the sample's truncation."""
    if sample.n > MAX_UNITS:
        raise EntrofitError(
            f"Resampling takes up to {MAX_UNITS:,} units. At this size the delta method is accurate."
        )
    counts, window = sample.counts.astype(np.int64), sample.truncation
    own_windows = window is not None and len(window[0]) > 1
    units: Window | None = (
        (np.repeat(window[0], counts), np.repeat(window[1], counts)) if window and own_windows else window
    )
    law, design = Law(member, units), None if own_windows else _recorded(sample)
    return design or _inferred(
        *(law.to_line(np.repeat(end, counts)) for end in (sample.lower, sample.upper))
    ), law


def _recorded(sample: Sample) -> designs.Design | None:
    match sample.scheme:
        case schemes.Complete():
            return designs.Unordered(sample.n)
        case schemes.TypeI(limit):
            return designs.Unordered(sample.n, limit)
        case schemes.TypeII(failures):
            return designs.Removals((0,) * (failures - 1) + (sample.n - failures,))
        case schemes.Hybrid(failures, limit, stop):
            return designs.Hybrid(sample.n, failures, limit, stop == "last")
        case schemes.Progressive(removed):
            return designs.Removals(removed)
        case schemes.FirstFailure(removed, group):
            return designs.Removals(removed, group=group)
        case schemes.Adaptive(planned, threshold):
            return designs.Removals(planned, threshold)
    return None


def _inferred(lower: Floats, upper: Floats) -> designs.Design:
    exact, right, left = lower == upper, upper == np.inf, lower == -np.inf
    if exact.any() and (exact | right).all():
        return _Conditional(lower, right, 1.0)
    if exact.any() and (exact | left).all():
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
