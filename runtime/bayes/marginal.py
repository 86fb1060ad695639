"""The posterior of one target. Every method gives this, and every loss reads only this."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from entrofit.runtime.arrays import Flags, Floats
from entrofit.runtime.estimation.batches import EstimateBatch, Problems
from entrofit.runtime.targets.target import Target

# An approximation sees only the neighbourhood of its centre: this many standard deviations of it.
NEIGHBOURHOOD = 2.0


@dataclass(frozen=True)
class Transform:
    """A function U of the target. Calling it gives U, U' and U''."""

    function: Callable[..., tuple[Any, Any, Any]]
    constants: tuple[Any, ...] = ()
    exponents: tuple[float, float] | None = None
    """(p, q) if U(h) is h^p exp(q h)."""

    def __call__(self, h: Floats) -> tuple[Any, Any, Any]:
        return self.function(h, *self.constants)


IDENTITY, SQUARE = Transform(lambda h: (h, 1, 0)), Transform(lambda h: (h * h, 2 * h, 2))


class Marginal(ABC):
    """Arrays have an entry for each sample of a batch: one, except in a study."""

    target: Target
    centre: Floats
    """A typical value of the target."""
    undefined: str = "a posterior mean that the rule needs does not exist"

    @abstractmethod
    def mean(self, transform: Transform, origin: Floats, unit: Floats) -> Floats:
        """The posterior mean of U((H - origin) / unit), or NaN if there is none."""

    @abstractmethod
    def reaches_zero(self) -> Flags:
        """Whether the target has both signs with a probability that matters."""

    def check(self, problems: Problems) -> None:  # noqa: B027
        """Adds any reason why no mean can be taken."""

    def origin(self, transforms: Sequence[Transform]) -> Floats:
        """A value of the target, measured from which the transforms' means do not overflow."""
        return self.centre

    def deviation(self) -> Floats:
        """The posterior standard deviation, or NaN if there is none."""
        unit = np.where(self.centre == 0, 1.0, abs(self.centre))
        first, second = self.mean(IDENTITY, self.centre, unit), self.mean(SQUARE, self.centre, unit)
        return np.asarray(unit * np.sqrt(np.maximum(second - first**2, 0.0)))

    def quantiles(self, ps: Floats) -> Floats:
        """A row for each sample. Only exact methods have them."""
        raise NotImplementedError

    def coarser(self) -> list["Marginal"]:
        """The same posterior from less work. How estimates then change measures their numerical error."""
        return []

    def error(self, changes: Floats) -> float:
        return float(abs(changes).max()) if len(changes) else np.nan

    def review(self, found: EstimateBatch, decide: Callable[["Marginal"], float]) -> None:  # noqa: B027
        """Adds any reservation to a single estimate. `decide` gives that estimate from another marginal."""
