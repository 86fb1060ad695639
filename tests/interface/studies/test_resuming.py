"""Checkpoints and kills leave the numbers of an undisturbed run."""

import json
import signal
import subprocess
import sys
import time
from functools import partial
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
    # A shell's background job ignores interrupts, and its children would too.
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, preexec_fn=listen)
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
