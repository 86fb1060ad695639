"""What the schemes share in which survivors are removed at failures."""

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.families.sampling import Sampler
from entrofit.runtime.samples.rows import Rows, join


def interleaved(failures: Floats, removed: Floats) -> Rows:
    """One sample's rows: each failure, and then the units that leave with it."""
    lower = np.repeat(failures, 2)
    upper, counts = lower.copy(), np.ones(lower.size)
    upper[1::2], counts[1::2] = np.inf, removed
    return Rows(lower, upper, counts)


def failure_times(sampler: Sampler, spacings: Floats, removed: Floats) -> Floats:
    """Each step in cumulative hazard is a standard exponential spacing, over the number of units at risk."""
    at_risk = np.cumsum((removed + 1)[..., ::-1], axis=-1)[..., ::-1]
    return sampler.at_hazard(np.cumsum(spacings / at_risk, axis=1))


def with_removals(times: Floats, removed: Floats) -> Rows:
    """A block's rows: the failures, and then the removals that any sample has."""
    used = np.flatnonzero(np.atleast_2d(removed).any(axis=0))
    return join(Rows(times, times, np.ones(1)), Rows(times[:, used], np.full(1, np.inf), removed[..., used]))


def draw_removals(sampler: Sampler, rng: np.random.Generator, count: int, removed: Floats) -> Rows:
    spacings = rng.standard_exponential((count, len(removed)))
    return with_removals(failure_times(sampler, spacings, removed), removed)
