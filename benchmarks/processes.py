"""Whole commands, with and without caches, against S: the time of a process that only imports SurPyval."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from timing import duration, timed

ROOT = Path(__file__).parents[1]
FIT = "fit examples/guinea_pigs.csv --model weibull"
COLD = {
    "`entrofit fit`, 72 units": FIT,
    "The README's example": "fit examples/guinea_pigs_progressive.csv --model inverse_weibull "
    "--prior jeffreys --interval profile --interval hpd",
    "`entrofit compare`, 72 units": "compare examples/guinea_pigs.csv",
    "A new two-parameter spec, to its first estimate": "fit examples/kevlar.csv "
    "--model examples/specs/power_lindley.toml",
    "The same family as the composite `power(lindley)`": "fit examples/kevlar.csv --model power(lindley)",
}


def run(*arguments: str, is_cold: bool = False) -> None:
    """Python's own bytecode is kept, as pip writes that when it installs."""
    with tempfile.TemporaryDirectory() as empty:
        caches = {"NUMBA_CACHE_DIR": empty, "ENTROFIT_CACHE": empty} if is_cold else {}
        environment = os.environ | caches | {"PYTHONDONTWRITEBYTECODE": ""}
        subprocess.run(
            [sys.executable, *arguments], check=True, capture_output=True, cwd=ROOT, env=environment
        )


def process_lines() -> Iterator[list[str]]:
    works = {"S, importing SurPyval": partial(run, "-c", "import surpyval")}
    for name, command in COLD.items():
        works[f"{name}, cold"] = partial(run, "-m", "entrofit", *command.split(), is_cold=True)
    run("-m", "entrofit", "warm", "weibull")
    works["`entrofit fit`, from machine code"] = partial(run, "-m", "entrofit", *FIT.split())
    times = {name: timed(work)[0] for name, work in works.items()}
    for name, seconds in times.items():
        yield [name, duration(seconds), f"{seconds / next(iter(times.values())):.2f}"]
