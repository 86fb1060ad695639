"""How a command hands over its result: in files, and then on the screen."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from entrofit.cli.terminal import print_json, show
from entrofit.outputs import write_output

if TYPE_CHECKING:
    from entrofit.results import Result

FILE = click.Path(dir_okay=False, path_type=Path)
TABLES = {".csv": "to_csv", ".json": "to_json", ".tex": "to_latex"}

table_outputs = click.option(
    "--output", "outputs", multiple=True, type=FILE, help="Also write a .csv, .json or .tex table."
)


def table_text(result: "Result", path: Path) -> str:
    return str(getattr(result, TABLES[path.suffix.lower()])())


def present(result: "Result", as_json: bool, files: Iterable[tuple[Path, str | bytes]]) -> None:
    """A closed pipe loses no file, and a full disk does not lose what the screen can show."""
    try:
        for path, content in files:
            write_output(path, content)
    finally:
        if as_json:
            print_json(result.to_dict())
        else:
            show(result)
