"""Coordinates x in which a posterior is nearly a standard normal law, and on which a grid is laid."""

from collections.abc import Iterator

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes.density import Density
from entrofit.runtime.bayes.modes import Mode
from entrofit.runtime.bayes.sections import first_section, section

_DEPTH = 45.0
_MAX_SECTIONS = 150


class Frame:
    """The axes of the normal law that matches a peak."""

    def __init__(self, peak: Mode) -> None:
        self.peak = peak

    def points(self, xs: Floats) -> tuple[Floats, Floats | float]:
        """The coordinates v, and the log of the map's Jacobian over that at the peak."""
        return (self.peak.root @ xs.T + self.peak.point[:, None]).T, 0.0

    def whitened(self, vs: Floats) -> Floats:
        return self.peak.whitened(vs).T


class Funnel(Frame):
    """One coordinate runs straight, and the others follow the centre and the spread that they have beside it.

    With few failures, the spread of a location grows with the scale by orders of magnitude.
    """

    def __init__(self, density: Density, peak: Mode, axis: int) -> None:
        from scipy.interpolate import Akima1DInterpolator

        super().__init__(peak)
        self._axis, self._others = axis, np.arange(density.size) != axis
        self._middle, slope, self._spread = first_section(peak, axis)
        sides = (list(self._march(density, side, slope)) for side in (-1.0, 1.0))
        found = sorted([(0.0, self._middle), *next(sides), *next(sides)], key=lambda pair: pair[0])
        self._places = np.array([place for place, _ in found])
        table = np.array([self._packed(mode) for _, mode in found])
        self.is_usable = len(found) > 4
        self._curves = Akima1DInterpolator(self._places, table, method="makima") if self.is_usable else None
        self.widening = float(np.ptp([np.log(mode.root.diagonal()).sum() for _, mode in found]))

    def points(self, xs: Floats) -> tuple[Floats, Floats | float]:
        centres, roots = self._at(xs[:, 0] * self._spread)
        inner = centres + np.einsum("nij,nj->ni", roots, xs[:, 1:])
        outer = self.peak.point[self._axis] + xs[:, 0] * self._spread
        log_jacobian = np.log(roots.diagonal(0, 1, 2) / self._middle.root.diagonal()).sum(axis=1)
        return np.insert(inner, self._axis, outer, axis=1), log_jacobian

    def whitened(self, vs: Floats) -> Floats:
        places = vs[:, self._axis] - self.peak.point[self._axis]
        centres, roots = self._at(places)
        inner = np.linalg.solve(roots, (vs[:, self._others] - centres)[:, :, None])[:, :, 0]
        return np.column_stack([places / self._spread, inner])

    def _march(self, density: Density, side: float, slope: Floats) -> Iterator[tuple[float, Mode]]:
        """Sections close enough together for each to foretell the next, until their mass is nothing."""
        last, place, step = self._middle, 0.0, min(self._spread / 2, 0.5)
        for _ in range(_MAX_SECTIONS):
            start, value = (
                last.point + side * slope * step,
                self.peak.point[self._axis] + side * (place + step),
            )
            found = section(density, self._axis, value, start, last.root)
            change = np.inf if found is None else _change(start, last, found)
            if change > 1 and step > min(self._spread, 1.0) / 50:
                step /= 2
                continue
            if found is None:
                return
            last, slope, place = found, side * (found.point - last.point) / step, place + step
            yield side * place, found
            step *= 1.5 if change < 0.5 else 1.0
            if found.log_mass < self._middle.log_mass - _DEPTH:
                return

    def _packed(self, mode: Mode) -> Floats:
        """Numbers that change smoothly from one section to the next."""
        spreads = mode.root.diagonal()
        tilts = np.tril(mode.root / spreads, -1).ravel()
        return np.concatenate([mode.point, np.log(spreads), tilts])

    def _at(self, places: Floats) -> tuple[Floats, Floats]:
        assert self._curves is not None
        table, size = self._curves(np.clip(places, *self._places[[0, -1]])), len(self._middle.point)
        tilts = table[:, 2 * size :].reshape(-1, size, size) + np.eye(size)
        return table[:, :size], tilts * np.exp(table[:, None, size : 2 * size])


def _change(foretold: Floats, last: Mode, found: Mode) -> float:
    widening = abs(np.log(found.root.diagonal() / last.root.diagonal())).max()
    return float(max(found.distances(foretold[None]).item(), widening / 0.7))
