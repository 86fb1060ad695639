"""What a censoring scheme is.

The likelihood needs only a sample's rows. A scheme, with the number of units, is what it takes to run the
same experiment again.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.families.sampling import Sampler
from entrofit.runtime.samples.rows import Rows

MAX_UNITS = 10_000_000


@dataclass(frozen=True)
class Scheme:
    """How a sample was censored.

    Attributes
    ----------
    name : str
        The scheme's name, as a study spells it.
    """

    name: ClassVar[str]


@dataclass(frozen=True)
class Arbitrary(Scheme):
    """Some units are censored, by a mechanism that was not recorded."""

    name = "arbitrary"


class PlannedScheme(Scheme, ABC):
    """A scheme that can be run on n units."""

    label: ClassVar[str] = ""
    """What follows the name in a study's tables, with the keys of `plan` in braces."""
    plan: ClassVar[Callable[..., "Experiment"]]
    """A static method whose arguments are the keys of a study's design, read as their annotations say."""

    @abstractmethod
    def draw(self, n: int, sampler: Sampler, rng: np.random.Generator, count: int) -> Rows:
        """A block of `count` samples, on the kernels' line. Checkpoints rely on its use of `rng`."""

    @abstractmethod
    def identity(self, n: int) -> dict[str, object]:
        """What a checkpoint's fingerprint holds of the experiment. It must never change."""

    def record(self, drawn: Rows, n: int) -> tuple[Rows, Scheme | None]:
        """One drawn sample, in the data's units, as its experimenter would write it down."""
        return drawn, self

    def planned_failures(self, n: int) -> int | None:
        """The number of failures, where the scheme sets it."""
        return None

    def width(self, n: int) -> int:
        """About how many rows one sample takes. It sets the size of a block, on which seeds depend."""
        return n


class FixedRuleScheme(PlannedScheme):
    """A scheme whose rows all follow from the failure times, so that a user need give only those."""

    @abstractmethod
    def observe(self, failures: Floats, n: int) -> Rows:
        """The rows of a test in which these failures were seen."""

    def record(self, drawn: Rows, n: int) -> tuple[Rows, Scheme | None]:
        failures = drawn.lower[drawn.lower == drawn.upper]
        return self.observe(np.minimum(failures, self.latest), n), self  # rounding may have passed it

    @property
    def latest(self) -> float:
        """The time after which no failure is seen."""
        return np.inf


@dataclass(frozen=True)
class Experiment:
    """A scheme on n units."""

    scheme: PlannedScheme
    n: int

    @property
    def width(self) -> int:
        return self.scheme.width(self.n)

    def draw(self, sampler: Sampler, rng: np.random.Generator, count: int) -> Rows:
        return self.scheme.draw(self.n, sampler, rng, count)
