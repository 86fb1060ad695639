"""Runs one task of a study, in any thread or process."""

import pickle
from functools import lru_cache

import numpy as np

from entrofit.runtime.simulation.batched import Block
from entrofit.runtime.simulation.cell import Cell
from entrofit.runtime.simulation.singly import outcomes_singly
from entrofit.runtime.simulation.study import Study, Task
from entrofit.runtime.simulation.tally import Tally, sums_of


def run_task(cell: Cell, task: Task) -> Tally:
    experiment, lines = cell.arm.experiment, slice(task.first, task.last)
    seeds = np.random.SeedSequence(cell.study.seed, spawn_key=(task.cell, task.block))
    with np.errstate(all="ignore"):
        lower, upper, weights = experiment.design.draw(cell.law, np.random.default_rng(seeds), task.size)
        rows = lower[lines], upper[lines], weights[lines]
        block, slow = (
            Block(cell.law, rows, experiment.n),
            [ready for ready in cell.outputs if not ready.batched],
        )
        own_seeds = seeds.spawn(1)[0].generate_state(task.size, np.uint64)[lines].tolist() if slow else []
        singles = iter(outcomes_singly(cell, slow, rows, own_seeds) if slow else [])
        found = [block.outcomes(ready) if ready.batched else next(singles) for ready in cell.outputs]
        sums = [sums_of(outcomes, ready.truth) for outcomes, ready in zip(found, cell.outputs, strict=True)]
    return Tally(np.array(sums), tuple(outcomes.problem for outcomes in found))


def run_packed(study: bytes, task: Task) -> Tally:
    """For another process. The study travels with each task, so a worker that dies takes nothing with it."""
    return run_task(_unpack(study, task.cell), task)


@lru_cache(4)
def _unpack(packed: bytes, cell: int) -> Cell:
    study: Study = pickle.loads(packed)
    return Cell(study, *study.cells()[cell])
