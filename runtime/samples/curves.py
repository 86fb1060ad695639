"""A sample's own survival curve, by the estimator that suits its censoring."""

from typing import NamedTuple

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.samples.kaplan_meier import kaplan_meier
from entrofit.runtime.samples.lifetimes import Lifetimes
from entrofit.runtime.samples.turnbull import turnbull


class Curve(NamedTuple):
    """It falls to `after[i]` somewhere between `starts[i]` and `ends[i]`, and is unknown past `last`.

    For a truncated sample it is the survival of a lifetime that is known to lie in `window`.
    """

    method: str
    starts: Floats
    ends: Floats
    after: Floats
    last: float
    window: tuple[float, float]

    def at(self, times: Floats) -> Floats:
        """With each fall at the end of its interval."""
        return np.asarray(np.append(1.0, self.after)[np.searchsorted(self.ends, times, "right")])


def empirical_survival(sample: Lifetimes) -> Curve:
    left, right = sample.truncation or (np.array([-np.inf]), np.array([np.inf]))
    window = float(left.min()), float(right.max())
    shared = left.max() == window[0] and right.min() == window[1]
    if not sample.n_left_censored + sample.n_interval_censored and (shared or right.min() == np.inf):
        return _right_censored(sample, None if shared else left, window)
    if shared:
        return _interval_censored(sample, window)
    raise _refusal("its units have their own right truncation, or their own entry and an interval")


def _right_censored(sample: Lifetimes, entries: Floats | None, window: tuple[float, float]) -> Curve:
    exits, failed = sample.lower, sample.lower == sample.upper
    if entries is not None:
        # A unit is at risk only after its entry, unless it fails at that very time.
        entries = np.where(failed & (entries == exits), np.nextafter(entries, -np.inf), entries)
        _check_no_gap(np.maximum(entries, window[0]), exits)
    estimate = kaplan_meier(exits, failed, sample.counts, entries)
    times, after = estimate.times[estimate.steps], estimate.survival[estimate.steps]
    if entries is not None and (after[times < exits.max()] == 0).any():
        raise _refusal("all the units at risk fail before others enter")
    return Curve("Kaplan-Meier", times, times, after, float(exits.max()), window)


def _check_no_gap(entries: Floats, exits: Floats) -> None:
    order = np.argsort(entries)
    if (entries[order][1:] > np.maximum.accumulate(exits[order])[:-1]).any():
        raise _refusal("there is a time when no unit is at risk, before others enter")


def _interval_censored(sample: Lifetimes, window: tuple[float, float]) -> Curve:
    lower, upper = np.maximum(sample.lower, window[0]), np.minimum(sample.upper, window[1])
    if (found := turnbull(lower, upper, sample.counts / sample.n)) is None:
        raise _refusal("Turnbull's estimate did not converge")
    starts, ends, cdf = found
    kept = (np.diff(cdf) > 1e-9) & np.isfinite(ends)
    last = ends[-1] if np.isfinite(ends[-1]) else starts[-1]
    return Curve("Turnbull", starts[kept], ends[kept], 1 - cdf[1:][kept], float(last), window)


def _refusal(reason: str) -> EntrofitError:
    return EntrofitError(
        f"The sample's own survival curve cannot be drawn, as {reason}. "
        "Plot the fit alone, as with plots.survival(fit, data=False)."
    )
