"""Checkpoints, kills and clusters all give the numbers of an undisturbed run."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import entrofit as ef

STUDY = """
model = "{model}"
truth = {truth}
replicates = {replicates}
[[design]]
n = 20
[[estimator]]
method = "mle"
{more}
"""


def write_study(folder, replicates, model="weibull", truth="{ shape = 2, scale = 3 }", more=""):
    (folder / "study.toml").write_text(
        STUDY.format(model=model, truth=truth, replicates=replicates, more=more)
    )
    return folder / "study.toml"


def test_an_interrupted_study_resumes_past_a_torn_line(tmp_path):
    study, saved = write_study(tmp_path, 20_000), tmp_path / "saved"

    def interrupt(done, total):
        if done > total / 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ef.simulate(study, checkpoint=saved, progress=interrupt)
    kept = saved.read_bytes()
    assert kept.count(b"\n") == 4
    saved.write_bytes(kept[:-20])
    assert ef.simulate(study, checkpoint=saved).to_json() == ef.simulate(study).to_json()
    assert saved.read_bytes().startswith(kept)


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT] if sys.platform != "win32" else [])
def test_a_killed_study_resumes(tmp_path, how):
    study, saved = write_study(tmp_path, 300_000), tmp_path / "saved"
    command = [
        sys.executable,
        "-m",
        "entrofit",
        "simulate",
        study,
        "--checkpoint",
        saved,
        "--json",
        "--workers",
        "1",
    ]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    while process.poll() is None and not (saved.exists() and saved.read_bytes().count(b"\n") > 2):
        time.sleep(0.005)
    process.send_signal(how)
    output, errors = process.communicate()
    assert (output, b"Traceback" in errors) == (b"", False)
    resumed = subprocess.run(command, capture_output=True, check=True).stdout
    assert json.loads(resumed) == json.loads(ef.simulate(study).to_json())


def test_another_studys_checkpoint_and_other_files_are_refused_and_kept(tmp_path):
    study, saved = write_study(tmp_path, 100), tmp_path / "saved"
    ef.simulate(study, checkpoint=saved)
    before = saved.read_bytes(), study.read_bytes()
    with pytest.raises(ef.StudyError, match="different study"):
        ef.simulate(study, checkpoint=saved, replicates=101)
    with pytest.raises(ef.StudyError, match="not a checkpoint"):
        ef.simulate(study, checkpoint=study)
    assert (saved.read_bytes(), study.read_bytes()) == before


def test_a_stored_checkpoint_of_format_1_resumes(tmp_path):
    stored = Path("tests/data/format_1.checkpoint").read_bytes()
    (tmp_path / "saved").write_bytes(stored)
    study = write_study(tmp_path, 9000)
    resumed, fresh = ef.simulate(study, checkpoint=tmp_path / "saved").rows[0], ef.simulate(study).rows[0]
    assert (tmp_path / "saved").read_bytes().startswith(stored)
    assert resumed["mse"] == pytest.approx(fresh["mse"], rel=1e-7)


def test_a_cluster_that_loses_a_worker_gives_the_same_numbers(tmp_path):
    from distributed import Client, LocalCluster

    (tmp_path / "own.toml").write_text('name = "own"\nhazard = "a * x"\n[parameters]\na = "positive"\n')
    study = write_study(tmp_path, 400_000, "own.toml", "{ a = 2 }")
    expected, killed = ef.simulate(study).to_json(), []
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(**options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as cluster,
        Client(cluster) as client,
    ):
        victim = next(iter(client.run(os.getpid).values()))

        def kill_one(done, total):
            (tmp_path / "own.toml").unlink(missing_ok=True)  # the spec must travel with the tasks
            if done > total / 10 and not killed:
                killed.append(os.kill(victim, 9))

        assert ef.simulate(study, client=cluster.scheduler_address, progress=kill_one).to_json() == expected
        assert killed
        small = write_study(tmp_path, 100)
        assert ef.simulate(small, client=client).to_json() == ef.simulate(small).to_json()
