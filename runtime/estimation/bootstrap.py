"""Parametric bootstrap intervals."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.estimation.delta import standard_error, stretch, unstretch
from entrofit.runtime.estimation.objectives import Rows
from entrofit.runtime.families.members import Members
from entrofit.runtime.families.targets import Target
from entrofit.runtime.simulation.designs import Design
from entrofit.runtime.simulation.law import Law
from entrofit.runtime.simulation.replicates import Replicates, block_size, fit_block

MAX_RESAMPLES = 10_000_000


def resample(
    design: Design, law: Law, free: Ints, method: str, count: int, rng: np.random.Generator
) -> Iterator[tuple[Rows, Replicates]]:
    """Blocks of samples from the fitted law, each with its fits."""
    size = block_size(design.width)
    for done in range(0, count, size):
        rows = design.draw(law, rng, min(size, count - done))
        yield rows, fit_block(law, rows, law.member.us[0], free, method)


class Bootstrap:
    """Refits to resamples, from which any target's intervals follow."""

    def __init__(
        self, design: Design, law: Law, free: Ints, method: str, count: int, rng: np.random.Generator
    ) -> None:
        fits = [
            (block.members.us, block.covariances)
            for _, block in resample(design, law, free, method, count, rng)
        ]
        us, covariances = map(np.concatenate, zip(*fits, strict=True))
        fitted = np.isfinite(us[:, 0])
        self._members: Members = replace(law.member, us=us[fitted], order=0)
        self._covariances, self.count = covariances[fitted], count

    def percentile(self, target: Target, level: float) -> tuple[Floats, int]:
        """The interval's ends, and how many resamples failed."""
        return self._quantiles(target(self._members).value, level)

    def studentised(self, target: Target, level: float, value: Floats, stderr: Floats) -> tuple[Floats, int]:
        """Bootstrap-t. The upper quantile of the pivot gives the lower end, and the lower one the upper."""
        jet = target(replace(self._members, order=2))
        (centre, slope), (resampled, slopes) = (
            stretch(value, target.bounds),
            stretch(jet.value, target.bounds),
        )
        pivots = (resampled - centre) / (standard_error(jet.gradient, self._covariances) * slopes)
        quantiles, failed = self._quantiles(pivots, level)
        return unstretch(centre - quantiles[::-1] * stderr * slope, target.bounds), failed

    def _quantiles(self, values: Floats, level: float) -> tuple[Floats, int]:
        values = np.sort(values[~np.isnan(values)])
        rank = int((len(values) + 1) * (1 - level) / 2 + 1e-9)
        enough = rank >= 1 and 2 * len(values) >= self.count
        return values[[rank - 1, -rank]] if enough else np.full(2, np.nan), self.count - len(values)
