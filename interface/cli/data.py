"""The options that say how to read DATA, for every command that takes it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import click

if TYPE_CHECKING:
    from entrofit.runtime.samples import Sample

Command = TypeVar("Command", bound=Callable[..., None])

_OPTIONS = (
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


def load_sample(data: str, options: dict[str, Any]) -> "Sample":
    """Reads DATA, and removes the options that it used."""
    from entrofit.readers import read_sample

    window = options.pop("left_truncation"), options.pop("right_truncation")
    sample = read_sample(data)
    return sample if window == (None, None) else sample.truncated(*window)
