"""Type-II censoring."""

from dataclasses import dataclass

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.families.sampling import Sampler
from entrofit.runtime.samples.rows import Rows
from entrofit.runtime.samples.schemes.removals import draw_removals
from entrofit.runtime.samples.schemes.scheme import Experiment, FixedRuleScheme
from entrofit.runtime.samples.schemes.stopping import stopped


@dataclass(frozen=True)
class TypeII(FixedRuleScheme):
    """The test stopped after a set number of failures.

    Attributes
    ----------
    failures : int
        That number.
    """

    name = "type2"
    label = "m {m}"

    failures: int

    @staticmethod
    def plan(n: int, m: int) -> Experiment:
        return Experiment(TypeII(m), n)

    def observe(self, failures: Floats, n: int) -> Rows:
        return stopped(failures, failures.max(), n)

    def draw(self, n: int, sampler: Sampler, rng: np.random.Generator, count: int) -> Rows:
        return draw_removals(sampler, rng, count, np.array(self._removed(n), np.float64))

    def identity(self, n: int) -> dict[str, object]:
        return {"planned": self._removed(n), "threshold": None, "group": 1}

    def planned_failures(self, n: int) -> int:
        return self.failures

    def width(self, n: int) -> int:
        return 2 * self.failures

    def _removed(self, n: int) -> tuple[int, ...]:
        return (0,) * (self.failures - 1) + (n - self.failures,)
