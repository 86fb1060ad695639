"""What a caller can say about a file that does not explain itself."""

from collections.abc import Mapping, Sequence
from typing import TypedDict

from entrofit.runtime.errors import DataError, unknown

ROLES = ("time", "failed", "censored", "removed", "count", "lower", "upper", "entry")


class Options(TypedDict, total=False):
    """A column is named by its heading, or by its position from 1."""

    time: str | int | None
    failed: str | int | None
    censored: str | int | None
    removed: str | int | None
    count: str | int | None
    lower: str | int | None
    upper: str | int | None
    entry: str | int | None
    ignore: str | Sequence[str | int] | None
    sheet: str | int | None
    decimal: str | None
    encoding: str | None


def check(options: Mapping[str, object]) -> None:
    for name in options:
        if name not in Options.__annotations__:
            raise DataError(unknown("option", name, Options.__annotations__))
    for name, value in [*named(options).items(), *(("ignore", entry) for entry in ignored(options))]:
        if not isinstance(value, str | int) or isinstance(value, bool):
            raise DataError(f"{name} takes a column's heading or position, not a {type(value).__name__}.")
    mark = options.get("decimal")
    if not (mark is None or (isinstance(mark, str) and mark in (".", ","))):
        raise DataError(f'decimal is {mark!r}. Pass "." or ",".')


def named(options: Mapping[str, object]) -> dict[str, object]:
    """The column that the caller gave for each role."""
    return {role: options[role] for role in ROLES if options.get(role) is not None}


def ignored(options: Mapping[str, object]) -> list[object]:
    value = options.get("ignore")
    return [] if value is None else list(value) if isinstance(value, list | tuple) else [value]


def spelled(name: str, value: str) -> str:
    """An option in both spellings, as one message serves the command line and Python."""
    word = value if value.replace("=", "").replace("_", "").isalnum() else f'"{value}"'
    return f'--{name} {word} ({name}="{value}")'
