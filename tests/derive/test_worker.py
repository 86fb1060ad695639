"""A worker's limit is in processor time, so time in which it does not run costs it nothing."""

import pytest

from entrofit.derive.worker import Worker

PROGRAM = """
import time
from entrofit.derive.worker import receive, send, timed

while True:
    work = receive()
    with timed():
        if work == "wait":
            time.sleep(1)
        while work == "spin":
            pass
        send(work.upper())
"""


@pytest.fixture
def worker(tmp_path, monkeypatch):
    (tmp_path / "own_worker.py").write_text(PROGRAM)
    monkeypatch.syspath_prepend(tmp_path)
    with Worker("own_worker") as running:
        yield running


def test_waiting_is_free_and_work_is_not(worker):
    assert list(worker.ask("wait", 0.3)) == ["WAIT"]
    with pytest.raises(TimeoutError):
        list(worker.ask("spin", 0.3))


def test_a_worker_that_dies_gives_its_cause(worker):
    with pytest.raises(ChildProcessError, match="no attribute 'upper'"):
        list(worker.ask(3, 10))
