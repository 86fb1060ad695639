"""Random censoring."""

from dataclasses import dataclass

import numpy as np

from entrofit.runtime.families.sampling import Sampler
from entrofit.runtime.samples.rows import Rows, ones
from entrofit.runtime.samples.schemes.scheme import Experiment, PlannedScheme, Scheme


@dataclass(frozen=True)
class Random(PlannedScheme):
    """Censoring times with a hazard proportional to the lifetimes' (Koziol and Green 1976).

    Each unit is then censored with the probability `share`, whatever the family. Where some units never
    fail, that holds for the others, and the same censoring times end the watch on all of them.
    """

    name = "random"
    label = "{censored} censored"

    share: float

    @staticmethod
    def plan(n: int, censored: float) -> Experiment:
        return Experiment(Random(censored), n)

    def draw(self, n: int, sampler: Sampler, rng: np.random.Generator, count: int) -> Rows:
        if sampler.law.family.failures:
            times, hazards = sampler.lifetimes(rng, (count, n)), rng.standard_exponential((count, n))
            ends = sampler.of_failures().at_hazard(hazards * (1 / self.share - 1)) if self.share else times
            return Rows(np.minimum(times, ends), np.where(times > ends, np.inf, times), ones(times.shape))
        times = sampler.at_hazard(rng.standard_exponential((count, n)) * (1 - self.share))
        return Rows(times, np.where(rng.random(times.shape) < self.share, np.inf, times), ones(times.shape))

    def identity(self, n: int) -> dict[str, object]:
        return {"n": n, "share": self.share}

    def record(self, drawn: Rows, n: int) -> tuple[Rows, Scheme | None]:
        """An experimenter does not know the censoring times' law, so the scheme is not recorded."""
        return drawn, None
