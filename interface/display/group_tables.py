"""What a table of fits shows."""

from entrofit.display.blocks import Block, Grid, Note
from entrofit.display.numbers import decimal, span
from entrofit.many import FitTable


def group_blocks(table: FitTable) -> list[Block]:
    """A grid for the parameters and one for each target, which keeps them within 80 columns."""
    rows, names = table.rows, table.model.parameters
    keys = [f"{kind}_{name}" for name in names for kind in ("param", "stderr")]
    cells = [
        [str(r["group"]), str(r["failures"]), str(r["n"] - r["failures"]), *(decimal(r[key]) for key in keys)]
        for r in rows
    ]
    headings = ["failed", "censored", *(heading for name in names for heading in (name, "std. error"))]
    blocks: list[Block] = [Grid(["group"], headings, cells)]
    for target in table.targets:
        cells = [
            [
                str(r["group"]),
                decimal(r[target]),
                decimal(r[f"{target}_stderr"]),
                span(r[f"{target}_lower"], r[f"{target}_upper"]),
            ]
            for r in rows
        ]
        blocks.append(Grid(["group"], [target, "std. error", f"{100 * table.level:g}% interval"], cells))
    return blocks + [
        Note(f"Problem ({r['group']}): {r['problem'].rstrip('.')}.") for r in rows if r["problem"]
    ]
