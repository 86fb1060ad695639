"""A study, and its division into tasks. The division depends on the study alone, never on the workers.

Checkpoints hold the results of these tasks, so their sizes and seeds are part of that format.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

from entrofit.distributions import Model
from entrofit.runtime.samples.schemes import Experiment

_BLOCK_ROWS, _MAX_BLOCK = 200_000, 4000
_SLOW_TASK = 20


@dataclass(frozen=True)
class Estimator:
    name: str
    method: str
    targets: tuple[str, ...]
    interval: str | None
    level: float
    prior: str | Mapping[str, str] | None
    loss: str | None
    fixed: Mapping[str, float | None]
    """None holds a parameter at its true value."""
    options: Mapping[str, Any]


class Stratum(NamedTuple):
    setting: Mapping[str, Any]
    experiment: Experiment


@dataclass(frozen=True)
class Design:
    label: str
    experiment: Experiment
    """Under covariates, that of the first stratum."""
    strata: tuple[Stratum, ...] = ()

    @property
    def experiments(self) -> list[Experiment]:
        return [stratum.experiment for stratum in self.strata] or [self.experiment]

    @property
    def n(self) -> int:
        return sum(experiment.n for experiment in self.experiments)

    @property
    def planned_failures(self) -> int | None:
        planned = [experiment.scheme.planned_failures(experiment.n) for experiment in self.experiments]
        return None if None in planned else sum(filter(None, planned))


class Task(NamedTuple):
    """Lines `first` to `last` of a block of `size` samples that have a seed of their own."""

    cell: int
    block: int
    size: int
    first: int
    last: int


@dataclass(frozen=True)
class Study:
    model: Model
    truths: tuple[Mapping[str, float], ...]
    designs: tuple[Design, ...]
    estimators: tuple[Estimator, ...]
    replicates: int
    seed: int
    files: Mapping[str, str]
    """The text of each file that it names, which a worker may not have."""
    covariates: tuple[str, ...] = ()
    at: Mapping[str, Any] | None = None
    versus: Mapping[str, Any] | None = None

    def cells(self) -> list[tuple[Mapping[str, float], Design]]:
        return list(product(self.truths, self.designs))

    def outputs(self) -> list[tuple[str, Estimator]]:
        """The rows of one cell: by target, then by estimator."""
        targets = dict.fromkeys(target for estimator in self.estimators for target in estimator.targets)
        return [(target, e) for target in targets for e in self.estimators if target in e.targets]

    def tasks(self, batched: bool) -> Iterator[Task]:
        """Slow estimators take a block in slices, so the samples do not depend on the estimators."""
        for cell, (_, design) in enumerate(self.cells()):
            full = max(1, min(_MAX_BLOCK, _BLOCK_ROWS // sum(each.width for each in design.experiments)))
            for block, done in enumerate(range(0, self.replicates, full)):
                size = min(full, self.replicates - done)
                step = size if batched else _SLOW_TASK
                yield from (
                    Task(cell, block, size, first, min(first + step, size)) for first in range(0, size, step)
                )
