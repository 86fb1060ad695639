"""Turnbull's (1976) estimate of a distribution from censored intervals."""

import numpy as np

from entrofit.runtime.arrays import Floats, Ints

_STEPS = 2000
_TOLERANCE = 1e-6


def turnbull(lower: Floats, upper: Floats, shares: Floats) -> tuple[Floats, Floats, Floats] | None:
    """The starts and ends of the intervals that can hold mass, and the CDF before and after each.

    None if the estimate does not converge.
    """
    # An exact time t is the interval (t - 0, t]. Mass lies only where an opening is followed by a closing.
    opens = np.where(lower == upper, np.nextafter(lower, -np.inf), lower)
    points = np.unique(np.append(opens, upper))
    innermost = np.isin(points[:-1], opens) & np.isin(points[1:], upper)
    starts, ends = points[:-1][innermost], points[1:][innermost]
    cdf = _most_likely_cdf(
        np.searchsorted(starts, opens), np.searchsorted(ends, upper, "right"), shares, len(ends)
    )
    return None if cdf is None else (np.where(np.nextafter(starts, np.inf) == ends, ends, starts), ends, cdf)


def _most_likely_cdf(first: Ints, stop: Ints, shares: Floats, size: int) -> Floats | None:
    """Maximises the sum of shares * log(F[stop] - F[first]), by EM steps between isotonic Newton steps."""
    cdf = np.linspace(0, 1, size + 1)
    for _ in range(_STEPS):
        scores = shares / (cdf[stop] - cdf[first])
        gain = np.cumsum(np.bincount(first, scores, size + 1) - np.bincount(stop, scores, size + 1))[:-1]
        if gain.max() < 1 + _TOLERANCE:  # no interval would raise the likelihood by taking more mass
            return cdf
        masses = np.append(0.0, np.cumsum(np.diff(cdf) * np.maximum(gain, 0)))
        cdf = _isotonic_step(masses / masses[-1], first, stop, shares)
    return None


def _isotonic_step(cdf: Floats, first: Ints, stop: Ints, shares: Floats) -> Floats:
    from scipy.optimize import isotonic_regression

    chances, size = cdf[stop] - cdf[first], len(cdf)
    scores, curvatures = shares / chances, shares / chances**2
    slope = (np.bincount(stop, scores, size) - np.bincount(first, scores, size))[1:-1]
    weights = (np.bincount(stop, curvatures, size) + np.bincount(first, curvatures, size))[1:-1]
    aim = np.r_[0.0, isotonic_regression(cdf[1:-1] + slope / weights, weights=weights).x.clip(0, 1), 1.0]
    for length in 0.5 ** np.arange(12):
        trial = cdf + length * (aim - cdf)
        ratios = (trial[stop] - trial[first]) / chances
        if ratios.min() > 0 and shares @ np.log(ratios) > 0:
            return np.asarray(trial)
    return cdf
