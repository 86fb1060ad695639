"""A process of its own for SymPy's work, which can be stopped at a time limit from any thread.

The limit is in processor time, so a busy machine changes no answer. Questions and answers are pickles on the
worker's standard input and output. Among the answers a float is the time spent so far, and None is the last.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, Self

from ..runtime.undisturbed import undisturbed

_PULSE_SECONDS = 0.1
# A worker that is deep in one step of arithmetic cannot report its time, so silence has a limit on the clock.
_SILENCE_SECONDS = 120
_SENDING = threading.Lock()


class Worker:
    """The caller's side. `module` is run as a program, and uses `receive`, `timed` and `send`."""

    @undisturbed()  # a child forked now would keep the pipes open, and this thread would wait for it
    def __init__(self, module: str) -> None:
        paths = [path for path in sys.path if path and isinstance(path, str)]  # imports skip the rest too
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            # SymPy orders some sets by hash, and an answer must be the same on every run.
            env={**os.environ, "PYTHONPATH": os.pathsep.join(paths), "PYTHONHASHSEED": "0"},
        )
        self._answers: queue.SimpleQueue[object] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def ask(self, question: object, seconds: float) -> Iterator[Any]:
        """Raises TimeoutError at the limit, ChildProcessError if the worker dies, or an error it sends."""
        assert self._process.stdin
        with suppress(OSError):  # the listener reports a worker that has died
            self._process.stdin.write(pickle.dumps(question))
            self._process.stdin.flush()
        while (answer := self._next(max(seconds, _SILENCE_SECONDS))) is not None:
            if isinstance(answer, Exception):
                raise answer
            if not isinstance(answer, float):
                yield answer
            elif answer > seconds:
                raise TimeoutError

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        assert self._process.stdin
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._process.stdin.close()

    def _listen(self) -> None:
        assert self._process.stdout and self._process.stderr
        last_line: deque[bytes] = deque([b"the process was killed"], maxlen=1)
        with self._process.stdout as answers, self._process.stderr as errors:
            (reader := threading.Thread(target=last_line.extend, args=[errors], daemon=True)).start()
            with suppress(EOFError, pickle.UnpicklingError):
                while True:
                    self._answers.put(pickle.load(answers))
            self._process.kill()
            reader.join()
        self._answers.put(ChildProcessError(last_line[0].decode(errors="replace").strip()))

    def _next(self, seconds: float) -> object:
        """It waits a second at a time, so that a job which is suspended loses only one."""
        for _ in range(int(seconds)):
            with suppress(queue.Empty):
                return self._answers.get(timeout=1)
        raise TimeoutError


def receive() -> Any:
    """Raises EOFError once the caller has gone."""
    return pickle.load(sys.stdin.buffer)


def send(answer: object) -> None:
    with _SENDING:
        sys.stdout.buffer.write(pickle.dumps(answer))
        sys.stdout.buffer.flush()


@contextmanager
def timed(discount: float = 1.0) -> Iterator[None]:
    """Reports the processor time spent so far over `discount`, and None at the end.

    No thread waits on the standard input, because on Windows that blocks the import of SciPy's libraries
    (NumPy issue 24290). A report that cannot be sent shows that the caller has gone.
    """
    start, done = time.process_time(), threading.Event()

    def report() -> None:
        try:
            while not done.wait(_PULSE_SECONDS):
                send((time.process_time() - start) / discount)
        except OSError:
            os._exit(0)

    (pulse := threading.Thread(target=report, daemon=True)).start()
    try:
        yield
    finally:
        done.set()
        pulse.join()
    send(None)
