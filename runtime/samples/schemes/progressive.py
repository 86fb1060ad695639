"""Progressive Type-II censoring."""

from dataclasses import dataclass

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.families.sampling import Sampler
from entrofit.runtime.samples.rows import Rows
from entrofit.runtime.samples.schemes.removals import draw_removals, interleaved
from entrofit.runtime.samples.schemes.scheme import Experiment, FixedRuleScheme


@dataclass(frozen=True)
class Progressive(FixedRuleScheme):
    """Survivors were taken off the test at each failure.

    Attributes
    ----------
    removed : tuple of int
        How many, at each failure.
    """

    name = "progressive"
    label = "({removed})"

    removed: tuple[int, ...]

    @staticmethod
    def plan(removed: tuple[int, ...], n: int | None = None, m: int | None = None) -> Experiment:
        return Experiment(Progressive(removed), len(removed) + sum(removed))

    def observe(self, failures: Floats, n: int) -> Rows:
        return interleaved(failures, np.array(self.removed, np.float64))

    def draw(self, n: int, sampler: Sampler, rng: np.random.Generator, count: int) -> Rows:
        return draw_removals(sampler, rng, count, np.array(self.removed, np.float64))

    def identity(self, n: int) -> dict[str, object]:
        return {"planned": self.removed, "threshold": None, "group": 1}

    def planned_failures(self, n: int) -> int:
        return len(self.removed)

    def width(self, n: int) -> int:
        return 2 * len(self.removed)
