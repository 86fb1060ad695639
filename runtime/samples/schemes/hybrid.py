"""Hybrid censoring."""

import math
from dataclasses import dataclass

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import DataError, EntrofitError, unknown
from entrofit.runtime.families.sampling import Sampler
from entrofit.runtime.samples.rows import Rows, censor
from entrofit.runtime.samples.schemes.removals import failure_times
from entrofit.runtime.samples.schemes.scheme import Experiment, FixedRuleScheme
from entrofit.runtime.samples.schemes.stopping import stopped, survivors


@dataclass(frozen=True)
class Hybrid(FixedRuleScheme):
    """The test stopped after a number of failures or at a time, whichever came first or last.

    Attributes
    ----------
    failures : int
        The number of failures.
    limit : float
        The time.
    stop : {"first", "last"}
        Which of the two stopped the test.
    """

    name = "hybrid"
    label = "{stop} of m {m} and limit {limit}"

    failures: int
    limit: float
    stop: str

    @staticmethod
    def plan(n: int, m: int, limit: float, stop: str = "first") -> Experiment:
        if stop not in ("first", "last"):
            raise EntrofitError(unknown("stop", stop, ("first", "last")))
        return Experiment(Hybrid(m, limit, stop), n)

    def observe(self, failures: Floats, n: int) -> Rows:
        survivors(n, self.failures)
        if self.stop not in ("first", "last"):
            raise DataError(f'stop is {self.stop!r}. Pass "first" or "last".')
        if self.stop == "last" and failures.size < self.failures:
            raise DataError(
                f"The test waits for {self.failures} failures, but there are {failures.size} times."
            )
        reached = np.sort(failures)[self.failures - 1] if failures.size >= self.failures else math.inf
        return stopped(failures, float(self._end(reached, self.limit)), n)

    def draw(self, n: int, sampler: Sampler, rng: np.random.Generator, count: int) -> Rows:
        spacings = rng.standard_exponential((count, n))
        times = failure_times(sampler, spacings, np.zeros(n))
        return censor(times, self._end(times[:, self.failures - 1, None], sampler.law.to_line(self.limit)))

    def identity(self, n: int) -> dict[str, object]:
        return {"n": n, "failures": self.failures, "limit": self.limit, "wait": self.stop == "last"}

    @property
    def latest(self) -> float:
        return self.limit if self.stop == "first" else math.inf

    def planned_failures(self, n: int) -> int:
        return self.failures

    def _end(self, reached: Floats | float, limit: Floats | float) -> Floats:
        return np.asarray((np.minimum if self.stop == "first" else np.maximum)(reached, limit))
