"""The delta method."""

import math
from statistics import NormalDist

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.families.targets import Bounds


def standard_error(gradient: Floats, covariance: Floats) -> Floats:
    """For batches. The gradient is scaled first, as its square may overflow."""
    size = np.maximum(abs(gradient).max(axis=1), 1e-300)
    unit = gradient / size[:, None]
    return np.asarray(size * np.sqrt((unit[:, :, None] * covariance * unit[:, None, :]).sum(axis=(1, 2))))


def stretch(value: Floats, bounds: Bounds) -> tuple[Floats, Floats]:
    """The value on a scale that has no bounds (itself, a log or a logit), and that scale's slope."""
    low, high = bounds
    if low == -math.inf:
        return value, np.ones_like(value)
    if high == math.inf:
        return np.log(value - low), 1 / (value - low)
    return np.log((value - low) / (high - value)), 1 / (value - low) + 1 / (high - value)


def unstretch(value: Floats, bounds: Bounds) -> Floats:
    low, high = bounds
    if low == -math.inf:
        return value
    return low + (np.exp(value) if high == math.inf else (high - low) / (1 + np.exp(-value)))


def delta_interval(value: Floats, stderr: Floats, bounds: Bounds, level: float) -> tuple[Floats, Floats]:
    """Symmetric on the stretched scale, so that it stays within the target's bounds."""
    half = NormalDist().inv_cdf((1 + level) / 2) * stderr
    centre, slope = stretch(value, bounds)
    lower, upper = (
        np.where(
            np.isfinite(centre), unstretch(centre + step * slope, bounds), np.clip(value + step, *bounds)
        )
        for step in (-half, half)
    )
    return lower, upper
