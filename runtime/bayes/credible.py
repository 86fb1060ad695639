"""Credible intervals from a posterior's quantile function."""

from collections.abc import Callable
from functools import cache

import numpy as np

from entrofit.runtime.arrays import Floats

KINDS = ("equal_tailed", "hpd")

_LOGITS = np.linspace(-9, 9, 145)
_WINDOW = 6


def credible_interval(
    quantiles: Callable[[Floats], Floats], kind: str, level: float
) -> tuple[Floats, Floats]:
    """The HPD interval is the shortest one. It is the region of highest density if there is one peak.

    `quantiles` gives a row for each sample, and an HPD interval is for a batch of one.
    """

    def ends(logits: Floats) -> Floats:
        below = (1 - level) / (1 + np.exp(-logits))
        return quantiles(np.concatenate([below, below + level])).reshape(-1, 2, len(logits))

    logit = 0.0
    if kind == "hpd":
        lower, upper = ends(_LOGITS)[0]
        logit = _flattest(np.where(np.isfinite(upper - lower), upper - lower, np.inf))
    lower, upper = ends(np.array([logit]))[:, :, 0].T
    return lower, upper


def _flattest(widths: Floats) -> float:
    """The width changes little near its minimum, so a polynomial through its neighbours finds that."""
    best = int(np.argmin(widths))
    near = slice(max(best - _WINDOW, 0), best + _WINDOW + 1)
    if not np.isfinite(widths[best]):
        return 0.0
    if not 0 < best < len(widths) - 1 or not np.isfinite(widths[near]).all():
        return float(_LOGITS[best])
    fine, smoother = _smoother(len(widths[near]))
    return float(_LOGITS[near][0] + fine[np.argmin(smoother @ (widths[near] / widths[best]))])


@cache
def _smoother(count: int) -> tuple[Floats, Floats]:
    """Fine steps across some neighbouring logits, and the matrix that gives a fitted quartic at them."""
    given, fine = np.linspace(-1, 1, count), np.linspace(-1, 1, 601)
    steps = (fine + 1) / 2 * (_LOGITS[count - 1] - _LOGITS[0])
    return steps, np.vander(fine, 5) @ np.linalg.pinv(np.vander(given, 5))
