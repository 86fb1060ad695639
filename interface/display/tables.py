"""Displays for a terminal."""

from collections.abc import Iterable, Sequence
from types import ModuleType

from rich import box
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.table import Table
from rich.text import Text

from entrofit.display.blocks import Block, Grid, Note
from entrofit.display.numbers import printable
from entrofit.display.summaries import describe_support

_NARROWEST_LABEL = 12


def table(labels: Sequence[str], numbers: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    """Columns of labels, then columns of numbers. A narrow terminal folds cells and never cuts them."""
    result = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in labels:
        result.add_column(Text(printable(heading)), overflow="fold")
    for heading in numbers:
        result.add_column(Text(printable(heading)), justify="right", overflow="fold")
    for row in rows:
        result.add_row(*(Text(printable(cell)) for cell in row))
    return result


def for_terminal(blocks: Sequence[Block]) -> Group:
    """Lines of text stay together, and anything else stands apart."""
    parts: list[RenderableType] = []
    for i, block in enumerate(blocks):
        if i and not (isinstance(block, str) and isinstance(blocks[i - 1], str)):
            parts.append("")
        parts.append(_renderable(block))
    return Group(*parts)


class _Fitted:
    """Folds the labels first, and numbers only if that is not enough."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        grid, first = self._grid, len(self._grid.labels)
        columns = zip([*grid.labels, *grid.numbers], *grid.rows, strict=True)
        widths = [2 + max(map(len, cells)) for cells in columns]
        needed = sum(min(width, _NARROWEST_LABEL) for width in widths[:first]) + sum(widths[first:])
        result = table(grid.labels, grid.numbers, grid.rows)
        for column in result.columns[first:]:
            column.no_wrap = needed <= options.max_width
        yield result


def _renderable(block: Block) -> RenderableType:
    if isinstance(block, Grid):
        return _Fitted(block)
    return Text(printable(block.text), "yellow") if isinstance(block, Note) else Text(printable(block))


def catalogue_table(modules: Iterable[ModuleType]) -> Table:
    rows = [(m.NAME, ", ".join(m.PARAMETERS), m.FORMULA + _support(m), m.SCIPY or "-") for m in modules]
    return table(["model", "parameters", "formula", "scipy.stats"], [], rows)


def _support(module: ModuleType) -> str:
    return f" on {describe_support(module)}".removesuffix(" on (0, inf)")
