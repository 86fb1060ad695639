"""entrofit verify"""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from entrofit import verification
from entrofit.cli.streams import print_document
from entrofit.cli.terminal import console, notices, progress_bar
from entrofit.outputs import check_output, write_output
from entrofit.runtime.errors import EntrofitError

if TYPE_CHECKING:
    from entrofit.verdicts import Report

_SUFFIXES = {".md": "markdown", ".html": "html", ".htm": "html", ".json": "json"}


@click.command()
@click.argument("claims", nargs=-1)
@click.option("--model", help="For a manuscript, a family or a spec. By default, the manuscript's own.")
@click.option(
    "--sample", type=click.Choice(["complete", "progressive"]), help="For a manuscript, the kind of sample."
)
@click.option(
    "--symbol", "symbols", multiple=True, metavar="LETTER=NAME", help="For a manuscript, as in k=shape."
)
@click.option(
    "--draft",
    type=click.Path(dir_okay=False, path_type=Path),
    help="A new claims file for what was understood of a manuscript.",
)
@click.option("--strict", is_flag=True, help="Fail if a claim is undecided.")
@click.option("--json", "as_json", is_flag=True, help="The same as --format json.")
@click.option(
    "--format",
    type=click.Choice(["text", "json", "markdown", "html"]),
    help="By default text, or what an --output ending in .md, .html or .json implies.",
)
@click.option("--output", type=click.Path(dir_okay=False, path_type=Path), help="The file to write.")
@click.option(
    "--errata",
    type=click.Path(file_okay=False, path_type=Path),
    help="A folder for one Markdown page of errata a file, and their index.",
)
@click.option(
    "--time-limit",
    type=float,
    default=verification.TIME_LIMIT,
    show_default=True,
    help="Seconds of processor time a claim.",
)
def verify(
    claims: Sequence[str],
    model: str | None,
    sample: str | None,
    symbols: Sequence[str],
    draft: Path | None,
    strict: bool,
    as_json: bool,
    format: str | None,
    output: Path | None,
    errata: Path | None,
    time_limit: float,
) -> None:
    """Check the formulas and numbers in LaTeX manuscripts or CLAIMS files against the derivation.

    With no file, check the five bundled papers. The exit status is 1 if a claim is refuted, and 2 if a
    file or a claim cannot be read.

    \b
    Examples:
      entrofit verify paper.tex --model weibull --symbol k=shape --symbol lambda=scale
      entrofit verify my_paper.toml
      entrofit verify ren_hu_2023 --output report.html
    """
    from entrofit.display.verdicts import unsettled

    format = _choose_format("json" if as_json else format, output, claims)
    with notices(), progress_bar("Checking claims") as progress:
        report = verification.verify(
            *claims,
            model=model,
            sample=sample,
            symbols=_symbols(symbols),
            draft=draft,
            time_limit=time_limit,
            progress=progress,
        )
    if errata is not None:
        _write_errata(report, errata)
    _show(report, format, output)
    errors = [result.error for result in report.results if result.error]
    errors += [
        f"{paper.source}: no equation could be judged." for paper in report.papers if not paper.results
    ]
    _complain(errors)
    undecided = report.counts["undecided"]
    if undecided and (output is not None or format != "text"):
        click.echo(unsettled(undecided), err=True)
    raise SystemExit(2 if errors else int(any(r.wrong for r in report.results) or (strict and undecided > 0)))


def _symbols(pairs: Sequence[str]) -> dict[str, str]:
    if bad := [pair for pair in pairs if not all(part.strip() for part in pair.partition("="))]:
        raise EntrofitError(
            f"--symbol takes the author's name and the model's, as in k=shape, not {bad[0]!r}."
        )
    return {name: meaning for name, _, meaning in (pair.partition("=") for pair in pairs)}


def _choose_format(format: str | None, output: Path | None, claims: Sequence[str]) -> str:
    if output is None:
        return format or "text"
    if output.suffix.lower() == ".toml":
        raise EntrofitError(f"{output} names a claims file or a spec. Choose another --output.")
    check_output(output, claims)
    return format or _SUFFIXES.get(output.suffix.lower(), "text")


def _show(report: "Report", format: str, output: Path | None) -> None:
    from entrofit.display.verdicts import show_report

    if output is None and format == "text":
        console().print(show_report(report.papers))
    elif output is None:
        print_document(_text(report, format), format)
    else:
        write_output(output, _text(report, format))


def _text(report: "Report", format: str) -> str:
    from entrofit.display.verdicts import plain_text

    if format == "json":
        return report.to_json() + "\n"
    return (
        report.markdown()
        if format == "markdown"
        else report.html()
        if format == "html"
        else plain_text(report.papers)
    )


def _complain(errors: Sequence[str]) -> None:
    from entrofit.display.numbers import printable

    for error in errors:
        click.echo(f"Error: {printable(error)}", err=True)


def _write_errata(report: "Report", folder: Path) -> None:
    pages = report.errata()
    with suppress(OSError):  # the first write then names the cause
        folder.mkdir(parents=True, exist_ok=True)
    for name, page in pages.items():
        write_output(folder / name, page)
