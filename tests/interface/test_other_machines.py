"""Machines that are not ours: empty home folders, damaged caches, full disks and legacy encodings."""

import errno
import importlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import entrofit as ef
from entrofit.cli import main
from entrofit.parsing.cache import derive_source
from entrofit.studies import checkpoint
from entrofit.workers import worker_count

STUDY = 'model = "exponential"\ntruth = { rate = 1 }\nreplicates = 9000\n[[design]]\nn = 20\n[[estimator]]\n'
SQUARE = """
from entrofit.runtime.execution.policy import machine_code
from entrofit.runtime.numerics.jit import compiled

@compiled
def square(x):
    return x * x

print(machine_code(square)(7), sum(square.dispatcher.stats.cache_hits.values()))
"""
LATER_NUMBA = r"""
import re, sys
from importlib.machinery import SourceFileLoader

def get_code(loader, name, stock=SourceFileLoader.get_code):
    source = loader.get_source(name) if name.startswith("numba") else ""
    renamed = re.sub(rf"\b({sys.argv[1]})\b", r"\1_2", source)
    return stock(loader, name) if renamed == source else compile(renamed, loader.path, "exec")

SourceFileLoader.get_code = get_code
import numpy as np, entrofit as ef
from entrofit.runtime.execution.policy import machine_code
from entrofit.runtime.numerics import calls
from entrofit.runtime.numerics.jit import allocation_free, callback, compiled, internal

@internal
def double(x):
    return 2 * x

@allocation_free
def quadruple(x):
    return double(double(x))

@compiled
def octuple(x):
    return double(quadruple(x))

def kernel(theta, ts, uppers, weights, n, out):
    out[0] = octuple(theta[0])

rate, out = ef.fit("exponential", [1, 2, 3]).params["rate"], np.ones(1)
with machine_code:
    callback(kernel, calls.KERNEL).run(out, out, out, out, 1, out)
    print(round(rate, 9), out[0], octuple(1.0), sum(octuple.dispatcher.stats.cache_hits.values()))
"""
FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))\n"
on_posix = pytest.mark.skipif(os.name != "posix", reason="needs resource limits and /dev/full")


def python(*arguments, stdout=subprocess.PIPE, **environment):
    command = [sys.executable, *map(str, arguments)]
    variables = os.environ | {name: str(value) for name, value in environment.items()}
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, env=variables)


def simulated(tmp_path):
    (tmp_path / "study.toml").write_text(STUDY)
    result = CliRunner().invoke(main, ["simulate", str(tmp_path / "study.toml"), "--json"])
    assert result.exit_code == 0, result.output
    assert json.loads(result.stdout) == json.loads(ef.simulate(tmp_path / "study.toml").to_json())
    return result.stderr


def test_a_study_makes_its_cache_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("ENTROFIT_CACHE", str(tmp_path / "home" / ".cache" / "entrofit"))
    assert "Cannot" not in simulated(tmp_path)
    assert list((tmp_path / "home" / ".cache" / "entrofit").iterdir()) == []


def test_a_study_goes_without_a_cache_that_cannot_be_made(tmp_path, monkeypatch):
    monkeypatch.setenv("ENTROFIT_CACHE", str(tmp_path / "study.toml" / "cache"))
    assert "could not be resumed" in simulated(tmp_path)


def test_a_damaged_default_checkpoint_starts_afresh(tmp_path, monkeypatch):
    monkeypatch.setenv("ENTROFIT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(checkpoint.CachedCheckpoint, "discard", lambda self: None)
    simulated(tmp_path)
    (saved,) = (tmp_path / "cache").iterdir()
    whole = saved.read_bytes()
    saved.write_bytes(b"\0" * 300)
    simulated(tmp_path)
    assert saved.read_bytes() == whole


def test_a_disk_that_fills_stops_a_study_only_if_it_was_given_a_checkpoint(tmp_path, monkeypatch):
    def full(self, body):
        if body:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setenv("ENTROFIT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(checkpoint.Checkpoint, "_line", full)
    assert simulated(tmp_path).count("No space left") == 1
    with pytest.raises(ef.StudyError, match="No space left"):
        ef.simulate(tmp_path / "study.toml", checkpoint=tmp_path / "saved")


def hollow(content):
    """As after a power cut: the size and both ends are right."""
    third = len(content) // 3
    return content[:third] + bytes(third) + content[2 * third :]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [(".nbi", lambda b: b""), (".nbi", lambda b: b[:40]), (".nbc", lambda b: b""), (".nbc", hollow)],
)
def test_damaged_machine_code_is_compiled_again(tmp_path, suffix, damage):
    (tmp_path / "square.py").write_text(SQUARE)

    def run():
        done = python(tmp_path / "square.py", NUMBA_CACHE_DIR=tmp_path / "cache")
        return done.stdout.split(), done.stderr

    assert run() == ([b"49", b"0"], b"")
    (path,) = (tmp_path / "cache").rglob(f"square*{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert [run(), run()] == [([b"49", b"0"], b""), ([b"49", b"1"], b"")]


def test_a_change_to_a_constant_of_the_runtime_reaches_machine_code(tmp_path):
    """An upgrade leaves the old machine code behind. The constant's file has no compiled function."""
    root = Path(__file__).parents[2]
    for folder, copy in (("interface", "entrofit"), ("runtime", "entrofit/runtime")):
        shutil.copytree(root / folder, tmp_path / copy, ignore=shutil.ignore_patterns("__pycache__"))
    script = "from entrofit.runtime.formats import FACTOR\n" + SQUARE.replace("x * x", "FACTOR * x")
    (tmp_path / "square.py").write_text(script)

    def run(factor=None):
        with open(tmp_path / "entrofit" / "runtime" / "formats.py", "a") as file:
            file.write(f"FACTOR = {factor}\n" if factor else "")
        return python(tmp_path / "square.py", NUMBA_CACHE_DIR=tmp_path / "cache").stdout.split()

    assert [run(2), run(), run(3)] == [[b"14", b"0"], [b"14", b"1"], [b"21", b"0"]]


@pytest.mark.parametrize(
    "names",
    [
        "_cache|_nrt|no_cfunc_wrapper|no_cpython_wrapper|_numba_type_|enable_caching",
        "_cache_file|CFunc|cpu_target",
        "_load_overload|_load_index|FunctionCache|IndexDataCacheFile",
    ],
)
def test_a_release_of_numba_that_renames_private_names(tmp_path, names):
    """The names are changed throughout Numba's source as it is imported. The second run loads its code."""
    (tmp_path / "later.py").write_text(LATER_NUMBA)
    for loads in (b"0", b"1"):
        done = python(tmp_path / "later.py", names, NUMBA_CACHE_DIR=tmp_path / "cache")
        assert done.stdout.split() == [b"0.5", b"8.0", b"8.0", loads], done.stderr.decode()


@on_posix
def test_a_full_disk_costs_only_the_reuse(tmp_path):
    derived = """
from entrofit.parsing.cache import derived_module
print(derived_module("losses", 'name = "mine"\\nloss = "(d - H)^2"').NAME)
"""
    (tmp_path / "square.py").write_text(FULL_DISK + SQUARE + derived)
    done = python(tmp_path / "square.py", NUMBA_CACHE_DIR=tmp_path / "a", ENTROFIT_CACHE=tmp_path / "b")
    assert done.stdout.split() == [b"49", b"0", b"mine"], done.stderr
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["square.py"]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_screen_that_cannot_be_written_loses_no_file(tmp_path):
    arguments = ["examples/guinea_pigs.csv", "--model", "weibull", "--output", tmp_path / "fit.json"]
    with open("/dev/full", "wb") as full:
        done = python("-m", "entrofit", "fit", *arguments, stdout=full)
    assert done.returncode == 2
    assert done.stderr.splitlines()[-1] == b"Error: Cannot write the output: No space left on device."
    assert json.loads((tmp_path / "fit.json").read_text())["n"] == 72


def test_a_label_that_a_legacy_encoding_lacks(tmp_path):
    (tmp_path / "sites.csv").write_text("site,time\nŁódź,3\nŁódź,5\nKöln,4\nKöln,9\n", "utf-8")
    arguments = [
        tmp_path / "sites.csv",
        "--model",
        "exponential",
        "--by",
        "site",
        "--output",
        tmp_path / "o.csv",
    ]
    done = python("-m", "entrofit", "fit", *arguments, PYTHONIOENCODING="cp1252")
    assert done.returncode == 0
    assert all(label in done.stdout.decode("cp1252") for label in (r"\u0141ód\u017a", "Köln"))
    assert b"PYTHONIOENCODING=utf-8" in done.stderr
    assert "Łódź" in (tmp_path / "o.csv").read_text("utf-8")


@pytest.mark.parametrize(("format", "name"), [("text", rb"R\xe9nyi"), ("markdown", "Rényi".encode())])
def test_formulas_in_a_legacy_encoding(format, name):
    done = python("-m", "entrofit", "formulas", "exponential", "--format", format, PYTHONIOENCODING="cp1251")
    assert done.returncode == 0
    assert name in done.stdout


def test_a_reloaded_module_is_its_new_family(tmp_path, monkeypatch):
    def generate(factor):
        spec = f'name = "edited"\nsurvival = "exp(-{factor} * rate * x)"\n[parameters]\nrate = "positive"\n'
        (tmp_path / "edited.py").write_text(derive_source("models", spec))

    def rate(model):
        return ef.fit(model, [1, 2, 3]).params["rate"]

    monkeypatch.syspath_prepend(tmp_path)
    generate(2)
    module = importlib.import_module("edited")
    try:
        old = ef.model(module)
        generate(20)
        assert rate(old) == pytest.approx(1 / 4)  # compiled after its file was rewritten
        new = ef.model(importlib.reload(module))
        assert (rate(new), rate(old)) == pytest.approx((1 / 40, 1 / 4))
        assert (new.at(rate=1).median(), old.at(rate=1).median()) == pytest.approx(
            (0.0346574, 0.346574), 1e-5
        )
    finally:
        del sys.modules["edited"]


def test_a_path_object_in_the_module_search_path(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "path", [Path(tmp_path), *sys.path, None])
    assert 'NAME = "mine"' in derive_source("losses", 'name = "mine"\nloss = "(d - H)^2"')


@pytest.mark.skipif(sys.platform != "linux", reason="control groups are Linux's")
def test_workers_stay_within_a_containers_quota(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)))
    monkeypatch.setattr("loky.backend.context._cpu_count_cgroup", lambda _: 3)
    assert (worker_count(None), worker_count(5)) == (3, 5)


def test_arviz_takes_a_target_with_a_slash():
    posterior = ef.posterior("exponential", [1, 2, 5], "gamma(1, 2)", "mcmc")
    found = posterior.to_arviz("renyi(1/2)").posterior["renyi(1÷2)"]
    assert (found.values == posterior.draws("renyi(0.5)")).all()


@pytest.mark.parametrize("confidence", [-0.5, 1.5, [0.5, -1e-9]])
def test_a_central_range_needs_a_share(confidence):
    with pytest.raises(ef.EntrofitError, match="from 0 to 1"):
        ef.model("exponential").at(rate=1).interval(confidence)
