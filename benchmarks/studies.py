"""Prints the tables of docs/simulations.md that no single study file gives.

times:   the run time of each file in examples/studies, at full size
lindley: how far the expansions are from the exact posterior mean, sample by sample
"""

import argparse
import time
import tomllib
from pathlib import Path
from typing import Any

import numpy as np

import entrofit as ef

STUDIES = Path(__file__).resolve().parents[1] / "examples" / "studies"

SIZES = (10, 20, 40, 80, 160)
SAMPLES = 100
EXPANSIONS = ("lindley", "tierney_kadane")
# The papers whose family, truth and prior the expansions are tried on.
SETTINGS = ("ren_hu_2023", "xu_gui_2019", "gong_yin_2024")


def read(name: str) -> dict[str, Any]:
    return tomllib.loads((STUDIES / f"{name}.toml").read_text(encoding="utf-8"))


def line(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: object) -> None:
    line(*cells)
    print("|---" * len(cells) + "|")


def duration(seconds: float) -> str:
    size, unit = (3600, "h") if seconds >= 3600 else (60, "min") if seconds >= 100 else (1, "s")
    return f"{seconds / size:.1f} {unit}"


def warm_up(study: dict[str, Any]) -> None:
    """Derives and compiles what the study needs, on one replicate of one cell."""

    def first(table: dict[str, Any]) -> dict[str, Any]:
        return {key: value[0] if isinstance(value, list) else value for key, value in table.items()}

    ef.simulate(
        study | {"truth": first(study["truth"]), "design": first(study["design"][0])}, 1, replicates=1
    )


def times(workers: int, folder: Path | None) -> None:
    header("File", "Rows", "Replicates", "Time")
    for path in sorted(STUDIES.glob("*.toml")):
        study = read(path.stem)
        warm_up(study)
        start = time.perf_counter()
        result = ef.simulate(study, workers)
        seconds = time.perf_counter() - start
        line(f"`{path.name}`", f"{len(result.rows):,}", f"{result.replicates:,}", duration(seconds))
        if folder is not None:
            folder.mkdir(parents=True, exist_ok=True)
            (folder / f"{path.stem}.csv").write_text(result.to_csv(), encoding="utf-8")


def distances(study: dict[str, Any], n: int) -> list[list[float]]:
    """For each complete sample, each expansion's distance from the exact mean in posterior deviations."""
    model, generator = ef.model(study["model"]), np.random.default_rng(n)
    prior = next(estimator["prior"] for estimator in study["estimator"] if "prior" in estimator)
    found = []
    for _ in range(SAMPLES):
        fit = ef.fit(model, ef.samplers.complete(model.at(**study["truth"]), n, seed=generator))
        exact = fit.posterior(prior, "quadrature").estimate("shannon")
        values = (fit.posterior(prior, method).estimate("shannon").value for method in EXPANSIONS)
        found.append([abs(value - exact.value) / exact.stderr for value in values])
    return found


def lindley() -> None:
    print(f"Median (90th percentile) of {SAMPLES} samples\n")
    header("Setting", "Method", *(f"n = {n}" for n in SIZES))
    for name in SETTINGS:
        table = np.array([distances(read(name), n) for n in SIZES])
        for method, by_size in zip(EXPANSIONS, np.moveaxis(table, 2, 0), strict=True):
            line(name, f"`{method}`", *map(summary, by_size))


def summary(values: np.ndarray) -> str:
    median, high = np.nanquantile(values, [0.5, 0.9])
    missing = np.isnan(values).sum()
    return f"{median:.4f} ({high:.4f})" + (f", {missing} undefined" if missing else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("table", nargs="?", default="times", choices=("times", "lindley"))
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="where to write each timed study's rows")
    arguments = parser.parse_args()
    if arguments.table == "times":
        times(arguments.workers, arguments.keep)
    else:
        lindley()


if __name__ == "__main__":
    main()
