"""Runs a study."""

import os
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from entrofit.runtime.simulation.cell import Cell
from entrofit.runtime.simulation.checkpoint import Checkpoint
from entrofit.runtime.simulation.study import Study, Task
from entrofit.runtime.simulation.tally import Tally, figures
from entrofit.runtime.simulation.worker import run_task
from entrofit.runtime.workers import worker_count
from entrofit.studies import pools
from entrofit.studies.keys import blame
from entrofit.studies.reading import StudyLike, read_study
from entrofit.studies.result import StudyResult

Progress = Callable[[int, int], None]


def simulate(
    study: StudyLike,
    workers: int | None = None,
    *,
    checkpoint: str | os.PathLike[str] | None = None,
    client: Any = None,
    replicates: int | None = None,
    progress: Progress | None = None,
) -> StudyResult:
    """Runs a Monte Carlo study, from a file or from a dict with the same keys.

    The numbers do not depend on `workers` (by default, all cores) or on `client`, which is a Dask client
    or a scheduler's address. `checkpoint` is a file that keeps finished work, and resumes from it.
    `replicates` replaces the study's own. `progress` is called with the replicates done and their total.

    >>> plan = {"model": "exponential", "truth": {"rate": 1}, "design": {"n": 20}, "estimator": {}}
    >>> round(simulate(plan).rows[0]["mse"], 2)
    0.05
    """
    plan = read_study(study, {} if replicates is None else {"replicates": replicates})
    return run_study(plan, workers, None if checkpoint is None else Path(checkpoint), client, progress)


def run_study(
    study: Study, workers: int | None, checkpoint: Path | None, client: Any, progress: Progress | None
) -> StudyResult:
    workers = worker_count(workers)
    with blame("study"):
        cells = [Cell(study, *cell) for cell in study.cells()]
    totals: dict[int, Tally] = {}
    done = 0
    with closing(_results(cells, workers, checkpoint, client)) as results:
        for task, tally in results:
            totals[task.cell] = totals[task.cell] + tally if task.cell in totals else tally
            done += task.last - task.first
            if progress is not None:
                progress(done, study.replicates * len(cells))
    rows = [
        row
        for index, (truth, _) in enumerate(study.cells())
        for row in _rows(cells[index], dict(truth), totals[index])
    ]
    return StudyResult(study.model.name, study.replicates, study.seed, rows)


def _results(
    cells: Sequence[Cell], workers: int, path: Path | None, client: Any
) -> Generator[tuple[Task, Tally], None, None]:
    study = cells[0].study
    batched = all(ready.batched for cell in cells for ready in cell.outputs)
    tasks = study.tasks(batched)
    with ExitStack() as stack:
        checkpoint = path and stack.enter_context(closing(Checkpoint(path, study.fingerprint)))
        if checkpoint:
            yield from ((task, tally) for tally, task in zip(checkpoint.saved(), tasks, strict=False))
        if client is None and not batched and workers > 1:
            run_task(cells[0], Task(0, 0, 1, 0, 1))  # compiles once, for every process
        pool = stack.enter_context(
            pools.local_pool(cells, workers, batched) if client is None else pools.dask_pool(cells, client)
        )
        for task, tally in stack.enter_context(closing(pool.results(tasks))):
            if checkpoint:
                checkpoint.add(tally)
            yield task, tally


def _rows(cell: Cell, truth: dict[str, float], tally: Tally) -> Iterator[dict[str, Any]]:
    arm = cell.arm
    for ready, sums, problem in zip(cell.outputs, tally.sums, tally.problems, strict=True):
        estimator = ready.estimator
        row = {
            "truth": dict(truth),
            "n": arm.experiment.n,
            "m": arm.experiment.m,
            "scheme": arm.scheme,
            "design": arm.label,
        }
        row |= {"target": ready.target.name, "estimator": estimator.name, "method": estimator.method}
        row |= {
            "loss": ready.loss and ready.loss.name,
            "interval": estimator.interval,
            "level": estimator.interval and estimator.level,
        }
        yield (
            row
            | figures(sums, ready.truth, cell.study.replicates, bool(estimator.interval))
            | {"problem": problem}
        )
