"""A Dask cluster gives the numbers of a local run, or says what went wrong and keeps the checkpoint."""

import logging
import os
import subprocess
import sys
import threading
import time

import pytest
from distributed import Client, LocalCluster

import entrofit as ef
from entrofit.studies import cluster

STUDY = {"model": "exponential", "truth": {"rate": 1}, "design": {"n": 20}, "estimator": {}}
LOCAL = {
    "threads_per_worker": 1,
    "host": "127.0.0.1",
    "dashboard_address": None,
    "silence_logs": logging.CRITICAL,
}


def local_cluster(workers, **scheduler):
    settings = {"dashboard_address": "127.0.0.1:0", **scheduler}
    return LocalCluster(n_workers=workers, scheduler_kwargs=settings, **LOCAL)


def assert_resumes(saved, replicates):
    assert saved.read_bytes().count(b"\n") > 1
    resumed = ef.simulate(STUDY, replicates=replicates, checkpoint=saved)
    assert resumed.to_json() == ef.simulate(STUDY, replicates=replicates).to_json()


def test_a_cluster_that_loses_a_worker_gives_the_same_numbers(tmp_path):
    (tmp_path / "own.toml").write_text('name = "own"\nhazard = "a * x"\n[parameters]\na = "positive"\n')
    study = STUDY | {"model": str(tmp_path / "own.toml"), "truth": {"a": 2}, "replicates": 400_000}
    expected, killed = ef.simulate(study).to_json(), []
    with local_cluster(2) as workers, Client(workers) as client:
        victim = next(iter(client.run(os.getpid).values()))

        def kill_one(done, total):
            (tmp_path / "own.toml").unlink(missing_ok=True)  # the spec must travel with the tasks
            if done > total / 10 and not killed:
                killed.append(os.kill(victim, 9))

        assert ef.simulate(study, client=workers.scheduler_address, progress=kill_one).to_json() == expected
        assert killed
        assert ef.simulate(STUDY, client=client).to_json() == ef.simulate(STUDY).to_json()


def test_a_scheduler_that_is_killed(tmp_path):
    program = (
        "import time; from distributed import LocalCluster\n"
        "own = LocalCluster(n_workers=1, threads_per_worker=1, processes=False, protocol='tcp://',"
        " host='127.0.0.1', dashboard_address=None, scheduler_kwargs={'dashboard_address': '127.0.0.1:0'})\n"
        "print(own.scheduler_address, flush=True); time.sleep(600)"
    )
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, text=True) as scheduler:
        try:
            with pytest.raises(ef.StudyError, match=r"scheduler was lost.*checkpoint keeps"):
                ef.simulate(
                    STUDY,
                    replicates=400_000,
                    client=scheduler.stdout.readline().strip(),
                    checkpoint=tmp_path / "saved",
                    progress=lambda done, total: scheduler.kill(),
                )
        finally:
            scheduler.kill()
    assert_resumes(tmp_path / "saved", 400_000)


def test_no_workers_is_said_and_an_address_is_given_up(monkeypatch, caplog):
    monkeypatch.setattr(cluster, "_POLL_SECONDS", 0.05)
    monkeypatch.setattr(cluster, "_PATIENCE_SECONDS", 0.2)
    with local_cluster(0) as empty, pytest.raises(ef.StudyError, match="had no workers"):
        ef.simulate(STUDY, client=empty.scheduler_address)
    assert caplog.text.count("has no workers") == 1


def test_a_client_waits_for_a_late_worker(monkeypatch, caplog):
    monkeypatch.setattr(cluster, "_POLL_SECONDS", 0.05)
    monkeypatch.setattr(cluster, "_PATIENCE_SECONDS", 0.01)
    with local_cluster(0) as late, Client(late) as client:

        def join_once_missed():
            for _ in range(1200):
                if "has no workers" in caplog.text:
                    break
                time.sleep(0.05)
            late.scale(1)

        threading.Thread(target=join_once_missed, daemon=True).start()
        assert ef.simulate(STUDY, client=client).to_json() == ef.simulate(STUDY).to_json()
    assert "until one joins" in caplog.text


def test_workers_with_another_release_and_workers_that_die(tmp_path):
    def other_source():
        from entrofit import version

        version.__version__ = "9.9"

    def earlier_release():
        from entrofit import version

        del version.release

    def dying():
        from entrofit.studies import tasks

        tasks.run_packed = lambda *_: os._exit(1)

    with local_cluster(1, allowed_failures=0) as workers, Client(workers) as client:
        client.run(dying)
        with pytest.raises(ef.StudyError, match=r"worker that tried one task died.*checkpoint keeps"):
            ef.simulate(STUDY, client=client, checkpoint=tmp_path / "saved")
        client.wait_for_workers(1)
        for change, message in (
            (other_source, r"has entrofit 9\.9"),
            (earlier_release, "an earlier release"),
        ):
            client.run(change)
            with pytest.raises(ef.StudyError, match=rf"{message}.*same release on every worker"):
                ef.simulate(STUDY, client=client, checkpoint=tmp_path / "saved")
    assert (tmp_path / "saved").read_bytes().count(b"\n") == 1
