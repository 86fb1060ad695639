"""Scales without bounds: a number itself, its logarithm or its logit."""

import math

import numpy as np

from entrofit.runtime.arrays import Floats

Bounds = tuple[float, float]

# A parameter's domain is a name, or else an interval that includes its finite ends.
Domain = str | Bounds

BOUNDS: dict[str, Bounds] = {"real": (-math.inf, math.inf), "positive": (0.0, math.inf), "unit": (0.0, 1.0)}

# On the scale that has no bounds, a value this far out stands for an end that the domain includes.
EDGE = 200.0


def bounds_of(domain: Domain) -> Bounds:
    return BOUNDS[domain] if isinstance(domain, str) else domain


def unconstrain(value: Floats, bounds: Bounds) -> tuple[Floats, Floats]:
    """The value on the scale that has no bounds, and that scale's slope."""
    low, high = bounds
    if low == -math.inf:
        return (
            (value, np.ones_like(value)) if high == math.inf else (-np.log(high - value), 1 / (high - value))
        )
    if high == math.inf:
        return np.log(value - low), 1 / (value - low)
    return np.log((value - low) / (high - value)), 1 / (value - low) + 1 / (high - value)


def constrain(value: Floats, bounds: Bounds) -> Floats:
    """The inverse of `unconstrain`."""
    low, high = bounds
    if low == -math.inf:
        return value if high == math.inf else high - np.exp(-value)
    return low + (np.exp(value) if high == math.inf else (high - low) / (1 + np.exp(-value)))
