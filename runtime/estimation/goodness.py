"""How well a fitted law matches its sample."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.estimation.bootstrap import resample
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.models.regression import RegressionLaws
from entrofit.runtime.samples.kaplan_meier import kaplan_meier
from entrofit.runtime.samples.lifetimes import Lifetimes
from entrofit.runtime.samples.rounding import Rounding, find_rounding
from entrofit.runtime.samples.rows import Rows

# Rounding is ignored if no step holds more probability than this, over the root of the sample's size.
_UNFELT = 0.01


class Distances(NamedTuple):
    """Kolmogorov and Smirnov's, Anderson and Darling's, and Cramer and von Mises's, in that order."""

    statistics: Floats
    p_values: Floats
    failed: int
    """How many resamples could not be fitted."""
    problem: str | None
    rounding: float | None
    """The finest step to which the resamples were rounded."""


@np.errstate(all="ignore")
def bootstrap_distances(fit: Fits, resamples: int, rng: np.random.Generator) -> Distances | None:
    """None unless the sample is complete or right censored, without truncation."""
    sample, law = fit.likelihood.sample, fit.laws()
    assert sample is not None
    lower, upper = law.to_line(sample.lower), law.to_line(sample.upper)
    if sample.truncation is not None or not ((lower == upper) | (upper == np.inf)).all():
        return None
    informative = (lower > -np.inf) | (upper < np.inf)
    settings = None if fit.likelihood.settings is None else fit.likelihood.settings[informative]
    observed = _distances(
        law, Rows(*(c[None, informative] for c in (lower, upper, sample.counts))), settings
    )[0]
    larger, valid = np.zeros(3), 0
    moved = fit.likelihood.moved_ends
    rounding = _material_rounding(sample, law, moved) if resamples else None
    record = partial(_recorded, sample, law, rounding, moved)
    for block, fits in resample(fit, resamples, rng, record) if resamples else ():
        found = _distances(fits.laws(), block, fits.likelihood.settings)
        usable = found[~fits.failed & ~np.isnan(found.sum(axis=1))]
        larger, valid = larger + (usable >= observed).sum(axis=0), valid + len(usable)
    trusted = resamples > 0 and 2 * valid >= resamples
    p_values = (larger + 1) / (valid + 1) if trusted else np.full(3, np.nan)
    problem = "most resamples have no finite maximum" if resamples and not trusted else None
    return Distances(observed, p_values, resamples - valid, problem, rounding and rounding.step)


def _material_rounding(sample: Lifetimes, law: Laws, moved: tuple[float, ...]) -> Rounding | None:
    """The rounding of the failure times, unless it is too fine to move a distance."""
    exact = (sample.lower == sample.upper) & ~np.isin(sample.lower, moved)
    times = sample.lower[exact]
    if isinstance(law, RegressionLaws):
        law = law.observed(law.coefficients.settings[exact])
    if (rounding := find_rounding(times, sample.counts[exact])) is None:
        return None
    ends = (law.to_line(times + side * rounding.widths(times) / 2) for side in (-1, 1))
    below, above = (np.exp(law.values("log_cdf", np.clip(end, -1e300, 1e300))) for end in ends)
    return rounding if np.nanmax(above - below, initial=0) * math.sqrt(sample.n) > _UNFELT else None


def _recorded(
    sample: Lifetimes, law: Laws, rounding: Rounding | None, moved: tuple[float, ...], block: Rows
) -> Rows:
    """Censored times are rounded too, if the sample's own were."""
    if rounding is None:
        return block
    support, censored = law.family.support, sample.lower[sample.upper == np.inf]
    exact = block.lower == block.upper
    times = law.times(block.lower)
    recorded = rounding(times, support)
    for time in moved:  # the sample shows that a time may be recorded as the end itself
        recorded[abs(times - time) < rounding.step / 2] = time
    rounded = law.to_line(recorded)
    lower = np.where(
        exact | np.allclose(rounding(censored, support), censored, rtol=1e-9, atol=0), rounded, block.lower
    )
    return Rows(lower, np.where(exact, lower, block.upper), block.weights)


def _distances(laws: Laws, block: Rows, settings: Ints | None) -> Floats:
    """The three statistics of each sample, between Kaplan-Meier and the fit up to the last observed time.

    Under covariates they are those of the Cox-Snell residuals, which have the standard exponential law.
    """
    if isinstance(laws, RegressionLaws) and settings is not None:
        residuals = -laws.observed(settings).values("log_survival", block.lower)
        estimate = kaplan_meier(residuals, block.lower == block.upper, block.weights)
        log_cdf, log_sf = np.log(-np.expm1(-estimate.times)), -estimate.times
    else:
        estimate = kaplan_meier(block.lower, block.lower == block.upper, block.weights)
        log_cdf, log_sf = (laws.values(name, estimate.times) for name in ("log_cdf", "log_survival"))
    survival = estimate.survival
    u, after, n = np.exp(log_cdf), 1 - survival, estimate.at_risk[:, 0]
    before = np.hstack([np.zeros((len(u), 1)), after[:, :-1]])
    gap = np.maximum(abs(after - u), abs(before - u)).max(axis=1)
    # Each step of the estimate is integrated exactly. The last one ends at 1 if no unit is left.
    rest = (survival[:, -1] == 0) * 1.0
    cubes = (u - before) ** 3 - (np.hstack([0 * u[:, :1], u[:, :-1]]) - before) ** 3
    squared = (cubes.sum(axis=1) + rest * (1 - u[:, -1]) ** 3) / 3
    logs = before[:, 1:] ** 2 * np.diff(log_cdf) - (1 - before[:, 1:]) ** 2 * np.diff(log_sf)
    weighted = logs.sum(axis=1) - log_sf[:, 0] - u[:, -1] - rest * (log_cdf[:, -1] + 1 - u[:, -1])
    return np.stack([gap, n * weighted, n * squared], axis=1)


@np.errstate(all="ignore")
def ljung_box(sample: Lifetimes, lags: int) -> tuple[float, float]:
    """The statistic and p-value for serial correlation. It needs one exact time a row, in recorded order."""
    from scipy.special import chdtrc

    n, times = sample.n, sample.lower
    if not sample.n_failures == n == len(times) or lags >= n or not np.ptp(times):
        return math.nan, math.nan
    centred = (times - times.mean()) / np.ptp(times)
    correlations = np.array([centred[k:] @ centred[:-k] for k in range(1, lags + 1)]) / (centred @ centred)
    statistic = float(n * (n + 2) * np.sum(correlations**2 / (n - np.arange(1, lags + 1))))
    return statistic, float(chdtrc(lags, statistic))
