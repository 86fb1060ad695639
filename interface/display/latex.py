"""Displays for a paper."""

import re

from entrofit.display.blocks import Block, Grid, Note
from entrofit.display.exports import LATEX_PREAMBLE, booktabs, latex_text
from entrofit.display.numbers import MISSING

_NUMBER = r"[+-]?(?:\d+(?:\.\d+)?(?:e[+-]\d+)?|inf)"
_FIGURES = re.compile(rf"{_NUMBER}|\({_NUMBER}, {_NUMBER}\)")


def for_latex(blocks: list[Block]) -> str:
    """Text goes into the captions, and problems into the last one, so that they travel with the numbers."""
    lead = [block.rstrip(".") + "." for block in blocks if isinstance(block, str)]
    notes = [block.text for block in blocks if isinstance(block, Note)]
    grids = [block for block in blocks if isinstance(block, Grid)]
    tables = [_table(grid, lead + (notes if grid is grids[-1] else [])) for grid in grids]
    return "\n".join([LATEX_PREAMBLE, *(tables or [latex_text(" ".join(lead + notes)) + "\n"])])


def _table(grid: Grid, caption: list[str]) -> str:
    header = [latex_text(heading) for heading in (*grid.labels, *grid.numbers)]
    lines = [[_cell(cell) for cell in row] for row in grid.rows]
    alignment = "l" * len(grid.labels) + "r" * len(grid.numbers)
    return booktabs(alignment, header, [lines], latex_text(" ".join(caption).replace(" ~ ", " is ")))


def _cell(text: str) -> str:
    if text.endswith(" sd"):
        return f"{_cell(text.removesuffix(' sd'))} sd"
    if not _FIGURES.fullmatch(text):
        return "--" if text == MISSING else latex_text(text)
    powers = re.sub(r"e([+-]\d+)", lambda found: rf" \times 10^{{{int(found[1])}}}", text)
    return "$" + powers.replace("inf", r"\infty") + "$"
