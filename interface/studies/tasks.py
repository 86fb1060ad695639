"""Runs one task of a study, in any thread or process."""

import pickle
from functools import lru_cache

import numpy as np

from entrofit.runtime.execution.policy import machine_code
from entrofit.runtime.models.causes import draw_causes
from entrofit.runtime.samples.rows import Rows
from entrofit.studies.cell import Cell
from entrofit.studies.regression_cell import make_cell
from entrofit.studies.replicates import Replicate, Replicates
from entrofit.studies.study import Study, Task
from entrofit.studies.totals import Totals, totals_of


@machine_code
@np.errstate(all="ignore")
def run_task(cell: Cell, task: Task) -> Totals:
    seeds, lines = (
        np.random.SeedSequence(cell.study.seed, spawn_key=(task.cell, task.block)),
        slice(task.first, task.last),
    )
    drawn = cell.experiment.draw(cell.sampler, rng := np.random.default_rng(seeds), task.size)
    causes = draw_causes(cell.sampler.law, drawn, rng)
    causes = None if causes is None else causes[lines]
    rows = Rows(*(column[lines] for column in drawn))
    block = Replicates(cell, rows, causes)
    found = [[block.estimate(output)] if output.batched else [] for output in cell.outputs]
    if slow := [(output, own) for output, own in zip(cell.outputs, found, strict=True) if not own]:
        for i, seed in enumerate(seeds.spawn(1)[0].generate_state(task.size, np.uint64)[lines].tolist()):
            replicate = Replicate(
                cell, Rows(*(column[i] for column in rows)), None if causes is None else causes[i], seed
            )
            for output, own in slow:
                own.append(replicate.estimate(output))
    return totals_of(found, [output.true_value for output in cell.outputs])


def run_packed(study: bytes, task: Task) -> Totals:
    """For another process. The study travels with each task, so a worker that dies takes nothing with it."""
    return run_task(_unpack(study, task.cell), task)


@lru_cache(4)
def _unpack(packed: bytes, cell: int) -> Cell:
    study: Study = pickle.loads(packed)
    return make_cell(study, *study.cells()[cell])
