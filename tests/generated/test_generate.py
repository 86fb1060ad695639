"""The committed kernels are what the specs produce, and `entrofit generate` notices when they are not."""

import importlib
import os
import subprocess
import sys

import pytest
from click.testing import CliRunner
from own_families import spec

import entrofit as ef
from entrofit.cli.generate import generate
from entrofit.derive import bundled

# Deriving everything twice is slow, so the second seed gets one family for each kind of derivation.
SOME_FAMILIES = """
from importlib import import_module
import entrofit as ef
from entrofit.derive.compiler import model_source
for name in ("burr_xii", "gamma", "normal", "kumaraswamy"):
    with open(import_module(f"entrofit.generated.models.{name}").__file__, encoding="utf-8") as file:
        assert model_source(ef.model(name).spec) == file.read(), name
"""


@pytest.mark.parametrize(
    ("seed", "arguments"),
    [("1", ["-m", "entrofit", "generate", "--check"]), ("2", ["-c", SOME_FAMILIES])],
    ids=["all", "some"],
)
def test_the_committed_kernels_are_current_under_any_hash_seed(seed, arguments):
    environment = {**os.environ, "PYTHONHASHSEED": seed}
    done = subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def run(*arguments):
    return CliRunner().invoke(generate, list(map(str, arguments)))


def test_stale_missing_and_orphaned_files_are_found_and_mended(tmp_path, monkeypatch):
    monkeypatch.setattr(bundled, "_KINDS", ("priors",))
    monkeypatch.setattr(bundled, "bundled_specs", lambda kind: {})
    assert run("--output", tmp_path).exit_code == 0
    stale, missing, orphan = (
        tmp_path / "__init__.py",
        tmp_path / "priors/__init__.py",
        tmp_path / "priors/old.py",
    )
    stale.write_text(stale.read_text() + "edited = True\n")
    missing.rename(orphan)
    (tmp_path / "mine.py").write_text("kept = True\n")
    result = run("--output", tmp_path, "--check")
    assert result.exit_code == 1
    assert result.stdout.splitlines() == [f"stale: {stale}", f"missing: {missing}", f"orphaned: {orphan}"]
    assert run("--output", tmp_path).exit_code == run("--output", tmp_path, "--check").exit_code == 0
    assert (tmp_path / "mine.py").exists() and not orphan.exists()


def test_a_written_module_is_a_model(tmp_path, monkeypatch):
    (tmp_path / "spec.toml").write_text(spec("kept_family", "a", hazard="a"))
    assert run(tmp_path / "spec.toml", "--output", tmp_path / "kernels").exit_code == 0
    monkeypatch.syspath_prepend(tmp_path / "kernels")
    model = ef.model(importlib.import_module("kept_family"))
    assert model.at(a=2).logsf(3) == pytest.approx(-6)
