"""Records of how a sample was censored.

The likelihood needs only a sample's rows. A scheme, with the sample's `n`, is what it takes to run
the same experiment again.
"""

from dataclasses import dataclass
from typing import ClassVar


@dataclass(frozen=True)
class Complete:
    """Every unit was seen to fail."""

    name: ClassVar[str] = "complete"


@dataclass(frozen=True)
class TypeI:
    """The test stopped at the time `limit`."""

    name: ClassVar[str] = "type1"
    limit: float


@dataclass(frozen=True)
class TypeII:
    """The test stopped after a set number of `failures`."""

    name: ClassVar[str] = "type2"
    failures: int


@dataclass(frozen=True)
class Progressive:
    """At failure i, `removed[i]` survivors were taken off the test."""

    name: ClassVar[str] = "progressive"
    removed: tuple[int, ...]


@dataclass(frozen=True)
class FirstFailure:
    """Groups of `group_size` left at their first failure, and `removed[i]` more groups at failure i."""

    name: ClassVar[str] = "first_failure"
    removed: tuple[int, ...]
    group_size: int


@dataclass(frozen=True)
class Hybrid:
    """The test stopped after a number of `failures` or at the time `limit`, whichever came first or last."""

    name: ClassVar[str] = "hybrid"
    failures: int
    limit: float
    stop: str


@dataclass(frozen=True)
class Adaptive:
    """The `planned` removals were made before `threshold`, and the rest put off to the last failure."""

    name: ClassVar[str] = "adaptive"
    planned: tuple[int, ...]
    threshold: float


@dataclass(frozen=True)
class Arbitrary:
    """Some units are censored, by a mechanism that was not recorded."""

    name: ClassVar[str] = "arbitrary"


Scheme = Complete | TypeI | TypeII | Progressive | FirstFailure | Hybrid | Adaptive | Arbitrary
