"""Scales without bounds: a number itself, its logarithm or its logit."""

import math

import numpy as np

from entrofit.runtime.arrays import Floats

Bounds = tuple[float, float]

BOUNDS: dict[str, Bounds] = {"real": (-math.inf, math.inf), "positive": (0.0, math.inf), "unit": (0.0, 1.0)}


def unconstrain(value: Floats, bounds: Bounds) -> tuple[Floats, Floats]:
    """The value on the scale that has no bounds, and that scale's slope."""
    low, high = bounds
    if low == -math.inf:
        return value, np.ones_like(value)
    if high == math.inf:
        return np.log(value - low), 1 / (value - low)
    return np.log((value - low) / (high - value)), 1 / (value - low) + 1 / (high - value)


def constrain(value: Floats, bounds: Bounds) -> Floats:
    """The inverse of `unconstrain`."""
    low, high = bounds
    if low == -math.inf:
        return value
    return low + (np.exp(value) if high == math.inf else (high - low) / (1 + np.exp(-value)))
