"""entrofit simulate"""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from entrofit.cli.outputs import check_output, write_output
from entrofit.cli.terminal import notices, progress_bar, show

if TYPE_CHECKING:
    from entrofit.studies import StudyResult

_TEXTS = {".csv": "to_csv", ".json": "to_json", ".tex": "to_latex"}
_PICTURES = (".png", ".pdf", ".svg")
_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command()
@click.argument("study", type=_FILE)
@click.option(
    "--output",
    "outputs",
    multiple=True,
    type=_FILE,
    help="Also write a .csv, .json or .tex table, or .png, .pdf or .svg plots.",
)
@click.option("--replicates", type=int, help="In place of the study's own, as for a quick trial.")
@click.option("--workers", type=int, help="By default, all cores.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
@click.option(
    "--checkpoint",
    type=_FILE,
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
    from entrofit.parsing.cache import cache_folder
    from entrofit.studies.fingerprint import fingerprint
    from entrofit.studies.reading import read_study
    from entrofit.studies.running import run_study

    for path in outputs:
        check_output(path, filter(None, (study, checkpoint)), (*_TEXTS, *_PICTURES))
    with notices(), progress_bar("Simulating") as advance:
        plan = read_study(study, {} if replicates is None else {"replicates": replicates})
        saved = checkpoint or cache_folder() / f"study_{fingerprint(plan)[:24]}.checkpoint"
        result = run_study(plan, workers, saved, scheduler, advance)
    if as_json:
        click.echo(result.to_json())
    else:
        show(result)
    for path in outputs:
        write_output(path, _content(result, path.suffix.lower()))
    if checkpoint is None:
        saved.unlink(missing_ok=True)


def _content(result: "StudyResult", suffix: str) -> str | bytes:
    if suffix in _TEXTS:
        return str(getattr(result, _TEXTS[suffix])())
    from entrofit.display.study_plots import overview

    picture = io.BytesIO()
    overview(result.rows).savefig(picture, format=suffix[1:], dpi=130)
    return picture.getvalue()
