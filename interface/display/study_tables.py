"""A study's rows as terminal tables."""

import math
from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

from entrofit.display.blocks import Block, Grid, Note, Row
from entrofit.display.numbers import MISSING

Key = TypeVar("Key", bound=Hashable)


def grouped(rows: Iterable[Row], key: Callable[[Row], Key]) -> dict[Key, list[Row]]:
    groups: dict[Key, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def truth_label(row: Row) -> str:
    return ", ".join(f"{name} = {value:g}" for name, value in row["truth"].items())


def with_error(value: float, error: float) -> str:
    """0.0125(31) is 0.0125 with a standard error of 0.0031."""
    if not math.isfinite(value):
        return MISSING if math.isnan(value) else str(value)
    if not 1e-8 < error < 100:
        return f"{value:.4g}({error:.2g})" if error > 0 else f"{value:.4g}"
    places = max(0, 1 - math.floor(math.log10(error)))
    return f"{value:.{places}f}({round(error * 10**places)})"


def study_blocks(figures: list[Row]) -> list[Block]:
    parts: list[Block] = ["Brackets give the Monte Carlo standard error in the last digits."]
    for (truth, target), rows in grouped(figures, lambda row: (truth_label(row), row["target"])).items():
        parts += [f"{truth}: {target} = {rows[0]['true_value']:.5g}", _table(rows)]
    for (name, problem), rows in grouped(figures, lambda row: (row["estimator"], row["problem"])).items():
        if problem:
            lost = sum(max(row["undefined"], row["undefined_intervals"]) for row in rows)
            parts.append(
                Note(f"{name}: {lost} undefined, and left out of its figures. First cause: {problem}.")
            )
    return parts


def _table(rows: list[Row]) -> Grid:
    labels = (
        ["n", "design", "estimator"]
        if any(row["design"] != "complete" for row in rows)
        else ["n", "estimator"]
    )
    shown = ["mean", "bias", "mse"] + ["coverage", "length"] * any(row["interval"] for row in rows)
    counts = [
        key
        for key in ("undefined", "undefined_intervals")
        if key == "undefined" or any(row[key] for row in rows)
    ]
    lines = [
        [
            *(str(row[key]) for key in labels),
            *(with_error(row[key], row[f"{key}_se"]) for key in shown),
            *(str(row[key]) for key in counts),
        ]
        for row in rows
    ]
    return Grid(
        labels, [key.replace("mse", "MSE").replace("undefined_", "no ") for key in shown + counts], lines
    )
