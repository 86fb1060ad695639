"""Verdicts on claims, for the terminal."""

import io
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console, Group, RenderableType
from rich.table import Table
from rich.text import Text

from entrofit.derive.verify.results import count
from entrofit.display.numbers import printable

if TYPE_CHECKING:
    from entrofit.derive.verify import Paper, Result

_STYLES = {
    "proved": "green",
    "confirmed": "green",
    "refuted": "bold red",
    "inherited": "yellow",
    "undecided": "cyan",
}


def show_report(papers: Sequence["Paper"]) -> RenderableType:
    parts = [part for paper in papers for part in _paper(paper)]
    counts = count(result for paper in papers for result in paper.results)
    total = [Text(f"In all, {_tally(counts)}")] if len(papers) > 1 else []
    if undecided := counts["undecided"]:
        total.append(Text(unsettled(undecided), _STYLES["undecided"]))
    return Group(*parts, *total)


def unsettled(claims: int) -> str:
    return f"With {claims} claim(s) undecided, the check is not complete."


def plain_text(papers: Sequence["Paper"]) -> str:
    buffer = io.StringIO()
    Console(file=buffer, width=200, color_system=None).print(show_report(papers))
    return buffer.getvalue()


def _paper(paper: "Paper") -> Iterator[RenderableType]:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.add_column("Claim", overflow="fold")
    for heading in ("Line", "Quantity") if paper.is_manuscript else ():
        table.add_column(heading, overflow="fold")
    table.add_column("Verdict", no_wrap=True)
    table.add_column("Details", overflow="fold")
    for result in paper.results:
        details = Text("\n".join(map(printable, _details(result))))
        cells = [Text(str(result.line or "")), Text(printable(result.truth))] if paper.is_manuscript else []
        table.add_row(
            Text(printable(result.label)), *cells, Text(result.verdict, _STYLES[result.verdict]), details
        )
    yield Text(printable(paper.source), "bold")
    if paper.is_manuscript and paper.note:
        yield Text(printable(paper.note))
    yield table
    if paper.is_manuscript and paper.omitted:
        yield Text(f"\nNot judged ({len(paper.omitted)}):", "bold")
        yield from (Text(f"  {printable(line)}") for line in paper.omitted)
    yield Text(f"\n{_tally(paper.counts)}\n")


def _details(result: "Result") -> Iterator[str]:
    if result.condition:
        yield f"Only where {result.condition}"
    if result.rounding:
        yield f"Rounding: {result.rounding}"
    if result.latex and result.printed and not result.holds:
        yield f"Read as: {result.printed}"
    if not result.holds or result.timed_out:
        yield result.reason
    if result.wrong and result.values:
        yield result.values
    if result.inherits:
        yield f"Rests on: {'; '.join(result.inherits)}"
    if result.edit:
        yield f"Edit ({result.edit})"
    if result.right:
        yield f"Right: {result.right}"


def _tally(counts: Mapping[str, int]) -> str:
    found = ", ".join(f"{count} {verdict}" for verdict, count in counts.items() if count)
    return f"{sum(counts.values())} claim(s): {found}."
