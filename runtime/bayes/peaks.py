"""Every peak of a posterior that holds mass. The one nearest the data need not be among them."""

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes.modes import Mode
from entrofit.runtime.bayes.priors import Prior
from entrofit.runtime.models.likelihood import Likelihood

# A prior that is lower at the data than at its own top by less than this, in the log, leaves no deep valley.
_CONFLICT = 8.0
_NEGLIGIBLE = 30.0
_SAME = 2.0  # in standard deviations
_MOST_SURPRISES = 6
# Of a regression's slopes, only so many with the greatest conflict are moved by themselves.
_MOST_SLOPES = 2


def prior_starts(likelihood: Likelihood, prior: Prior, u: Floats) -> Floats:
    """Where the prior conflicts with the point u: that point with some parameters at the prior's top."""
    point, free = likelihood.laws(u[None]).unconstrained_values()[0], likelihood.parameters.free
    tops = {i: own.top for i, own in prior.independent.items() if own.top is not None}
    conflicts = {
        i: top[1] - prior.independent[i].log_density(point[i : i + 1]).item() for i, top in tops.items()
    }
    if sum(conflicts.values()) < _CONFLICT:
        return np.empty((0, len(free)))
    slopes = sorted((i for i in tops if i not in likelihood.parameters.axes), key=conflicts.__getitem__)
    apart = [i for i in tops if i not in slopes[:-_MOST_SLOPES]]
    groups = [
        group for count in {1, 2, len(tops)} for group in combinations(apart if count < 3 else tops, count)
    ]
    moved = np.array(
        [[tops[i][0] if i in group else value for i, value in enumerate(point)] for group in groups]
    )
    return likelihood.parameters.working(moved, likelihood.units)[:, free]


class Peaks:
    def __init__(
        self, find_mode: Callable[[Floats, Floats, float], Mode | None], known: Iterable[Mode]
    ) -> None:
        self._find_mode, self._found = find_mode, list(known)

    def climb(self, starts: Iterable[Floats]) -> None:
        for start in starts:
            peak = self._find_mode(start, np.eye(len(start)) / 4, 0.1)
            if peak is not None and not any(_is_same(peak, other) for other in self._found):
                self._found.append(peak)

    def climb_surprises(self, points: Floats, heights: Floats) -> None:
        """From the points that are much higher than the known peaks' normal laws would have them."""
        heights, expected, known = heights.copy(), np.full(len(points), -np.inf), 0
        coordinates = np.ascontiguousarray(points.T)
        reach = coordinates.std(axis=1, keepdims=True) / 2
        for _ in range(_MOST_SURPRISES):
            for peak in self._found[known:]:
                expected = np.maximum(expected, peak.log_density - peak.distances(points) ** 2 / 2)
            known, is_surprise = len(self._found), heights > np.maximum(expected + 5, self._top - _NEGLIGIBLE)
            if not is_surprise[best := int(np.where(is_surprise, heights, -np.inf).argmax())]:
                return
            self.climb([points[best]])
            heights[(abs(coordinates - coordinates[:, best, None]) < reach).all(axis=0)] = -np.inf

    @property
    def _top(self) -> float:
        return max(peak.log_density for peak in self._found)

    def heaviest_first(self) -> list[Mode]:
        ranked = sorted(self._found, key=lambda peak: -peak.log_mass)
        return [peak for peak in ranked if peak.log_mass > ranked[0].log_mass - _NEGLIGIBLE]


def _is_same(first: Mode, second: Mode) -> bool:
    return any(a.distances(b.point[None]).item() < _SAME for a, b in ((first, second), (second, first)))


def shares(peaks: Sequence[Mode]) -> Floats:
    """Laplace's approximation to the probability about each."""
    masses = np.exp([peak.log_mass - peaks[0].log_mass for peak in peaks])
    return np.asarray(masses / masses.sum())


def misplaced(share: float, centre: str) -> str | None:
    """The warning for an expansion about a point, when a share of the posterior is far from there."""
    if not share > 0.01:
        return None
    amount = "nearly all" if share > 0.99 else f"about {share:.0%}"
    return f"{amount} of the posterior lies far from {centre}, about which this expands; use an exact method"
