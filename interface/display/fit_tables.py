"""What tables of many fits show: those of one family to groups, and of many families to one sample."""

import math
from collections.abc import Sequence

from entrofit.display.blocks import Block, Grid, Note, Row
from entrofit.display.numbers import decimal, span

_RANKING = {"aic": "AIC", "delta_aic": "+AIC", "entropy": "entropy", "stderr": "std. error"}
_TESTS = {"ks": "KS", "ks_p": "p", "ad": "AD", "ad_p": "p", "cvm": "CvM", "cvm_p": "p"}


def group_blocks(
    rows: Sequence[Row], names: Sequence[str], targets: Sequence[str], level: float
) -> list[Block]:
    """A grid for the parameters and one for each target, which keeps them within 80 columns."""
    keys = [f"{kind}_{name}" for name in names for kind in ("param", "stderr")]
    cells = [
        [str(r["group"]), str(r["failures"]), str(r["n"] - r["failures"]), *(decimal(r[key]) for key in keys)]
        for r in rows
    ]
    headings = ["failed", "censored", *(heading for name in names for heading in (name, "std. error"))]
    blocks: list[Block] = [Grid(["group"], headings, cells)]
    for t in targets:
        cells = [
            [
                str(r["group"]),
                decimal(r[t]),
                decimal(r[f"{t}_stderr"]),
                span(r[f"{t}_lower"], r[f"{t}_upper"]),
            ]
            for r in rows
        ]
        blocks.append(Grid(["group"], [t, "std. error", f"{100 * level:g}% interval"], cells))
    return blocks + [
        Note(f"Problem ({r['group']}): {r['problem'].rstrip('.')}.") for r in rows if r["problem"]
    ]


def comparison_blocks(rows: Sequence[Row]) -> list[Block]:
    fitted = [row for row in rows if not math.isnan(row["aic"])]
    grids = [
        Grid(
            ["model"],
            list(part.values()),
            [[row["model"], *(_figure(k, row[k]) for k in part)] for row in fitted],
        )
        for part in (_RANKING, _TESTS)
    ]
    reasons: dict[str, list[str]] = {}
    for row in rows:
        for reason in filter(None, (row["problem"], row.get("warning"))):
            reasons.setdefault(reason.rstrip("."), []).append(row["model"])
    notes = [Note(f"{', '.join(names)}: {reason}.") for reason, names in reasons.items()]
    return [*(grid for grid in map(Grid.without_blanks, grids) if grid.numbers), *notes]


def _figure(key: str, value: float) -> str:
    if math.isnan(value) or key in ("entropy", "stderr"):
        return decimal(value, 0)
    return f"{value:.2f}" if "aic" in key else f"{value:.3f}"
