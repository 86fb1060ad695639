"""Displays for a paper."""

import re
from collections.abc import Sequence

from entrofit.analysis import Analysis
from entrofit.display.blocks import Block, Grid, Note
from entrofit.display.exports import LATEX_PREAMBLE, booktabs, latex_text
from entrofit.display.numbers import MISSING
from entrofit.display.summaries import describe_sample, estimate_notes, joint_grid, summary
from entrofit.runtime.estimate import Estimate, Estimates
from entrofit.runtime.results import Result

_NUMBER = r"[+-]?(?:\d+(?:\.\d+)?(?:e[+-]\d+)?|inf)"
_FIGURES = re.compile(rf"{_NUMBER}|\({_NUMBER}, {_NUMBER}\)")


def latex_of(result: Result) -> str:
    if isinstance(result, Analysis):
        lead = [f"{result.model.title} fitted to {describe_sample(result.sample)}"]
        lead += [f"Prior: {posterior.prior}" for posterior in result.posteriors[:1]]
        return _estimates(result.estimates, lead)
    if isinstance(result, Estimate | Estimates):
        return _estimates([result] if isinstance(result, Estimate) else result, [])
    return for_latex(summary(result))


def _estimates(estimates: Sequence[Estimate], lead: list[str]) -> str:
    return for_latex([*lead, joint_grid(estimates), *estimate_notes(estimates)])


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
