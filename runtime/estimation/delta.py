"""The delta method."""

from statistics import NormalDist

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.estimation.batches import EstimateBatch
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.numerics.scales import Bounds, constrain, unconstrain
from entrofit.runtime.targets.target import Target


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


def delta_interval(value: Floats, stderr: Floats, bounds: Bounds, level: float) -> tuple[Floats, Floats]:
    """Symmetric on the scale that has no bounds, so that it stays within the target's."""
    half = NormalDist().inv_cdf((1 + level) / 2) * stderr
    centre, slope = unconstrain(value, bounds)
    lower, upper = (
        np.where(
            np.isfinite(centre), constrain(centre + step * slope, bounds), np.clip(value + step, *bounds)
        )
        for step in (-half, half)
    )
    return lower, upper
