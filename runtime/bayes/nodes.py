"""Posterior means from weighted points, and the one rule that says whether a mean exists.

Many means are infinite only through a tail that no one would believe in: E[1/H] through a 1e-15 chance
that H is near zero. So a mean exists if it is stable, to one part in a thousand, while the region of
integration widens from all but 1e-9 of the posterior mass to all but 1e-12 of it. It also exists
if it changes by up to 2% there, and by far less beyond.
"""

from dataclasses import dataclass

import numpy as np

from entrofit.runtime.arrays import Flags, Floats, Ints
from entrofit.runtime.bayes.marginal import Marginal, Transform
from entrofit.runtime.estimation.batches import Problems
from entrofit.runtime.targets.target import Target

_LEFT_OUT = np.array([1e-9, 1e-12])
_STABLE, _DYING, _UNSEEN = 1e-3, 2e-2, 1e-7


@dataclass(frozen=True)
class Weights:
    """Weights in falling order, and how many of them make each of the two widening regions."""

    weights: Floats
    core: int
    wide: int

    @staticmethod
    def ranked(weights: Floats) -> tuple["Weights", Ints]:
        """With the permutation that sorts the points."""
        rising = np.argsort(weights)
        counts = len(weights) - np.searchsorted(np.cumsum(weights[rising]), _LEFT_OUT)
        return Weights(weights[rising[::-1]], *counts.tolist()), rising[::-1]


class NodeMarginal(Marginal):
    undefined = "a posterior mean that the rule needs is infinite, or is set by a tail of negligible mass"

    def __init__(self, target: Target, values: Floats, ranked: Weights) -> None:
        self.target, self._values, self._ranked = target, values, ranked
        finite = np.flatnonzero(np.isfinite(values))
        self.centre = values[finite[:1]] if len(finite) else values[:1]
        # A value that merely cannot be computed, far out in a tail, is no sign that the mean is infinite.
        if len(finite) < len(values) and ranked.weights[np.isnan(values)].sum() < _UNSEEN:
            self._values = np.where(np.isnan(values), self.centre, values)

    def clipped(self, low: float, high: float) -> "NodeMarginal":
        return NodeMarginal(self.target, self._values.clip(low, high), self._ranked)

    def check(self, problems: Problems) -> None:
        values = self._values[: self._ranked.wide]
        if (lost := ~np.isfinite(values)).any():
            mass, value = self._ranked.weights[: len(values)][lost].sum(), values[lost][0]
            problems.add(True, f"with posterior probability about {mass:.1g}, {self.target.fault(value)}")

    def reaches_zero(self) -> Flags:
        values = self._values[: self._ranked.wide]
        return np.array([values.min() <= 0 <= values.max()])

    def mean(self, transform: Transform, origin: Floats, unit: Floats) -> Floats:
        ranked = self._ranked
        parts = ranked.weights * transform((self._values - origin) / unit)[0]
        sizes = abs(parts)
        shell, beyond = sizes[ranked.core : ranked.wide].sum(), sizes[ranked.wide :].sum()
        if not shell <= (_DYING if 0 < 3 * beyond < shell else _STABLE) * sizes[: ranked.core].sum() < np.inf:
            return np.array([np.nan])
        # The far tail counts if it too is dying away.
        return np.array([parts[: None if beyond <= shell else ranked.wide].sum()])
