"""Where a study's tasks run: in threads or in processes. `cluster` has the pool for Dask."""

import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from operator import methodcaller
from typing import Any

from entrofit.runtime.errors import StudyError
from entrofit.studies.cell import Cell
from entrofit.studies.study import Task
from entrofit.studies.tasks import run_packed, run_task
from entrofit.studies.totals import Totals

_AHEAD = 4  # tasks in flight for each worker
RESUME = "Then run the study again; a checkpoint keeps its finished work."


@dataclass(frozen=True)
class Pool:
    submit: Callable[[Task], Any]
    width: Callable[[], int]
    result: Callable[[Any], Totals] = methodcaller("result")

    def results(self, tasks: Iterable[Task]) -> Generator[tuple[Task, Totals], None, None]:
        """In the order of the tasks, so that sums do not depend on which finishes first."""
        flying: deque[tuple[Task, Any]] = deque()
        waiting, room = iter(tasks), 0
        try:
            while True:
                room = self.width() * _AHEAD if len(flying) <= room // 2 else room
                while len(flying) < room and (task := next(waiting, None)) is not None:
                    flying.append((task, self.submit(task)))
                if not flying:
                    return
                yield flying[0][0], self.result(flying[0][1])
                flying.popleft()
        except BrokenExecutor:
            raise StudyError(
                f"A worker process died, perhaps for lack of memory. Try fewer workers. {RESUME}"
            ) from None
        finally:
            with suppress(Exception):  # a scheduler that is lost can cancel nothing
                for _, future in flying:
                    future.cancel()


@contextmanager
def local_pool(cells: Sequence[Cell], workers: int, batched: bool) -> Iterator[Pool]:
    """Compiled loops release the GIL, so threads do. One sample at a time needs processes."""
    if batched or workers == 1:
        with ThreadPoolExecutor(workers) as threads:
            yield Pool(lambda task: threads.submit(run_task, cells[task.cell], task), lambda: workers)
        return
    from loky import ProcessPoolExecutor

    packed = pickle.dumps(cells[0].study)
    processes = ProcessPoolExecutor(workers, timeout=10, env={"OPENBLAS_NUM_THREADS": "1"})
    try:
        yield Pool(lambda task: processes.submit(run_packed, packed, task), lambda: workers)
    finally:
        processes.shutdown(kill_workers=True)
