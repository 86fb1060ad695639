"""The delta method."""

from statistics import NormalDist

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.estimation.batches import EstimateBatch
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.numerics.scales import BOUNDS, Bounds, constrain, unconstrain
from entrofit.runtime.targets.target import Target

_PROFILE = 'use interval="profile"'


def delta_method(fits: Fits, target: Target, covariances: Floats) -> EstimateBatch:
    """The target at each maximum, with its standard error."""
    jet, problems = fits.jet(target), fits.problems()
    stderr = standard_error(jet.gradient, covariances)
    if (lost := ~np.isfinite(jet.value + stderr)).any():
        problems.add(np.isinf(jet.value), f"at the fitted parameters {target.fault(np.inf)}")
        problems.add(lost, f"at the fitted parameters {target.fault(np.nan)}")
    if fits.likelihood.has_boundaries:
        stderr[(stderr == 0) & fits.on_boundary.any(axis=1)] = np.nan  # it rests on the boundary alone
    return EstimateBatch(
        np.where(problems.flags, np.nan, jet.value), np.where(problems.flags, np.nan, stderr), problems
    )


def standard_error(gradient: Floats, covariance: Floats) -> Floats:
    """For batches. The gradient is scaled first, as its square may overflow."""
    size = np.maximum(abs(gradient).max(axis=1), 1e-300)
    unit = gradient / size[:, None]
    return np.asarray(size * np.sqrt((unit[:, :, None] * covariance * unit[:, None, :]).sum(axis=(1, 2))))


def delta_interval(
    fits: Fits, target: Target, covariances: Floats, found: EstimateBatch, level: float
) -> tuple[Floats, Floats]:
    """Symmetric on a probability's own paper, and otherwise on the scale that has no bounds.

    A single fit's `found` gets a warning where the interval widens faster than the probability moves.
    """
    z = NormalDist().inv_cdf((1 + level) / 2)
    lower, upper = _on_the_unbounded_scale(found.value, z * found.stderr, target.bounds)
    if target.paper is None or target.bounds != BOUNDS["unit"]:
        return lower, upper
    place, back, later = target.paper(fits.laws(2))
    half = z * standard_error(place.gradient, covariances)
    ends = np.sort([back(place.value + side * half) for side in (-1, 1)], axis=0)
    # A probability that is certain, or rests on a boundary alone, has no place or no width on the paper.
    is_placed = np.isfinite(ends.sum(axis=0) + found.stderr) & (half > 0)
    if len(fits) == 1 and later and is_placed.item():
        moved = later()
        if abs(z * standard_error(moved.gradient, covariances) - half) > moved.value - place.value > 0:
            found.warning = f"an end of the delta interval moves the wrong way with time here; {_PROFILE}"
    elif (
        len(fits) == 1 and fits.likelihood.family.standard and found.stderr.item() == 0 and covariances.any()
    ):
        found.warning = (
            f"the time is outside the fitted support, where the delta interval has no width; {_PROFILE}"
        )
    return (
        np.where(is_placed, np.minimum(ends[0], found.value), lower),
        np.where(is_placed, np.maximum(ends[1], found.value), upper),
    )


def _on_the_unbounded_scale(value: Floats, half: Floats, bounds: Bounds) -> tuple[Floats, Floats]:
    centre, slope = unconstrain(value, bounds)
    lower, upper = (
        np.where(
            np.isfinite(centre), constrain(centre + step * slope, bounds), np.clip(value + step, *bounds)
        )
        for step in (-half, half)
    )
    return lower, upper
