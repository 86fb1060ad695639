"""No censoring."""

from dataclasses import dataclass

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.families.sampling import Sampler
from entrofit.runtime.samples.rows import UNWEIGHTED, Rows, ones
from entrofit.runtime.samples.schemes.scheme import Experiment, FixedRuleScheme


@dataclass(frozen=True)
class Complete(FixedRuleScheme):
    """Every unit was seen to fail."""

    name = "complete"

    @staticmethod
    def plan(n: int) -> Experiment:
        return Experiment(Complete(), n)

    def observe(self, failures: Floats, n: int) -> Rows:
        return Rows(failures, failures, UNWEIGHTED)

    def draw(self, n: int, sampler: Sampler, rng: np.random.Generator, count: int) -> Rows:
        times = sampler.lifetimes(rng, (count, n))
        return Rows(times, times, ones(times.shape))

    def identity(self, n: int) -> dict[str, object]:
        return {"n": n, "limit": None}

    def planned_failures(self, n: int) -> int:
        return n
