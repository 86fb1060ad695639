"""entrofit simulate"""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from entrofit.cli.outputs import FILE, TABLES, present, table_text
from entrofit.cli.terminal import notices, progress_bar
from entrofit.outputs import check_output

if TYPE_CHECKING:
    from entrofit.studies import StudyResult

_PICTURES = (".png", ".pdf", ".svg")


@click.command()
@click.argument("study", type=FILE)
@click.option(
    "--output",
    "outputs",
    multiple=True,
    type=FILE,
    help="Also write a .csv, .json or .tex table, or .png, .pdf or .svg plots.",
)
@click.option("--replicates", type=int, help="In place of the study's own, as for a quick trial.")
@click.option("--workers", type=int, help="By default, all cores.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
@click.option(
    "--checkpoint",
    type=FILE,
    help="Keep finished work in this file. By default it is in the cache until the study ends.",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def simulate(
    study: Path,
    outputs: Sequence[Path],
    replicates: int | None,
    workers: int | None,
    scheduler: str | None,
    checkpoint: Path | None,
    as_json: bool,
) -> None:
    """Run the Monte Carlo study in the file STUDY. If it is stopped, the same command resumes it.

    \b
    Examples:
      entrofit simulate study.toml
      entrofit simulate study.toml --output table.tex --output mse.png
      entrofit simulate study.toml --scheduler tcp://127.0.0.1:8786
    """
    from entrofit.studies.checkpoint import CachedCheckpoint, Checkpoint
    from entrofit.studies.fingerprint import fingerprint
    from entrofit.studies.reading import read_study
    from entrofit.studies.running import run_study

    for path in outputs:
        check_output(path, filter(None, (study, checkpoint)), (*TABLES, *_PICTURES))
    with notices(), progress_bar("Simulating") as advance:
        plan = read_study(study, {} if replicates is None else {"replicates": replicates})
        key = fingerprint(plan)
        saved = Checkpoint(checkpoint, key) if checkpoint else CachedCheckpoint(key)
        result = run_study(plan, workers, saved, scheduler, advance)
    present(result, as_json, ((path, _content(result, path)) for path in outputs))
    if isinstance(saved, CachedCheckpoint):
        saved.discard()


def _content(result: "StudyResult", path: Path) -> str | bytes:
    if path.suffix.lower() in TABLES:
        return table_text(result, path)
    from entrofit.display.study_plots import overview

    picture = io.BytesIO()
    overview(result.rows).savefig(picture, format=path.suffix.lower()[1:], dpi=130)
    return picture.getvalue()
