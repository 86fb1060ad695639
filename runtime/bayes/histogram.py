"""The distribution of a target under a posterior that is known on a grid.

Treating nodes as point masses would put a quantile out by a fraction of the grid's step. Here mass
and target are interpolated along the grid's lines, and each short piece is spread over its range.
"""

import math

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.numerics.jit import compiled, inline

BINS = 4096

_PIECES = 8
_NEGLIGIBLE = -20.0
_HEAVY, _CLOSE_UPS = 0.005, 3
_SQUASHED = np.linspace(-1, 1, BINS + 1) / 0.999999
_EDGES = _SQUASHED / np.maximum(1 - abs(_SQUASHED), 1e-9)


@inline
def _between(line: Floats, i: int, share: float) -> float:
    """The cubic through four nodes, between nodes i and i + 1. It is linear where it would overshoot."""
    before, a, b, after = line[i - 1], line[i], line[i + 1], line[i + 2]
    straight = a + share * (b - a)
    curved = (
        share * (share - 1) * ((2 - share) * (before - 2 * a + b) + (1 + share) * (a - 2 * b + after)) / 6
    )
    if abs(curved) < 0.25 + min(share, 1 - share) * abs(b - a):
        return float(straight + curved)
    return float(straight if abs(straight) < np.inf else a if share < 0.5 else b)


@inline
def _bin(value: float) -> float:
    """A position among the bins. Infinite values have the first and the last to themselves."""
    if abs(value) == np.inf:
        return 0.5 if value < 0 else BINS + 1.5
    return 1 + BINS * (1 + 0.999999 * value / (1 + abs(value))) / 2


def resolved(log_masses: Floats, values: Floats, below: Floats) -> tuple[Floats, Floats]:
    """Edges, and the share of the mass below each, from the shares below those of the `histogram`.

    Bins widen away from 0, so a narrow peak that is far from there gets a histogram of its own.
    """
    edges = _EDGES
    for _ in range(_CLOSE_UPS):
        masses = np.diff(below)
        if not masses[heaviest := int(masses.argmax())] > _HEAVY:
            break
        centre, unit = edges[heaviest], 8 * (edges[heaviest + 1] - edges[heaviest])
        sums = np.cumsum(histogram(log_masses, (values - centre) / unit))
        edges = np.sort(np.append(edges, centre + unit * _EDGES))
        below = np.sort(np.append(below, sums[:-1] / sums[-1]))
    return edges, below


@compiled
def histogram(log_masses: Floats, values: Floats) -> Floats:
    """The mass in each bin. Each row is a line of the grid, and the log masses are at most about 0."""
    masses = np.zeros(BINS + 2)
    for line in range(len(log_masses)):
        for i in range(1, log_masses.shape[1] - 2):
            if max(log_masses[line, i], log_masses[line, i + 1]) < _NEGLIGIBLE:
                continue
            start = _bin(values[line, i])
            for piece in range(_PIECES):
                end = _bin(_between(values[line], i, (piece + 1) / _PIECES))
                mass = math.exp(_between(log_masses[line], i, (piece + 0.5) / _PIECES))
                if start == start and end == end:
                    _spread(masses, min(start, end), max(start, end), mass)
                start = end
    return masses / _PIECES


@inline
def _spread(masses: Floats, low: float, high: float, mass: float) -> None:
    first, last = int(low), int(high)
    if first == last:
        masses[first] += mass
        return
    density = mass / (high - low)
    masses[first] += density * (first + 1 - low)
    masses[last] += density * (high - last)
    for j in range(first + 1, last):
        masses[j] += density
