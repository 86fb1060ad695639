"""SciPy's CensoredData as a sample."""

import sys
from typing import Any

import numpy as np

from entrofit.samples.sample import Sample


def is_censored_data(data: object) -> bool:
    """Nobody holds one without having imported scipy.stats, which is slow to load."""
    return isinstance(data, getattr(sys.modules.get("scipy.stats"), "CensoredData", ()))


def from_censored_data(data: Any) -> Sample:
    """The exact rows come first, then the left, right and interval censored ones."""
    # The class has no public view of its values.
    exact, left, right, interval = (
        vars(data)[f"_{kind}"] for kind in ("uncensored", "left", "right", "interval")
    )
    lower = np.concatenate([exact, np.full(left.size, -np.inf), right, interval[:, 0]])
    upper = np.concatenate([exact, left, np.full(right.size, np.inf), interval[:, 1]])
    return Sample.intervals(lower, upper)
