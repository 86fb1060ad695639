"""Dense grids over one or two parameters. A row holds the first, and spans the second's high values."""

import numpy as np
from scipy import ndimage

WIDE = np.sinh(np.linspace(-12, 12, 41))


def span(function, scans, depth, zooms):
    """For each row, the ends of the range in which a function is within `depth` of its greatest value."""
    rows = np.arange(len(scans))
    for _ in range(zooms):
        values = function(scans)
        is_high = values >= values.max(axis=1, keepdims=True) - depth
        first, last = is_high.argmax(axis=1), scans.shape[1] - 1 - is_high[:, ::-1].argmax(axis=1)
        low, high = (
            scans[rows, np.maximum(first - 1, 0)],
            scans[rows, np.minimum(last + 1, scans.shape[1] - 1)],
        )
        if (last - first > scans.shape[1] / 2).all():
            break
        scans = np.linspace(low, high, 15, axis=1)
    return low, high


class Sections:
    """`function` takes arrays of the outer and the inner parameter. With one parameter there is no outer."""

    def __init__(self, function, centre, has_outer):
        self.function, self.centre, self.has_outer = function, centre, has_outer

    def inner(self, outers, depth, count):
        """The nodes of each row, and the function at them."""

        def along(inners):
            return self.function(outers[:, None], inners)

        low, high = span(along, np.tile(self.centre[1] + WIDE, (len(outers), 1)), depth, 14)
        nodes = np.linspace(low, high, count, axis=1)
        return nodes, along(nodes)

    def outer(self, summary, depth, inner_depth, reach):
        """The range of the outer parameter in which a summary of its row is high, and whether it has ends."""
        if not self.has_outer:
            return 0.0, 0.0, True
        scan = self.centre[0] + np.sinh(np.linspace(-1, 1, 41) * np.arcsinh(reach))
        (low,), (high,) = span(
            lambda o: summary(*self.inner(o[0], inner_depth, 21))[None], scan[None], depth, 5
        )
        return low, high, scan[0] < low and high < scan[-1]

    def is_cut_short(self, nodes):
        return (nodes[:, 0] <= self.centre[1] + WIDE[0]) | (nodes[:, -1] >= self.centre[1] + WIDE[-1])


def log_masses(nodes, values):
    return np.logaddexp.reduce(values, axis=1) + np.log(nodes[:, 1] - nodes[:, 0] + 1e-300)


def posterior_grid(sections, count, is_bent=False):
    """The outer and inner value and the weight of each node, or None if the mass has no end.

    A bent row has its nodes closest near the truth, for a bump beside a wide plateau.
    """
    low, high, has_ends = sections.outer(log_masses, 36, 30, 30)
    outers = np.linspace(low, high, count if sections.has_outer else 1)
    nodes, values = sections.inner(outers, 32, count if sections.has_outer else 16 * count + 1)
    if is_bent:
        nodes = np.sinh(np.linspace(*np.arcsinh(nodes[:, [0, -1]].T), nodes.shape[1], axis=1))
        values = sections.function(outers[:, None], nodes)
    logs = values + np.log(np.gradient(nodes, axis=1) + 1e-300)
    weights = np.exp(logs - logs.max())
    weights /= weights.sum()
    if (not has_ends and weights[[0, -1]].sum() > 1e-11) or weights[
        sections.is_cut_short(nodes)
    ].sum() > 1e-9:
        return None
    # Mass beside a node at which the function has no value may go on beyond it.
    if weights[ndimage.binary_dilation(values == -np.inf)].sum() > 1e-5:
        return None
    return outers[:, None] + 0 * nodes, nodes, weights


def extremes(sections, target, cut, depth):
    """The least and the greatest value of a target where the function is above `cut`.

    With each comes whether the region passes the end of the scan, so that the true one may be further out.
    """
    low, high, has_ends = sections.outer(lambda _, values: values.max(axis=1), depth + 0.5, 1, 14)
    first = _in_rows(sections, target, cut, np.linspace(low, high, 61 if sections.has_outer else 1))
    found = []
    for side in (-1, 1):
        outers, values, is_cut_short = first
        signed = np.fmax(side * values, -np.inf).max(axis=1)
        best = signed.argmax()
        is_open = is_cut_short.any() or not has_ends or (sections.has_outer and best in (0, len(outers) - 1))
        top = signed[best]
        for _ in range(3 * sections.has_outer):
            around = np.linspace(outers[max(best - 1, 0)], outers[min(best + 1, len(outers) - 1)], 11)
            outers, values, _ = _in_rows(sections, target, cut, around)
            signed = np.fmax(side * values, -np.inf).max(axis=1)
            best, top = signed.argmax(), max(top, signed.max())
        found.append((side * top, bool(is_open)))
    return found


def _in_rows(sections, target, cut, outers):
    nodes, values = sections.inner(outers, 1e-3, 15)
    peaks = nodes[np.arange(len(nodes)), values.argmax(axis=1)][:, None]
    inside, outside = peaks + np.zeros(2), sections.centre[1] + WIDE[[0, -1]] + 0 * peaks
    is_cut_short = (sections.function(outers[:, None], outside) > cut).any(axis=1)
    for _ in range(46):
        is_in = sections.function(outers[:, None], middle := (inside + outside) / 2) > cut
        inside, outside = np.where(is_in, middle, inside), np.where(is_in, outside, middle)
    # An edge that the function does not reach is one past which it has no value.
    is_cut_short |= (sections.function(outers[:, None], inside) > cut + 1e-3).any(axis=1)
    is_cut_short |= values.max(axis=1) == -np.inf

    def in_region(places):
        """A row may leave the region between its two ends."""
        is_in = sections.function(outers[:, None], places) > cut - 1e-6
        return np.where(is_in, target(outers[:, None], places), np.nan)

    nodes = np.linspace(*inside.T, 13, axis=1)
    found = first = in_region(nodes)
    for side in (-1, 1):  # an extreme may lie between the nodes
        places, heights = nodes, first
        for _ in range(3):
            best = np.clip(np.fmax(side * heights, -np.inf).argmax(axis=1), 1, 11)
            places = np.linspace(
                *(places[np.arange(len(nodes)), best + step] for step in (-1, 1)), 13, axis=1
            )
            found = np.hstack([found, heights := in_region(places)])
    return outers, np.where(values.max(axis=1, keepdims=True) > cut, found, np.nan), is_cut_short
