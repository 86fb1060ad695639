"""Builds the wheel, installs it outside the checkout, and runs every command with an empty home folder.

A checkout hides a file that the wheel lacks, and a developer's home folder hides a cache that is never made.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCES = ("derive", "generated", "interface", "runtime", "templates")
STUDY = 'model = "exponential"\ntruth = { rate = 1 }\nreplicates = 200\n[[design]]\nn = 20\n[[estimator]]\n'
PAPER = r"\begin{equation} S(x) = e^{-\lambda x} \end{equation}"
COMMANDS = (
    "simulate study.toml --output study.png",
    "models",
    "warm exponential",
    "fit examples/kevlar.csv --model examples/specs/power_lindley.toml --report fit.html --output fit.tex",
    "compare examples/guinea_pigs.csv --model exponential --model weibull",
    "formulas weibull --output weibull.tex",
    "generate examples/specs/power_lindley.toml --output kernels",
    "verify paper.tex --model exponential --symbol lambda=rate --strict --output paper.html",
)


def install(folder: Path) -> Path:
    """From a copy, since a build leaves files behind that the next would pack. Gives the command."""
    for name in SOURCES:
        shutil.copytree(ROOT / name, folder / "source" / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder / "source")
    venv.create(folder / "venv", with_pip=True)
    scripts = folder / "venv" / ("Scripts" if sys.platform == "win32" else "bin")
    subprocess.run([scripts / "pip", "wheel", "-q", "--no-deps", "./source"], cwd=folder, check=True)
    subprocess.run([scripts / "pip", "install", "-q", *folder.glob("*.whl")], check=True)
    return scripts / "entrofit"


def run(entrofit: Path, arguments: str, folder: Path) -> str:
    home = tempfile.mkdtemp(dir=folder)
    environment = {name: os.environ[name] for name in ("PATH", "SYSTEMROOT") if name in os.environ}
    environment |= {"HOME": home, "USERPROFILE": home}
    command = [str(entrofit), *shlex.split(arguments)]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode or "Traceback" in done.stderr or "Cannot" in done.stderr:
        raise SystemExit(f"entrofit {arguments} ended with status {done.returncode}:\n{done.stderr}")
    print(f"ok: entrofit {arguments}", flush=True)
    return done.stdout


def main(folder: Path) -> None:
    entrofit = install(folder)
    shutil.copytree(ROOT / "examples", folder / "examples")
    (folder / "study.toml").write_text(STUDY)
    (folder / "paper.tex").write_text(PAPER)
    listed = re.findall(r"^  (\w+)", run(entrofit, "--help", folder).partition("Commands:")[2], re.MULTILINE)
    if set(listed) != {arguments.split()[0] for arguments in COMMANDS}:
        raise SystemExit(f"COMMANDS must try each of {', '.join(listed)}.")
    for arguments in COMMANDS:
        run(entrofit, arguments, folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="entrofit-wheel-") as name:
        main(Path(name))
