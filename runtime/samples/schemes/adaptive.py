"""Adaptive Type-II progressive hybrid censoring (Ng, Kundu and Chan 2009)."""

from dataclasses import dataclass

import numpy as np

from entrofit.runtime.arrays import Flags, Floats
from entrofit.runtime.families.sampling import Sampler
from entrofit.runtime.samples.rows import Rows
from entrofit.runtime.samples.schemes.removals import failure_times, interleaved, with_removals
from entrofit.runtime.samples.schemes.scheme import Experiment, FixedRuleScheme


@dataclass(frozen=True)
class Adaptive(FixedRuleScheme):
    """Removals were made as planned before a threshold, and the rest put off to the last failure.

    Attributes
    ----------
    planned : tuple of int
        The removals planned at each failure.
    threshold : float
        The time from which they are put off.
    """

    name = "adaptive"
    label = "({removed}), threshold {threshold}"

    planned: tuple[int, ...]
    threshold: float

    @staticmethod
    def plan(
        removed: tuple[int, ...], threshold: float, n: int | None = None, m: int | None = None
    ) -> Experiment:
        return Experiment(Adaptive(removed, threshold), len(removed) + sum(removed))

    def observe(self, failures: Floats, n: int) -> Rows:
        return interleaved(failures, self._removed(failures < self.threshold))

    def draw(self, n: int, sampler: Sampler, rng: np.random.Generator, count: int) -> Rows:
        spacings = rng.standard_exponential((count, len(self.planned)))
        # Up to the first failure past the threshold the plan was followed, so those times stand.
        as_planned = failure_times(sampler, spacings, np.array(self.planned, np.float64))
        removed = self._removed(as_planned < sampler.law.to_line(self.threshold))
        return with_removals(failure_times(sampler, spacings, removed), removed)

    def identity(self, n: int) -> dict[str, object]:
        return {"planned": self.planned, "threshold": self.threshold, "group": 1}

    def planned_failures(self, n: int) -> int:
        return len(self.planned)

    def width(self, n: int) -> int:
        return 2 * len(self.planned)

    def _removed(self, early: Flags) -> Floats:
        removed = np.where(early, self.planned, 0.0)
        removed[..., -1] += sum(self.planned) - removed.sum(axis=-1)
        return removed
