"""Runs a study."""

import os
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import numpy as np

from entrofit.studies.cell import Cell
from entrofit.studies.checkpoint import Checkpoint
from entrofit.studies.cluster import dask_pool
from entrofit.studies.fingerprint import fingerprint
from entrofit.studies.keys import blame
from entrofit.studies.pools import local_pool
from entrofit.studies.reading import StudyLike, read_study
from entrofit.studies.regression_cell import make_cell
from entrofit.studies.result import StudyResult
from entrofit.studies.study import Study, Task
from entrofit.studies.tasks import run_task
from entrofit.studies.totals import Totals, figures
from entrofit.workers import worker_count

Progress = Callable[[int, int], None]


@np.errstate(all="ignore")
def simulate(
    study: StudyLike,
    workers: int | None = None,
    *,
    checkpoint: str | os.PathLike[str] | None = None,
    client: Any = None,
    replicates: int | None = None,
    progress: Progress | None = None,
) -> StudyResult:
    """Run a Monte Carlo study. The numbers do not depend on where it runs, or on how many workers it has.

    Parameters
    ----------
    study : path or dict
        A study's TOML file, or a dict with the same keys.
    workers : int, optional
        The number of threads or processes. By default there is one for each core.
    checkpoint : path, optional
        A file that keeps finished work, and from which an interrupted study resumes.
    client : distributed.Client or str, optional
        A Dask client, or a scheduler's address, on which to run.
    replicates : int, optional
        It replaces the study's own, as for a quick trial.
    progress : callable, optional
        It is called with the number of replicates done and their total.

    Returns
    -------
    StudyResult
        The bias, mean squared error and coverage of each estimator, with their Monte Carlo errors.

    Raises
    ------
    StudyError
        If the study or its checkpoint cannot be used. The whole study is checked before any work starts.

    Examples
    --------
    >>> plan = {"model": "exponential", "truth": {"rate": 1}, "design": {"n": 20}, "estimator": {}}
    >>> round(simulate(plan).rows[0]["mse"], 2)
    0.05
    """
    plan = read_study(study, {} if replicates is None else {"replicates": replicates})
    saved = None if checkpoint is None else Checkpoint(Path(checkpoint), fingerprint(plan))
    return run_study(plan, workers, saved, client, progress)


def run_study(
    study: Study, workers: int | None, checkpoint: Checkpoint | None, client: Any, progress: Progress | None
) -> StudyResult:
    workers = worker_count(workers)
    with blame("study"):
        cells = [make_cell(study, *cell) for cell in study.cells()]
    totals: dict[int, Totals] = {}
    done = 0
    with closing(_results(cells, workers, checkpoint, client)) as results:
        for task, sums in results:
            totals[task.cell] = totals[task.cell] + sums if task.cell in totals else sums
            done += task.last - task.first
            if progress is not None:
                progress(done, study.replicates * len(cells))
    rows = [row for index, cell in enumerate(cells) for row in _rows(cell, totals[index])]
    return StudyResult(study.model.name, study.replicates, study.seed, rows)


def _results(
    cells: Sequence[Cell], workers: int, checkpoint: Checkpoint | None, client: Any
) -> Generator[tuple[Task, Totals], None, None]:
    study = cells[0].study
    batched = all(output.batched for cell in cells for output in cell.outputs)
    tasks = study.tasks(batched)
    with ExitStack() as stack:
        if checkpoint:
            stack.enter_context(closing(checkpoint))
            yield from ((task, sums) for sums, task in zip(checkpoint.saved(), tasks, strict=False))
        if client is None and not batched and workers > 1:
            run_task(cells[0], Task(0, 0, 1, 0, 1))  # compiles once, for every process
        pool = stack.enter_context(
            local_pool(cells, workers, batched) if client is None else dask_pool(study, client)
        )
        for task, sums in stack.enter_context(closing(pool.results(tasks))):
            if checkpoint:
                checkpoint.add(sums)
            yield task, sums


def _rows(cell: Cell, totals: Totals) -> Iterator[dict[str, Any]]:
    for output, sums, problem in zip(cell.outputs, totals.sums, totals.problems, strict=True):
        estimator = output.estimator
        yield {
            "truth": dict(cell.truth),
            "n": cell.design.n,
            "m": cell.design.planned_failures,
            "scheme": cell.design.experiment.scheme.name,
            "design": cell.design.label,
            "target": output.target.name,
            "estimator": estimator.name,
            "method": estimator.method,
            "loss": output.loss and output.loss.name,
            "interval": estimator.interval,
            "level": estimator.interval and estimator.level,
            **figures(sums, output.true_value, cell.study.replicates, bool(estimator.interval)),
            "problem": problem,
        }
