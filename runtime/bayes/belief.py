"""What a posterior says about one target. Every method gives this, and every loss reads only this."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from entrofit.runtime.arrays import Flags, Floats
from entrofit.runtime.errors import EntrofitError

# U, U' and U'' at each value of the target.
Term = Callable[[Floats], tuple[Any, Any, Any]]


class Doubts:
    """Collects the first reason why each number of a batch cannot be trusted."""

    def __init__(self, size: int) -> None:
        self.failed: Flags = np.zeros(size, np.bool_)
        self.reasons: list[str] = []

    def add(self, where: Flags | bool, reason: str) -> None:
        if (where & ~self.failed).any():
            self.failed |= where
            self.reasons.append(reason)

    @property
    def problem(self) -> str | None:
        return self.reasons[0] if self.reasons else None


class Belief(ABC):
    """Arrays have an entry for each posterior of a batch: one, except in a study."""

    centre: Floats
    """A typical value of the target."""
    undefined: str = "a posterior mean that the rule needs does not exist"

    @abstractmethod
    def mean(self, term: Term, origin: Floats, unit: Floats) -> Floats:
        """The posterior mean of U((H - origin) / unit), or NaN if there is none."""

    @abstractmethod
    def reaches_zero(self) -> Flags:
        """Whether the target has both signs with a probability that matters."""

    def check(self, doubts: Doubts) -> None:  # noqa: B027
        """Adds any reason why no mean can be taken."""

    def deviation(self) -> Floats:
        """The posterior standard deviation, or NaN if there is none."""
        unit = np.where(self.centre == 0, 1.0, abs(self.centre))
        first = self.mean(lambda h: (h, 1, 0), self.centre, unit)
        return np.asarray(
            unit * np.sqrt(self.mean(lambda h: (h * h, 2 * h, 2), self.centre, unit) - first**2)
        )

    def interval(self, kind: str, level: float) -> tuple[float, float]:
        raise EntrofitError(
            'This method approximates means only. For a credible interval, use method="quadrature".'
        )
