"""The options that say how to read DATA, for every command that takes it."""

import re
from collections.abc import Callable, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any, TypeVar

import click

from entrofit.runtime.errors import DataError, EntrofitError

if TYPE_CHECKING:
    from entrofit.samples.sample import Sample

Command = TypeVar("Command", bound=Callable[..., None])
Window = tuple[float | None, float | None]

_READING = {
    "time": ("COLUMN", "The column of times, by heading or position. DATA may be - for standard input."),
    "failed": ("COLUMN[=VALUES]", "The column in which 1, or these values, mark a failure."),
    "censored": ("COLUMN[=VALUES]", "The column in which 1, or these values, mark a survivor."),
    "left_censored": ("COLUMN[=VALUES]", "The column in which 1, or these values, mark an upper limit."),
    "count": ("COLUMN", "The number of units in each row."),
    "removed": ("COLUMN", "The survivors removed at each failure."),
    "inspected": ("COLUMN", "The units inspected once at that time, of which --failed had failed."),
    "lower": ("COLUMN", "The lower ends of intervals."),
    "upper": ("COLUMN", "The upper ends of intervals."),
    "entry": ("COLUMN", "The age at which each unit came under observation."),
    "cause": ("COLUMN", "The cause of each failure, for competing risks."),
    "start": ("COLUMN", "The dates on which lifetimes start."),
    "end": ("COLUMN", "The dates on which they end."),
    "as_of": ("DATE|COLUMN", "The date on which rows with no end date were still working."),
    "unit": ("NAME", "The unit of lifetimes from dates, from seconds to years. By default it is days."),
    "date_order": ("[dmy|mdy|ymd]", "The order of day, month and year, where no date settles it."),
    "ignore": ("COLUMN", "A column to set aside. May be repeated."),
    "sheet": ("NAME", "The sheet of a workbook, by name or position."),
    "decimal": ("[.|,]", "The decimal mark, where the file does not settle it."),
    "encoding": ("NAME", "The text's encoding, such as cp1251. By default it is detected."),
}
_OPTIONS = (
    *(
        click.option(f"--{name.replace('_', '-')}", metavar=metavar, help=text, multiple=name == "ignore")
        for name, (metavar, text) in _READING.items()
    ),
    click.option(
        "--covariates",
        multiple=True,
        metavar="FORMULA",
        help='Terms for a parameter, time or hazard, as in "scale ~ log(volts) + lot". May be repeated.',
    ),
    click.option(
        "--drop-missing", is_flag=True, help="Leave out the rows in which a covariate has no value."
    ),
    click.option(
        "--left-truncation", type=float, metavar="TIME", help="Units that failed before this were never seen."
    ),
    click.option(
        "--right-truncation", type=float, metavar="TIME", help="Units that outlived this were never seen."
    ),
)


def data_options(command: Command) -> Command:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def read_settings(option: str, texts: Sequence[str]) -> list[dict[str, str]] | dict[str, str] | None:
    """From NAME=VALUE pairs. A name that is given twice has both values, crossed with the others'."""
    values: dict[str, list[str]] = {}
    for pair in (pair for text in texts for pair in re.split(r",(?=[^,=]*=)", text)):
        name, equals, value = (part.strip() for part in pair.partition("="))
        if not equals:
            raise EntrofitError(f"{option} takes NAME=VALUE, as in {option} celsius=50, not {pair!r}.")
        values.setdefault(name.strip("`'\""), []).append(value)
    rows = [dict(zip(values, row, strict=True)) for row in product(*values.values())]
    return None if not values else rows[0] if len(rows) == 1 else rows


def load_sample(data: str, options: dict[str, Any]) -> "Sample":
    """Reads DATA, and removes the options that only it uses."""
    from entrofit.readers import read_sample

    taken, window = _take(options)
    return _truncated(read_sample(data, **taken), window)


def load_groups(data: str, by: str, options: dict[str, Any]) -> dict[str, "Sample | DataError"]:
    """The same for each value of the column `by`. A group that cannot be a sample has its error instead."""
    from entrofit.readers import read_groups

    taken, window = _take(options)
    groups = read_groups(data, by, **taken)
    for label, group in groups.items():
        try:
            groups[label] = group if isinstance(group, DataError) else _truncated(group, window)
        except DataError as error:
            groups[label] = error
    return groups


def _take(options: dict[str, Any]) -> tuple[dict[str, Any], Window]:
    taken = {name: options.pop(name, None) for name in (*_READING, "drop_missing")}
    taken["covariates"] = options.get("covariates")
    return taken, (options.pop("left_truncation", None), options.pop("right_truncation", None))


def _truncated(sample: "Sample", window: Window) -> "Sample":
    left, right = window
    if left is None:
        return sample if right is None else sample.truncated(right=right)
    # A unit that entered later than the common time keeps its own entry.
    return sample.truncated(sample.truncation[0].clip(min=left) if sample.truncation else left, right)
