"""Where a study's tasks run: in threads, in processes or on Dask."""

import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

from entrofit.runtime.errors import StudyError
from entrofit.studies.cell import Cell
from entrofit.studies.study import Task
from entrofit.studies.tasks import run_packed, run_task
from entrofit.studies.totals import Totals

_AHEAD = 4  # tasks in flight for each worker
_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Pool:
    submit: Callable[[Task], Any]
    width: Callable[[], int]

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
                yield flying[0][0], flying[0][1].result()
                flying.popleft()
        except BrokenExecutor:
            raise StudyError(
                "A worker process died. Run the study again; a checkpoint keeps its finished work."
            ) from None
        finally:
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


@contextmanager
def dask_pool(cells: Sequence[Cell], client: Any) -> Iterator[Pool]:
    """`client` is a Dask client, or a scheduler's address. The scheduler reruns a lost worker's tasks."""
    packed = pickle.dumps(cells[0].study)
    with ExitStack() as stack:
        if isinstance(client, str):
            client = stack.enter_context(_connect(client))
        elif not hasattr(client, "nthreads"):
            raise StudyError(f"client is a Dask Client or a scheduler's address, not {client!r}.")
        yield Pool(
            lambda task: client.submit(run_packed, packed, task, pure=False),
            lambda: 4 * max(1, sum(client.nthreads().values())),
        )


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise StudyError('A scheduler needs Dask. Install it with: pip install ".[dask]"') from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise StudyError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
