"""Files in the layouts that people save read rightly, at once or by the first cure that is offered."""

import json
from collections import Counter
from math import inf
from pathlib import Path

import numpy as np
import pytest

FOLDER = Path(__file__).parents[2] / "data" / "files"
CASES = json.loads((FOLDER / "cases.json").read_text())
REFUSED = {
    ("drives.csv", 0): "could come from the dates",
    ("start_stop.csv", 2): "marks a survivor",
    ("inspected.csv", 0): "may record censoring or counts",
    ("text_thousands.xlsx", 0): "decimals or thousands",
}
UNCALCULATED = [case for case in CASES if case["file"].startswith("formulas")]


def tally(rows):
    counts = Counter()
    for lower, upper, count, entry in rows:
        counts[max(lower, 0), inf if upper is None else upper, max(entry, 0)] += count
    return counts


@pytest.mark.parametrize("case", [c for c in CASES if c not in UNCALCULATED], ids=lambda case: case["file"])
def test_rows(read, cures, case):
    content, options = (FOLDER / case["file"]).read_bytes(), case["read"]
    if cause := REFUSED.get((case["file"], len(options))):
        assert case["may_refuse"]
        offered = cures(content, cause, **options)
        options = {"decimal": ","} if {"decimal": ","} in offered else offered[0]
    sample = read(content, **options)
    entries = np.broadcast_to(sample.truncation[0] if sample.truncation else 0, sample.lower.shape)
    found = tally(zip(sample.lower, sample.upper, sample.counts, entries, strict=True))
    assert found == tally([*row, 0][:4] for row in case["rows"])


@pytest.mark.parametrize("case", UNCALCULATED, ids=lambda case: case["file"])
def test_formulas_with_no_result(cures, case):
    cures((FOLDER / case["file"]).read_bytes(), r"row \d, column '\w+': '=.*never calculated")
