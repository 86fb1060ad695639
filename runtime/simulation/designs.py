"""Life tests that can be run on a law, many at a time. Each gives a block of rows, one sample a line."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.estimation.objectives import Rows, join
from entrofit.runtime.simulation.law import Law


class Design(Protocol):
    @property
    def width(self) -> int:
        """About how many rows one sample takes."""

    def draw(self, law: Law, rng: np.random.Generator, count: int) -> Rows: ...


def censor(times: Floats, limits: Floats) -> Rows:
    return np.minimum(times, limits), np.where(times <= limits, times, np.inf), np.ones(times.shape)


@dataclass(frozen=True)
class Unordered:
    """n units, each watched until it fails or reaches the `limit`."""

    n: int
    limit: float | None = None

    @property
    def width(self) -> int:
        return self.n

    def draw(self, law: Law, rng: np.random.Generator, count: int) -> Rows:
        times = law.lifetimes(rng, (count, self.n))
        return (
            (times, times, np.ones(times.shape))
            if self.limit is None
            else censor(times, law.to_line(self.limit))
        )


@dataclass(frozen=True)
class RandomCensoring:
    """Censoring times with a hazard proportional to the lifetimes' (Koziol and Green 1976).

    Each unit is then censored with the probability `share`, whatever the family.
    """

    n: int
    share: float

    @property
    def width(self) -> int:
        return self.n

    def draw(self, law: Law, rng: np.random.Generator, count: int) -> Rows:
        times = law.at_hazard(rng.standard_exponential((count, self.n)) * (1 - self.share))
        return times, np.where(rng.random(times.shape) < self.share, np.inf, times), np.ones(times.shape)


@dataclass(frozen=True)
class Hybrid:
    """The test stops at the given failure or at the `limit`: whichever is first, or last if `wait`."""

    n: int
    failures: int
    limit: float
    wait: bool = False

    @property
    def width(self) -> int:
        return self.n

    def draw(self, law: Law, rng: np.random.Generator, count: int) -> Rows:
        times = law.at_hazard(
            np.cumsum(rng.standard_exponential((count, self.n)) / np.arange(self.n, 0, -1), axis=1)
        )
        choose = np.maximum if self.wait else np.minimum
        return censor(times, choose(times[:, self.failures - 1, None], law.to_line(self.limit)))


@dataclass(frozen=True)
class Removals:
    """Progressive Type-II censoring, of which Type-II censoring is the simplest case.

    With a `threshold`, removals planned from then on wait for the last failure. With a `group` size
    above 1, whole groups are removed, and each leaves the test at its own first failure.
    """

    planned: tuple[int, ...]
    threshold: float | None = None
    group: int = 1

    @property
    def width(self) -> int:
        return 2 * len(self.planned)

    def draw(self, law: Law, rng: np.random.Generator, count: int) -> Rows:
        spacings, removed = (
            rng.standard_exponential((count, len(self.planned))),
            np.array(self.planned, np.float64),
        )
        times = self._failures(law, spacings, removed)
        if self.threshold is not None:
            # Up to the first failure past the threshold the plan was followed, so those times stand.
            removed = np.where(times < law.to_line(self.threshold), removed, 0.0)
            removed[:, -1] += sum(self.planned) - removed.sum(axis=1)
            times = self._failures(law, spacings, removed)
        leaving = (removed + 1) * self.group - 1
        used = np.flatnonzero(np.atleast_2d(leaving).any(axis=0))
        return join((times, times, np.ones(1)), (times[:, used], np.full(1, np.inf), leaving[..., used]))

    def _failures(self, law: Law, spacings: Floats, removed: Floats) -> Floats:
        """Each step in cumulative hazard is exponential, over the number of units at risk."""
        at_risk = np.cumsum((removed + 1)[..., ::-1], axis=-1)[..., ::-1] * self.group
        return law.at_hazard(np.cumsum(spacings / at_risk, axis=1))
