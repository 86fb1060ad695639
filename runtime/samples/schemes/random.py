"""Random censoring."""

from dataclasses import dataclass

import numpy as np

from entrofit.runtime.arrays import Flags, Floats
from entrofit.runtime.errors import DataError
from entrofit.runtime.families.sampling import Sampler
from entrofit.runtime.samples.rows import UNWEIGHTED, Rows, ones
from entrofit.runtime.samples.schemes.scheme import Experiment, PlannedScheme, Scheme


@dataclass(frozen=True)
class Random(PlannedScheme):
    """Censoring times with a hazard proportional to the lifetimes' (Koziol and Green 1976).

    Each unit is then censored with the probability `share`, whatever the family.
    """

    name = "random"
    label = "{censored} censored"

    share: float

    @staticmethod
    def plan(n: int, censored: float) -> Experiment:
        return Experiment(Random(censored), n)

    def observe(self, failures: Floats, n: int) -> Rows:
        raise DataError("Failure times alone do not give a randomly censored sample. Add the censored times.")

    def draw(self, n: int, sampler: Sampler, rng: np.random.Generator, count: int) -> Rows:
        times = sampler.at_hazard(rng.standard_exponential((count, n)) * (1 - self.share))
        return Rows(times, np.where(rng.random(times.shape) < self.share, np.inf, times), ones(times.shape))

    def identity(self, n: int) -> dict[str, object]:
        return {"n": n, "share": self.share}

    def record(self, times: Floats, failed: Flags, n: int) -> tuple[Rows, Scheme | None]:
        """An experimenter does not know the censoring times' law, so the scheme is not recorded."""
        return Rows(times, times if failed.all() else np.where(failed, times, np.inf), UNWEIGHTED), None
