"""A sample's own survival curve, by the estimator that suits its censoring."""

from dataclasses import dataclass

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.samples import Sample

_STEPS = 2000
_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Curve:
    """It falls to `after[i]` somewhere between `starts[i]` and `ends[i]`, and is unknown past `last`.

    For a truncated sample it is the survival of a lifetime that is known to lie in `window`.
    """

    name: str
    starts: Floats
    ends: Floats
    after: Floats
    last: float
    window: tuple[float, float]

    def at(self, times: Floats) -> Floats:
        return np.asarray(np.append(1.0, self.after)[np.searchsorted(self.ends, times, "right")])


def empirical_survival(sample: Sample) -> Curve:
    left, right = sample.truncation or (np.array([-np.inf]), np.array([np.inf]))
    window = float(left.min()), float(right.max())
    shared = left.max() == window[0] and right.min() == window[1]
    if not sample.n_left_censored + sample.n_interval_censored and (shared or right.min() == np.inf):
        return _kaplan_meier(sample, None if shared else left, window)
    if shared:
        return _turnbull(sample, window)
    raise _refusal("its units have their own right truncation, or their own entry and an interval")


def _refusal(reason: str) -> EntrofitError:
    return EntrofitError(
        f"The sample's own survival curve cannot be drawn, as {reason}. "
        "Plot the fit alone, as with plots.survival(fit, data=False)."
    )


def _units_from(values: Floats, counts: Floats, times: Floats) -> Floats:
    """How many units have a value of at least each time."""
    order = np.argsort(values)
    return np.append(np.cumsum(counts[order][::-1])[::-1], 0.0)[np.searchsorted(values[order], times)]


def _kaplan_meier(sample: Sample, entries: Floats | None, window: tuple[float, float]) -> Curve:
    exits, counts, failed = sample.lower, sample.counts, sample.lower == sample.upper
    times, places = np.unique(exits[failed], return_inverse=True)
    at_risk = _units_from(exits, counts, times)
    if entries is not None:
        # A unit is at risk only after its entry, unless it fails at that very time.
        entries = np.where(failed & (entries == exits), np.nextafter(entries, -np.inf), entries)
        at_risk -= _units_from(entries, counts, times)
        _check_no_gap(np.maximum(entries, window[0]), exits)
    after = np.cumprod(1 - np.bincount(places, counts[failed], len(times)) / at_risk, dtype=np.float64)
    if entries is not None and (after[times < exits.max()] == 0).any():
        raise _refusal("all the units at risk fail before others enter")
    return Curve("Kaplan-Meier", times, times, after, float(exits.max()), window)


def _check_no_gap(entries: Floats, exits: Floats) -> None:
    order = np.argsort(entries)
    if (entries[order][1:] > np.maximum.accumulate(exits[order])[:-1]).any():
        raise _refusal("there is a time when no unit is at risk, before others enter")


def _turnbull(sample: Sample, window: tuple[float, float]) -> Curve:
    lower, upper = np.maximum(sample.lower, window[0]), np.minimum(sample.upper, window[1])
    # An exact time t is the interval (t - 0, t]. Mass lies only where an opening is followed by a closing.
    opens = np.where(lower == upper, np.nextafter(lower, -np.inf), lower)
    points = np.unique(np.append(opens, upper))
    innermost = np.isin(points[:-1], opens) & np.isin(points[1:], upper)
    starts, ends = points[:-1][innermost], points[1:][innermost]
    first, stop = np.searchsorted(starts, opens), np.searchsorted(ends, upper, "right")
    cdf = _most_likely_cdf(first, stop, sample.counts / sample.n, len(ends))
    kept = (np.diff(cdf) > 1e-9) & np.isfinite(ends)
    starts = np.where(np.nextafter(starts, np.inf) == ends, ends, starts)
    last = ends[-1] if np.isfinite(ends[-1]) else starts[-1]
    return Curve("Turnbull", starts[kept], ends[kept], 1 - cdf[1:][kept], float(last), window)


def _most_likely_cdf(first: Ints, stop: Ints, shares: Floats, size: int) -> Floats:
    """Maximises the sum of shares * log(F[stop] - F[first]), by EM steps between isotonic Newton steps."""
    cdf = np.linspace(0, 1, size + 1)
    for _ in range(_STEPS):
        pull = shares / (cdf[stop] - cdf[first])
        gain = np.cumsum(np.bincount(first, pull, size + 1) - np.bincount(stop, pull, size + 1))[:-1]
        if gain.max() < 1 + _TOLERANCE:  # no interval would raise the likelihood by taking more mass
            return cdf
        masses = np.append(0.0, np.cumsum(np.diff(cdf) * np.maximum(gain, 0)))
        cdf = _isotonic_step(masses / masses[-1], first, stop, shares)
    raise _refusal("Turnbull's estimate did not converge")


def _isotonic_step(cdf: Floats, first: Ints, stop: Ints, shares: Floats) -> Floats:
    from scipy.optimize import isotonic_regression

    chances, size = cdf[stop] - cdf[first], len(cdf)
    pull, bend = shares / chances, shares / chances**2
    slope = (np.bincount(stop, pull, size) - np.bincount(first, pull, size))[1:-1]
    weights = (np.bincount(stop, bend, size) + np.bincount(first, bend, size))[1:-1]
    aim = np.r_[0.0, isotonic_regression(cdf[1:-1] + slope / weights, weights=weights).x.clip(0, 1), 1.0]
    for length in 0.5 ** np.arange(12):
        trial = cdf + length * (aim - cdf)
        ratios = (trial[stop] - trial[first]) / chances
        if ratios.min() > 0 and shares @ np.log(ratios) > 0:
            return np.asarray(trial)
    return cdf
