"""Progressive first-failure censoring (Wu and Kus 2009)."""

from dataclasses import dataclass

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.families.sampling import Sampler
from entrofit.runtime.samples.rows import Rows
from entrofit.runtime.samples.schemes.removals import draw_removals, interleaved
from entrofit.runtime.samples.schemes.scheme import Experiment, FixedRuleScheme


@dataclass(frozen=True)
class FirstFailure(FixedRuleScheme):
    """Groups of units left the test at their first failure, and more groups with them.

    Attributes
    ----------
    removed : tuple of int
        The further groups that left at each failure.
    group_size : int
        The number of units in a group.
    """

    name = "first_failure"
    label = "({removed}), groups of {group_size}"

    removed: tuple[int, ...]
    group_size: int

    @staticmethod
    def plan(
        removed: tuple[int, ...], group_size: int, n: int | None = None, m: int | None = None
    ) -> Experiment:
        return Experiment(FirstFailure(removed, group_size), len(removed) + sum(removed))

    def observe(self, failures: Floats, n: int) -> Rows:
        return interleaved(failures, self._units_removed())

    def draw(self, n: int, sampler: Sampler, rng: np.random.Generator, count: int) -> Rows:
        return draw_removals(sampler, rng, count, self._units_removed())

    def identity(self, n: int) -> dict[str, object]:
        return {"planned": self.removed, "threshold": None, "group": self.group_size}

    def planned_failures(self, n: int) -> int:
        return len(self.removed)

    def width(self, n: int) -> int:
        return 2 * len(self.removed)

    def _units_removed(self) -> Floats:
        return (np.array(self.removed, np.float64) + 1) * self.group_size - 1
