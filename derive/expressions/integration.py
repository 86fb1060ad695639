"""Numerical integrals of a spec's formula, for the checks that it describes a distribution."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np

from .numeric import Real, mp

_OFFSETS = np.sinh(np.arange(-18, 18.1, 0.25))
_FAR = 4e7
_NEGLIGIBLE = 1e-6


def integrate(function: Callable[[Real], Real], upper: Real, centres: Sequence[Real]) -> Real:
    """The integral from minus infinity, or infinity if the function does not die away.

    A step or a narrow peak may lie at each of the `centres`.
    """
    from scipy.integrate import quad

    @cache
    def log_size(t: float) -> Real:
        y = function(t)
        return mp.zero if mp.isnan(y) else y

    def value(t: float) -> float:
        return float(min(log_size(t), 1e290))

    end = float(min(upper, _FAR))
    close = [t for centre in centres for t in _closing_in(value, float(centre))]
    grid = sorted({t for t in [*(_peak(log_size, end) + _OFFSETS), *close] if t < end} | {end})
    masses = np.array([value(t) * (1 + abs(t)) for t in grid])
    if masses[0] > _NEGLIGIBLE or (mp.isinf(upper) and masses[-1] > _NEGLIGIBLE) or masses.max() > 1e100:
        return mp.inf
    inside = np.flatnonzero(masses >= 1e-20 * masses.max())
    edges = grid[max(inside[0] - 1, 0) : inside[-1] + 2]
    points = sorted({*edges[1:-1][1::4], *(t for t in close if edges[0] < t < edges[-1])}) or None
    total, *_ = quad(
        value, edges[0], edges[-1], points=points, limit=400, epsabs=1e-11, epsrel=1e-11, full_output=True
    )
    return mp.mpf(total)


def _closing_in(value: Callable[[float], float], centre: float) -> Iterator[float]:
    """Places ever nearer to a centre from both sides, until the function is close to its value there."""
    for side in (-1, 1):
        for gap in 10.0 ** -np.arange(1, 12):
            if math.isclose(value(centre + side * gap), value(centre), rel_tol=0.3):
                break
            yield from (centre + side * gap, centre + side * gap / 10)


def _peak(log_size: Callable[[float], Real], end: float) -> float:
    """Where the mass is. A constant in a formula can put it far from 0, between two points of the grid."""
    places = [t for t in _OFFSETS if abs(t) < 1e4 and t < end] or [end]
    for _ in range(8):
        top = max(range(len(places)), key=lambda i: log_size(places[i]))
        best, low, high = places[top], places[max(top - 1, 0)], places[min(top + 1, len(places) - 1)]
        places = list(np.linspace(low, high, 7))
    return float(best)
