"""Type-I censoring."""

from dataclasses import dataclass

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.families.sampling import Sampler
from entrofit.runtime.samples.rows import Rows, censor
from entrofit.runtime.samples.schemes.scheme import Experiment, FixedRuleScheme
from entrofit.runtime.samples.schemes.stopping import stopped


@dataclass(frozen=True)
class TypeI(FixedRuleScheme):
    """The test stopped at a set time.

    Attributes
    ----------
    limit : float
        That time.
    """

    name = "type1"
    label = "limit {limit}"

    limit: float

    @staticmethod
    def plan(n: int, limit: float) -> Experiment:
        return Experiment(TypeI(limit), n)

    def observe(self, failures: Floats, n: int) -> Rows:
        return stopped(failures, self.limit, n)

    def draw(self, n: int, sampler: Sampler, rng: np.random.Generator, count: int) -> Rows:
        return censor(sampler.lifetimes(rng, (count, n)), sampler.law.to_line(self.limit))

    def identity(self, n: int) -> dict[str, object]:
        return {"n": n, "limit": self.limit}

    @property
    def latest(self) -> float:
        return self.limit
