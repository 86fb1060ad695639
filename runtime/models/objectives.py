"""Each objective as weighted rows, so that the same kernels and the same search serve all of them."""

import numpy as np

from entrofit.runtime.errors import DataError
from entrofit.runtime.families.family import Family
from entrofit.runtime.families.sampling import Window
from entrofit.runtime.samples.lifetimes import Lifetimes
from entrofit.runtime.samples.rows import Rows, join

# Maximum likelihood, and maximum product of spacings.
METHODS = ("mle", "mps")

# A spacing narrower than this, relative to its ends, has lost most of its digits and counts as a tie.
_TIE = 1e-9


def objective_rows(rows: Rows, window: Window | None, method: str, family: Family) -> Rows:
    """For one sample, or a block of simulated ones."""
    found = _spacings(rows, window, shares_ties=family.unbounded) if method == "mps" else rows
    return _within_window(found, window).flattened()


def sample_rows(sample: Lifetimes, family: Family, method: str = "mle") -> Rows:
    if method == "mps":
        _check_spacings(sample)
    rows = Rows(sample.lower, sample.upper, sample.weights)
    if method == "mps" or sample.truncation is not None:
        rows = objective_rows(
            rows._replace(weights=sample.counts), sample_window(sample, family), method, family
        )
    # Which of a mixture's chance peaks a climb reaches can turn on the last digits of a sum.
    return rows.merged() if family.unbounded and family.several_peaks and family.causes is None else rows


def sample_window(sample: Lifetimes, family: Family) -> Window | None:
    ends, support = sample.truncation, family.support
    return None if ends is None else (np.maximum(ends[0], support[0]), np.minimum(ends[1], support[1]))


def _check_spacings(sample: Lifetimes) -> None:
    if sample.truncation is not None and len(sample.truncation[0]) > 1:
        raise DataError('Spacings need one truncation window for all units. Use method="mle".')
    if not sample.n_failures:
        raise DataError('Spacings need exact failure times, and this sample has none. Use method="mle".')


def _within_window(rows: Rows, window: Window | None) -> Rows:
    """Each probability is divided by that of the window: a row for it, with a negative weight."""
    if window is None:
        return rows
    (lower, upper, weights), (left, right) = rows, window
    exact = lower == upper
    seen = np.where(exact, lower, np.maximum(lower, left)), np.where(exact, upper, np.minimum(upper, right))
    divisors = -weights.sum(axis=-1, keepdims=True) if len(left) == 1 else -weights
    return join(Rows(*seen, weights), Rows(left, right, divisors))


def _spacings(rows: Rows, window: Window | None, shares_ties: bool) -> Rows:
    """The product of spacings (Cheng and Amin 1983), times the probability of each censored row.

    The spacing between tied failures is replaced by the density there. That would leave the objective
    unbounded wherever the likelihood is, so then they share the spacing before them (Shao and Hahn 1999).
    """
    lower, upper, weights = rows
    exact = lower == upper
    times = np.where(exact & (weights > 0), lower, np.inf)
    order = np.argsort(times, axis=-1)
    times, repeats = (
        np.take_along_axis(a, order, axis=-1) for a in (times, exact * np.maximum(weights - 1, 0))
    )
    left, right = (np.broadcast_to(end, times[..., :1].shape) for end in window or (-np.inf, np.inf))
    starts = np.concatenate([left, times], axis=-1)
    ends = np.concatenate([np.minimum(times, right), right], axis=-1)
    with np.errstate(invalid="ignore"):
        tied = (starts == ends) | (ends - starts < _TIE * np.minimum(abs(starts), abs(ends)))
    if shares_ties:
        latest = np.maximum.accumulate(np.where(tied, 0, np.arange(tied.shape[-1])), axis=-1)
        starts, tied = (
            np.where(starts < np.inf, np.take_along_axis(starts, latest, axis=-1), starts),
            tied & False,
        )
    repeated = Rows(np.where(repeats > 0, starts[..., :-1], times) if shares_ties else times, times, repeats)
    gaps = Rows(np.where(tied, ends, starts), ends, (starts < np.inf).astype(np.float64))
    # A simulated sample with no exact time is left with no failure, and so with no estimate.
    censored = Rows(lower, upper, weights * ~exact * (times[..., :1] < np.inf))
    return join(gaps, repeated, censored)
