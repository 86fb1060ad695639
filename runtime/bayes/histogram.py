"""The distribution of a target under a posterior that is known on a grid.

Treating nodes as point masses would put a quantile out by a fraction of the grid's step. Here mass
and target are interpolated along the grid's lines, and each short piece is spread over its range.
"""

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.numerics import exp, select
from entrofit.runtime.numerics.intrinsics import keep_apart, keep_compact
from entrofit.runtime.numerics.jit import compiled, inline, internal, vectorised
from entrofit.runtime.numerics.linear import copy

BINS = 4096

_PIECES, _BLOCK = 8, 256
_NEGLIGIBLE = -20.0
_HEAVY, _CLOSE_UPS = 0.005, 3
_SQUASHED = np.linspace(-1, 1, BINS + 1) / 0.999999
_EDGES = _SQUASHED / np.maximum(1 - abs(_SQUASHED), 1e-9)


def cumulative(log_masses: Floats, values: Floats, axis: int) -> Floats:
    """The mass up to the end of each bin, along the lines of one axis. Log masses are at most about 0."""
    lines = (np.ascontiguousarray(array.swapaxes(axis, -1)) for array in (log_masses, values))
    return _cumulative(*(array.reshape(-1, values.shape[axis]) for array in lines))


def resolved(log_masses: Floats, values: Floats, axis: int, below: Floats) -> tuple[Floats, Floats]:
    """Edges, and the share of the mass below each, from the shares that `cumulative` gave.

    Bins widen away from 0, so a narrow peak that is far from there gets a histogram of its own.
    """
    edges = _EDGES
    for _ in range(_CLOSE_UPS):
        masses = below[1:] - below[:-1]
        if not masses[heaviest := int(masses.argmax())] > _HEAVY:
            break
        centre, unit = edges[heaviest], 8 * (edges[heaviest + 1] - edges[heaviest])
        sums = cumulative(log_masses, (values - centre) / unit, axis)
        edges = np.sort(np.append(edges, centre + unit * _EDGES))
        below = np.sort(np.append(below, sums[:-1] / sums[-1]))
    return edges, below


@compiled
def _cumulative(log_masses: Floats, values: Floats) -> Floats:
    """A cell runs from one node of a line to the next. Cells go in blocks, so that loops vectorise."""
    keep_compact()
    masses, rises = np.zeros(BINS + 2), np.zeros(BINS + 2)
    block, count = np.empty((11, _BLOCK)), 0
    for line in range(len(log_masses)):
        for i in range(1, log_masses.shape[1] - 2):
            if max(log_masses[line, i], log_masses[line, i + 1]) < _NEGLIGIBLE:
                continue
            for j in range(4):
                block[j, count], block[4 + j, count] = log_masses[line, i - 1 + j], values[line, i - 1 + j]
            if (count := count + 1) == _BLOCK:
                _add_cells(block, count, masses, rises)
                count = 0
    _add_cells(block, count, masses, rises)
    density = total = 0.0
    for j in range(len(masses)):
        density += rises[j]
        total += max(masses[j] + density, 0.0)
        masses[j] = total / _PIECES
    return masses


@internal
def _add_cells(block: Floats, count: int, masses: Floats, rises: Floats) -> None:
    """A column has the log masses of four nodes about a cell, then their values, and then room to work."""
    keep_compact()
    starts, ends, weights = block[8], block[9], block[10]
    copy(block[5, :count], starts)
    _to_bins(starts, count)
    for piece in range(_PIECES):
        _interpolate(block[4:], count, (piece + 1) / _PIECES, ends)
        _to_bins(ends, count)
        _interpolate(block, count, (piece + 0.5) / _PIECES, weights)
        _exponentiate(weights, count)
        for i in range(count):
            if starts[i] == starts[i] and ends[i] == ends[i]:
                _spread(masses, rises, min(starts[i], ends[i]), max(starts[i], ends[i]), weights[i])
        starts, ends = ends, starts


@vectorised
def _interpolate(nodes: Floats, count: int, share: float, out: Floats) -> None:
    """The cubic through a column's four nodes, between the middle two, or a line where it overshoots."""
    keep_apart()
    left, right = share * (share - 1) * (2 - share) / 6, share * (share - 1) * (1 + share) / 6
    for i in range(count):
        before, a, b, after = nodes[0, i], nodes[1, i], nodes[2, i], nodes[3, i]
        straight = a + share * (b - a)
        curved = left * (before - 2 * a + b) + right * (a - 2 * b + after)
        is_tame = abs(curved) < 0.25 + min(share, 1 - share) * abs(b - a)
        plain = select(abs(straight) < np.inf, straight, select(share < 0.5, a, b))
        out[i] = select(is_tame, straight + curved, plain)


@vectorised
def _to_bins(values: Floats, count: int) -> None:
    """Positions among the bins. Infinite values have the first and the last to themselves."""
    keep_apart()
    for i in range(count):
        inner = 1 + BINS * (1 + 0.999999 * values[i] / (1 + abs(values[i]))) / 2
        values[i] = select(abs(values[i]) == np.inf, select(values[i] < 0, 0.5, BINS + 1.5), inner)


@vectorised
def _exponentiate(values: Floats, count: int) -> None:
    keep_apart()
    for i in range(count):
        values[i] = exp(values[i])


@inline
def _spread(masses: Floats, rises: Floats, low: float, high: float, mass: float) -> None:
    """The whole bins between the ends are left to `rises`, the changes of the mass from bin to bin."""
    first, last = int(low), int(high)
    if first == last:
        masses[first] += mass
        return
    density = mass / (high - low)
    masses[first] += density * (first + 1 - low)
    masses[last] += density * (high - last)
    between = density * (last > first + 1)
    rises[first + 1] += between
    rises[last] -= between
