"""What a caller can say about a file that does not explain itself."""

import json
from collections.abc import Mapping, Sequence
from datetime import date
from typing import TypedDict

from entrofit.readers.dates import ORDERS
from entrofit.readers.units import SECONDS, time_unit
from entrofit.runtime.errors import DataError, unknown

ROLES = (
    "time",
    "failed",
    "censored",
    "left_censored",
    "removed",
    "count",
    "inspected",
    "lower",
    "upper",
    "entry",
    "start",
    "end",
)


class Options(TypedDict, total=False):
    """A column is named by its heading, or by its position from 1."""

    time: str | int | None
    failed: str | int | None
    censored: str | int | None
    left_censored: str | int | None
    removed: str | int | None
    count: str | int | None
    inspected: str | int | None
    lower: str | int | None
    upper: str | int | None
    entry: str | int | None
    start: str | int | None
    end: str | int | None
    cause: str | int | None
    covariates: str | Sequence[str] | None
    drop_missing: bool | None
    as_of: str | int | date | None
    unit: str | None
    date_order: str | None
    ignore: str | Sequence[str | int] | None
    sheet: str | int | None
    decimal: str | None
    encoding: str | None


def check(options: Mapping[str, object]) -> None:
    for name in options:
        if name not in Options.__annotations__:
            raise DataError(unknown("option", name, Options.__annotations__))
    for name, value in [
        *named(options).items(),
        *(("cause", c) for c in [options.get("cause")] if c is not None),
        *(("ignore", entry) for entry in ignored(options)),
    ]:
        if not isinstance(value, str | int) or isinstance(value, bool):
            raise DataError(f"{name} takes a column's heading or position, not a {type(value).__name__}.")
    if not isinstance(options.get("drop_missing"), bool | None):
        raise DataError(f"drop_missing is {options['drop_missing']!r}. Pass True or False.")
    for name, choices in (("decimal", (".", ",")), ("date_order", ORDERS)):
        value = options.get(name)
        if not (value is None or (isinstance(value, str) and value in choices)):
            listed = " or ".join(f'"{choice}"' for choice in choices)
            raise DataError(f"{name} is {value!r}. Pass {listed}.")
    if options.get("unit") is not None and time_unit(options["unit"]) is None:
        raise DataError(unknown("unit", options["unit"], SECONDS))


def named(options: Mapping[str, object]) -> dict[str, object]:
    """The column that the caller gave for each role."""
    return {role: options[role] for role in ROLES if options.get(role) is not None}


def ignored(options: Mapping[str, object]) -> list[object]:
    value = options.get("ignore")
    return [] if value is None else list(value) if isinstance(value, list | tuple) else [value]


def spelled(name: str, value: str) -> str:
    """An option in both spellings, as one message serves the command line and Python."""
    return together(**{name: value})


def together(**options: str) -> str:
    """Options that must be passed together, in both spellings."""
    flags = [f"--{name.replace('_', '-')} {_for_a_shell(value)}" for name, value in options.items()]
    keywords = [f"{name}={json.dumps(value, ensure_ascii=False)}" for name, value in options.items()]
    return f"{' '.join(flags)} ({', '.join(keywords)})"


def _for_a_shell(value: str) -> str:
    is_plain = value.replace("=", "").replace("_", "").isalnum()
    return value if is_plain else json.dumps(value, ensure_ascii=False)
