"""The one way in which random numbers are seeded."""

import numpy as np

from entrofit.runtime.errors import EntrofitError

Seed = int | np.random.Generator | np.random.SeedSequence | None


def generator(seed: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise EntrofitError(
            f"A seed is a whole number from 0 up, or a NumPy Generator, not {seed!r}."
        ) from None
