import math
import tomllib
from pathlib import Path

import pytest

import entrofit as ef
from entrofit.studies.reading import read_study
from entrofit.studies.regression_cell import make_cell

ROOT = Path(__file__).resolve().parents[3]
STUDIES = ROOT / "examples" / "studies"

# Each file's cells (truths times designs), and its rows in each.
SIZES = {
    "accelerated_test": (2, 4),
    "ahmadi_2022": (90, 1),
    "ahmadi_2022_bayes": (90, 4),
    "coverage_inverse_weibull": (6, 6),
    "coverage_weibull": (6, 6),
    "gong_yin_2024": (27, 16),
    "gong_yin_2024_bootstrap": (27, 4),
    "lindley_vs_exact": (4, 2),
    "ren_hu_2023": (10, 8),
    "sigma_2024": (18, 19),
    "xu_gui_2019": (36, 29),
}
# The slowest studies run on one cell.
ONE_CELL = {
    "ahmadi_2022_bayes": {"truth": {"alpha": 1.5, "theta": 2}, "design": {"n": 20}},
    "gong_yin_2024_bootstrap": {"design": {"scheme": "progressive", "removed": "1*15"}},
}


def table(name):
    return tomllib.loads((STUDIES / f"{name}.toml").read_text(encoding="utf-8"))


def test_every_example_is_tested_and_documented():
    assert {path.stem for path in STUDIES.glob("*.toml")} == set(SIZES)
    page = (ROOT / "docs" / "simulations.md").read_text(encoding="utf-8")
    assert [name for name in SIZES if f"`{name}.toml`" not in page] == []


@pytest.mark.parametrize("name", SIZES)
def test_an_example_is_prepared_at_its_full_size(name):
    study = read_study(STUDIES / f"{name}.toml", {})
    cells, rows = SIZES[name]
    assert [len(make_cell(study, *cell).outputs) for cell in study.cells()] == [rows] * cells


@pytest.mark.parametrize("name", SIZES)
def test_an_example_runs(name):
    rows = ef.simulate(table(name) | ONE_CELL.get(name, {}), 1, replicates=2).rows
    for row in rows:
        assert math.isfinite(row["mean"]) or row["problem"]
    estimated = {row["estimator"] for row in rows if math.isfinite(row["mean"])}
    assert estimated == {row["estimator"] for row in rows}


@pytest.mark.parametrize(
    ("name", "estimator", "derived"),
    [
        ("ahmadi_2022_bayes", "jeffreys", "jeffreys"),
        ("ahmadi_2022_bayes", "reference", "reference(shannon)"),
        ("coverage_weibull", "reference", "reference(shannon)"),
        ("coverage_inverse_weibull", "reference", "reference(shannon)"),
    ],
)
def test_a_closed_formula_equals_the_prior_it_stands_for(name, estimator, derived):
    study = table(name)
    formula = next(entry["prior"] for entry in study["estimator"] if entry["name"] == estimator)
    times = [0.5, 0.7, 0.8, 0.9, 1.1, 1.3, 2.0]
    closed, expected = (
        ef.posterior(study["model"], times, prior).estimate("shannon") for prior in (formula, derived)
    )
    assert (closed.value, closed.stderr) == pytest.approx((expected.value, expected.stderr), rel=1e-6)
