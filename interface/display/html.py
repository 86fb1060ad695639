"""Displays for a notebook or a web page. They take their style from the page around them."""

from collections.abc import Iterable, Sequence
from html import escape

from entrofit.display.blocks import Block, Grid, Note
from entrofit.display.numbers import printable


def for_html(blocks: Iterable[Block]) -> str:
    # The classes stop a notebook from reading a user's dollar signs as mathematics.
    return f'<div class="entrofit tex2jax_ignore mathjax_ignore">\n{"".join(map(_block, blocks))}</div>'


def _block(block: Block) -> str:
    if isinstance(block, Grid):
        head = _row("th", [*block.labels, *block.numbers], len(block.labels))
        body = "".join(_row("td", row, len(block.labels)) for row in block.rows)
        return f"<table>\n<thead>{head}</thead>\n<tbody>{body}</tbody>\n</table>\n"
    if isinstance(block, Note):
        return f'<p style="border-left:3px solid #d98c00;padding-left:.6em">{_text(block.text)}</p>\n'
    return f"<p>{_text(block)}</p>\n"


def _row(tag: str, cells: Sequence[str], labels: int) -> str:
    set_cells = (
        f'<{tag} style="text-align:{"left" if i < labels else "right"}">{_text(cell)}</{tag}>'
        for i, cell in enumerate(cells)
    )
    return f"<tr>{''.join(set_cells)}</tr>\n"


def _text(text: str) -> str:
    return escape(printable(text))
