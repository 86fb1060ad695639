"""Whole estimates with no AVX and no fused multiply-add, as on any processor that LLVM supports."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

CASE = json.loads(Path("tests/data/paper_estimates.json").read_text())[1]
COMPILED = """
from entrofit.cli import run
from entrofit.runtime.execution.policy import machine_code

machine_code(run)()
"""


def test_estimates_are_right_on_a_generic_processor():
    command = [sys.executable, "-c", COMPILED, "fit", f"examples/{CASE['data']}", "--model", CASE["model"]]
    command += ["--prior", "gamma(0, 0)", "--method", "lindley", "--json"]
    done = subprocess.run(
        command, env=os.environ | {"NUMBA_CPU_NAME": "generic"}, capture_output=True, check=True
    )
    (mle, lindley), expected = json.loads(done.stdout)["estimates"], CASE["targets"]["shannon"]
    assert (mle["value"], mle["stderr"]) == pytest.approx((expected["mle"], expected["stderr"]), abs=1e-8)
    assert lindley["value"] == pytest.approx(expected["lindley"]["squared"], abs=1e-7)
    assert lindley["exact"] == pytest.approx(expected["posterior"]["gamma"]["mean"], abs=1e-4)
