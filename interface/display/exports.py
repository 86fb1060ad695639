"""JSON, CSV and LaTeX text. In each, a user's text stays text."""

import csv
import io
import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

from entrofit.derive.sheet.escape import escape_latex

LATEX_PREAMBLE = "% Needs \\usepackage{booktabs}.\n"

latex_text = escape_latex


def frame(rows: Sequence[Mapping[str, object]]) -> Any:
    import pandas

    return pandas.DataFrame(rows)


def json_text(value: object) -> str:
    """NaN and infinities are null."""
    return json.dumps(_finite(value), indent=2, allow_nan=False)


def _finite(value: object) -> object:
    if isinstance(value, dict):
        return {key: _finite(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def csv_text(rows: Sequence[Mapping[str, object]]) -> str:
    """NaN is an empty cell. Text that a spreadsheet would run as a formula gets an apostrophe."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for cells in [list[object](rows[0]), *(list(row.values()) for row in rows)] if rows else []:
        writer.writerow(map(_csv_cell, cells))
    return text.getvalue()


def _csv_cell(value: object) -> object:
    if isinstance(value, str):
        value = value.replace("\r", " ")
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return "" if isinstance(value, float) and math.isnan(value) else value


def latex_number(value: float) -> str:
    if not math.isfinite(value):
        return "--" if math.isnan(value) else f"${'-' * (value < 0)}\\infty$"
    if value == 0 or 1e-4 <= abs(value) < 1e6:
        return f"${value:.4f}$"
    digits, exponent = f"{value:.2e}".split("e")
    return f"${digits} \\times 10^{{{int(exponent)}}}$"


def booktabs(
    alignment: str, header: Sequence[str], groups: Sequence[Sequence[Sequence[str]]], caption: str
) -> str:
    """A table from cells that are LaTeX already. Groups of lines have a space between them."""
    body = "\\addlinespace\n".join(
        "".join(" & ".join(line) + " \\\\\n" for line in group) for group in groups
    )
    captioned = f"\\caption{{{caption}}}\n" if caption else ""
    return (
        f"\\begin{{table}}[htbp]\n\\centering\\small\n{captioned}"
        f"\\begin{{tabular}}{{{alignment}}}\n"
        f"\\toprule\n{' & '.join(header)} \\\\\n\\midrule\n"
        f"{body}\\bottomrule\n\\end{{tabular}}\n\\end{{table}}\n"
    )
