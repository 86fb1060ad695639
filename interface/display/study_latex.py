"""A study as a paper sets it: a line for each design, and a column for each estimator."""

from collections.abc import Iterator

from entrofit.display.blocks import Row
from entrofit.display.exports import LATEX_PREAMBLE, booktabs, latex_number, latex_text
from entrofit.display.study_tables import grouped, truth_label

# What fits on a page.
_COLUMNS, _DESIGNS = 4, 14
_FIGURES = {
    ("mean", "mse", "undefined"): "Mean estimates, with mean squared errors in brackets,",
    ("coverage", "length", "undefined_intervals"): "Coverage, with mean lengths in brackets, of intervals",
}


def study_latex(model: str, replicates: int, figures: list[Row]) -> str:
    tables = [LATEX_PREAMBLE]
    for (truth, target), rows in grouped(figures, lambda row: (truth_label(row), row["target"])).items():
        subject = latex_text(f"{target} under {model} with {truth}")
        subject += f" (true value {latex_number(rows[0]['true_value'])}; {replicates} replicates)."
        for keys, lead in _FIGURES.items():
            wanted = [row for row in rows if keys[0] == "mean" or row["interval"]]
            tables += [_table(page, keys, f"{lead} for {subject}") for page in _pages(wanted)]
    return "\n".join(tables)


def _pages(rows: list[Row]) -> Iterator[list[tuple[Row, ...]]]:
    columns = list(grouped(rows, lambda row: row["estimator"]).values())
    for first in range(0, len(columns), _COLUMNS):
        lines = list(zip(*columns[first : first + _COLUMNS], strict=True))
        yield from (lines[top : top + _DESIGNS] for top in range(0, len(lines), _DESIGNS))


def _table(lines: list[tuple[Row, ...]], keys: tuple[str, str, str], caption: str) -> str:
    (upper, lower, lost), censored = keys, any(line[0]["design"] != "complete" for line in lines)
    groups = []
    for line in lines:
        labels = [str(line[0]["n"]), latex_text(line[0]["design"])][: 1 + censored]
        blank = [""] * len(labels)
        group = [
            labels + [latex_number(row[upper]) for row in line],
            blank + [f"({latex_number(row[lower])})" for row in line],
        ]
        if any(row[lost] for row in line):
            group.append(blank + [f"{{[}}{row[lost]}]" if row[lost] else "" for row in line])
        groups.append(group)
    note = " Square brackets count undefined replicates, which are left out." * any(
        len(group) > 2 for group in groups
    )
    header = ["$n$", "Design"][: 1 + censored] + [latex_text(row["estimator"]) for row in lines[0]]
    return booktabs("r" + "l" * censored + "r" * len(lines[0]), header, groups, caption + note)
