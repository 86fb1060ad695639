"""Runs a study's tasks on Dask, and says in plain words what went wrong there."""

import logging
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from typing import Any

from entrofit.runtime.errors import StudyError
from entrofit.studies.pools import RESUME, Pool
from entrofit.studies.study import Study
from entrofit.studies.totals import Totals
from entrofit.version import release

_CONNECT_SECONDS = 10
_POLL_SECONDS = 3
_PATIENCE_SECONDS = 60

_log = logging.getLogger("entrofit")


@contextmanager
def dask_pool(study: Study, client: Any) -> Iterator[Pool]:
    """`client` is a Dask client, or a scheduler's address. The scheduler reruns a lost worker's tasks."""
    packed, run = pickle.dumps(study), _remote(release())
    with ExitStack() as stack:
        # A user's own client may belong to a cluster that takes hours to start its workers.
        patience = _PATIENCE_SECONDS if isinstance(client, str) else None
        if isinstance(client, str):
            stack.enter_context(_without_tracebacks())
            client = stack.enter_context(_connect(client))
        elif not hasattr(client, "nthreads"):
            raise StudyError(f"client is a Dask Client or a scheduler's address, not {client!r}.")
        stack.enter_context(_explained(client))
        yield Pool(
            lambda task: client.submit(run, packed, pickle.dumps(task), pure=False),
            lambda: 4 * max(1, sum(client.nthreads().values())),
            lambda future: _result(client, future, patience),
        )


@contextmanager
def _without_tracebacks() -> Iterator[None]:
    """A client that is closed while it looks for a lost scheduler logs a needless traceback."""

    def is_plain(record: logging.LogRecord) -> bool:
        return not record.exc_info

    (logger := logging.getLogger("distributed.client")).addFilter(is_plain)
    try:
        yield
    finally:
        logger.removeFilter(is_plain)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise StudyError('A scheduler needs Dask. Install it with: pip install ".[dask]"') from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise StudyError(f"Cannot reach a Dask scheduler at {address}: {error}") from None


def _remote(expected: str) -> Callable[[bytes, bytes], object]:
    """A closure travels as its code, so this runs even on a worker that has another release, or none."""

    def run_study_task(study: bytes, task: bytes) -> object:
        try:
            from entrofit.version import release
        except ImportError:
            return "no entrofit, or an earlier release"
        if release() != expected:
            return f"entrofit {release()}"
        from entrofit.studies.tasks import run_packed

        return run_packed(study, pickle.loads(task))

    return run_study_task


def _result(client: Any, future: Any, patience: float | None) -> Totals:
    alone_since = None
    while not future.done():
        try:
            future.result(_POLL_SECONDS)
        except TimeoutError:
            alone_since = None if client.nthreads() else _keep_waiting(alone_since, patience)
    if isinstance(found := future.result(), Totals):
        return found
    raise StudyError(
        f"A Dask worker has {found}, and this process has entrofit {release()}, so their numbers could "
        f"differ. Install the same release on every worker. {RESUME}"
    )


def _keep_waiting(since: float | None, patience: float | None) -> float:
    """Gives the time since which there has been no worker."""
    if since is None:
        limit = f"for up to {patience:g} s" if patience else "until one joins, or until you press Ctrl-C"
        _log.warning("The Dask scheduler has no workers. The study waits %s.", limit)
        return time.monotonic()
    if patience and time.monotonic() - since > patience:
        raise StudyError(
            f"The Dask scheduler had no workers for {patience:g} s. Start one with `dask worker`. {RESUME}"
        )
    return since


@contextmanager
def _explained(client: Any) -> Iterator[None]:
    from distributed import KilledWorker
    from distributed.comm import CommClosedError

    try:
        yield
    except StudyError:
        raise
    except KilledWorker:
        raise StudyError(
            f"Each Dask worker that tried one task died, perhaps for lack of memory. See their logs. {RESUME}"
        ) from None
    except Exception as error:
        lost = isinstance(error, CancelledError | CommClosedError | ConnectionError)
        if lost or isinstance(error.__cause__, CommClosedError) or client.status != "running":
            raise StudyError(
                f"The Dask scheduler was lost, or it cancelled the tasks. Check on it. {RESUME}"
            ) from None
        raise
