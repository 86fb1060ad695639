"""The one way in which random numbers are seeded."""

import numpy as np

from entrofit.runtime.errors import EntrofitError

Seed = int | np.random.Generator | np.random.SeedSequence | None


def generator(seed: Seed) -> np.random.Generator:
    known = isinstance(seed, np.random.Generator | np.random.SeedSequence | np.random.BitGenerator)
    if not (known or seed is None or (isinstance(seed, int | np.integer) and seed >= 0)):
        raise EntrofitError(f"A seed is a whole number from 0 up, or a NumPy Generator, not {seed!r}.")
    return np.random.default_rng(seed)
