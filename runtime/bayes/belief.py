"""What a posterior says about one target. Every method gives this, and every loss reads only this."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from entrofit.runtime.arrays import Flags, Floats

# An approximation sees only the neighbourhood of its centre: this many standard deviations of it.
NEIGHBOURHOOD = 2.0


@dataclass(frozen=True)
class Term:
    """A function U of the target. Calling it gives U, U' and U''."""

    function: Callable[..., tuple[Any, Any, Any]]
    constants: tuple[Any, ...] = ()
    exponents: tuple[float, float] | None = None
    """(p, q) if U(h) is h^p exp(q h)."""

    def __call__(self, h: Floats) -> tuple[Any, Any, Any]:
        return self.function(h, *self.constants)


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

    def origin(self, terms: Sequence[Term]) -> Floats:
        """A value of the target, measured from which the terms' means do not overflow."""
        return self.centre

    def sound(self) -> bool:
        doubts = Doubts(len(self.centre))
        self.check(doubts)
        return doubts.problem is None

    def deviation(self) -> Floats:
        """The posterior standard deviation, or NaN if there is none."""
        unit = np.where(self.centre == 0, 1.0, abs(self.centre))
        first = self.mean(Term(lambda h: (h, 1, 0)), self.centre, unit)
        second = self.mean(Term(lambda h: (h * h, 2 * h, 2)), self.centre, unit)
        return np.asarray(unit * np.sqrt(np.maximum(second - first**2, 0.0)))

    def quantiles(self, ps: Floats) -> Floats:
        """Only the beliefs of exact methods have them."""
        raise NotImplementedError

    def rougher(self) -> list["Belief"]:
        """The same belief from less work. How estimates then change measures their numerical error."""
        return []

    def error(self, changes: Floats) -> float:
        return float(abs(changes).max()) if len(changes) else np.nan
