"""What users wrote and stored with the release 9db9437 still works. The files here never change."""

import io
import json
import pickle
import pickletools
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import entrofit as ef
from entrofit.studies.fingerprint import fingerprint
from entrofit.studies.reading import read_study

HERE = Path(__file__).parent / "9db9437"
PARTS = runpy.run_path(str(HERE / "program.py"))["PARTS"]
STORE = runpy.run_path(str(HERE / "store.py"))
READ_THEN = json.loads((HERE / "more.json").read_text())


def assert_same(now, then, tolerance=1e-6):
    """Keys may have been added since."""
    if isinstance(then, dict):
        for key in then:
            assert_same(now[key], then[key], tolerance)
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_same(*pair, tolerance)
    elif isinstance(then, float):
        assert now == pytest.approx(then, rel=tolerance, abs=1e-9, nan_ok=True)
    else:
        assert now == then


@pytest.mark.parametrize("part", PARTS, ids=lambda part: part.__name__)
def test_its_program_and_the_module_spec_claims_study_and_pickles_that_it_opens(part):
    recorded = json.loads((HERE / "recorded.json").read_text())
    for what, values in part():
        assert list(map(float, values)) == pytest.approx(recorded[what], rel=1e-7), what


@pytest.fixture(scope="module")
def stored():
    return pickle.loads((HERE / "more.pickle").read_bytes())


@pytest.mark.parametrize("name", sorted(set(READ_THEN) - {"study", "verdict"}))
def test_a_pickle_opens_whole_and_survives_being_stored_again(stored, name):
    for result in (stored[name], pickle.loads(pickle.dumps(stored[name]))):
        assert_same(STORE["describe"](result), READ_THEN[name])


def test_a_pickled_verdict_opens(stored):
    assert (stored["verdict"].label, stored["verdict"].verdict) == ("(2) entropy", "refuted")


@pytest.mark.parametrize("name", ["resampled fit", "spacings", "fixed", "on the line"])
def test_an_old_fit_goes_on_estimating(stored, name):
    old = stored[name]
    new = ef.fit(old.model, old.sample, fixed=old.fixed, method=old.method)
    assert type(old) is ef.Fit
    for interval in ("profile", "bootstrap_t"):
        assert_same(*(fit.estimate("mean", interval, resamples=99).to_dict() for fit in (old, new)))


def test_a_pickle_names_only_public_things(stored):
    results = pickle.loads((HERE / "results.pickle").read_bytes()) | stored
    results["curve"] = stored["type1"].survival_curve()
    del results["report"], results["verdict"]  # these hold the checker's own records
    pickler = pickle.Pickler(stream := io.BytesIO())
    pickler.dispatch_table = {}  # once imported, Dask puts its own form for every error in the shared table
    pickler.dump(results)
    operations = pickletools.genops(stream.getvalue())
    words = {word for _, word, _ in operations if isinstance(word, str)}
    assert {word for word in words if word.startswith("entrofit")} == {"entrofit", "entrofit.schemes"}
    assert {word for word in words if word.startswith("_")} <= {"_frombuffer", "_reconstruct"}  # NumPy's


def test_a_pickle_from_a_later_format_is_refused_by_name():
    fit = ef.fit("exponential", [1, 2])
    with pytest.raises(ef.EntrofitError, match=r"format 2.*Upgrade"):
        object.__new__(ef.Fit).__setstate__(fit.__getstate__() | {"format": 2})


@pytest.mark.parametrize("name", ["study", "schemes"])
def test_the_fingerprint_is_the_stored_one(name):
    header = json.loads((HERE / f"{name}.checkpoint").read_bytes().partition(b"\n")[0])
    assert fingerprint(read_study(HERE / f"{name}.toml", {})) == header["study"]


@pytest.mark.parametrize("kept", [1, 8, None], ids=["afresh", "part", "whole"])
def test_a_study_of_every_scheme_resumes_to_the_same_figures(tmp_path, kept):
    checkpoint = Path(shutil.copy(HERE / "schemes.checkpoint", tmp_path))
    checkpoint.write_bytes(b"".join(checkpoint.read_bytes().splitlines(keepends=True)[:kept]))
    assert_same(ef.simulate(HERE / "schemes.toml", 1, checkpoint=checkpoint).rows, READ_THEN["study"])


def test_old_paths_work_as_a_programs_first_import():
    script = """if True:
        from entrofit.runtime.samples import Progressive, Sample
        import entrofit as ef
        assert Sample is ef.Sample and Progressive is ef.schemes.Progressive
    """
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_a_star_import_of_the_old_samples_works():
    names = {}
    exec("from entrofit.runtime.samples import *", names)
    assert (names["Sample"], names["TypeII"]) == (ef.Sample, ef.schemes.TypeII)


def test_an_old_checkpoint_says_that_it_is_old(tmp_path, caplog):
    ef.simulate(HERE / "study.toml", workers=1, checkpoint=shutil.copy(HERE / "study.checkpoint", tmp_path))
    assert "begun by another release" in caplog.text
