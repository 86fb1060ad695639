"""The per-user cache, under the accidents that befall files."""

import os
import subprocess
import sys

import pytest

import entrofit as ef
from entrofit.parsing import cache

SOURCE = "ANSWER = 42\n"
PROGRAM = r"""
from entrofit.parsing.cache import derived_module
print(derived_module("losses", 'name = "mine"\nloss = "(d - H)^2"').NAME)
"""


@pytest.fixture
def derivations(monkeypatch, tmp_path):
    """Stands in for the deriver, and records its calls."""
    calls = []
    monkeypatch.setenv("ENTROFIT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "derive_source", lambda kind, text: calls.append(text) or SOURCE)
    return calls


def load(text):
    """As a new process would."""
    module = cache.derived_module("models", text)
    return sys.modules.pop(module.__name__)


def test_a_module_is_derived_once_for_each_text_and_version(derivations, monkeypatch):
    assert [load(text).ANSWER for text in "aab"] == [42] * 3
    monkeypatch.setattr(cache, "source_hash", lambda *_: "next")
    load("a")
    assert derivations == ["a", "b", "a"]


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[:-3], lambda b: b.replace(b"= 42", b"= 43"), lambda b: b"\0\xff" * 50],
)
def test_a_damaged_module_is_derived_again(derivations, damage, tmp_path):
    load("a")
    (path,) = (tmp_path / "cache").glob("*.py")
    path.write_bytes(damage(path.read_bytes()))
    assert load("a").ANSWER == load("a").ANSWER == 42
    assert len(derivations) == 2


def test_an_unwritable_folder_costs_only_the_reuse(derivations, tmp_path):
    (tmp_path / "cache").write_text("a file, where the folder should be")
    assert load("a").ANSWER == 42


def start(folder, prelude=""):
    environment = {**os.environ, "ENTROFIT_CACHE": str(folder)}
    command = [sys.executable, "-c", prelude + PROGRAM]
    return subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )


def test_a_kill_then_two_processes_at_once_then_reuse(tmp_path):
    killed = start(tmp_path, "import os; os.fsync = lambda _: os._exit(9)")
    killed.communicate()
    assert killed.returncode == 9 and not list(tmp_path.glob("*.py"))
    outputs = [process.communicate() for process in [start(tmp_path), start(tmp_path)]]
    assert [out for out, _ in outputs] == ["mine\n"] * 2
    assert max(err for _, err in outputs) == "Deriving the formulas of a new spec. Later runs reuse them.\n"
    assert len(list(tmp_path.glob("*.py"))) == 1
    assert start(tmp_path).communicate() == ("mine\n", "")


def test_the_time_limit_is_a_refusal(monkeypatch):
    monkeypatch.setattr(cache, "TIME_LIMIT", 0.001)
    with pytest.raises(ef.SpecError, match="passed its limit"):
        cache.derive_source("models", ef.model("generalized_gamma").spec)
