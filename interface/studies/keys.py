"""Checks on a study's tables that name the key at fault."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from entrofit.runtime.errors import EntrofitError, StudyError, unknown

Table = Mapping[str, Any]


@contextmanager
def blame(key: str) -> Iterator[None]:
    try:
        yield
    except EntrofitError as error:
        raise StudyError(f"{key}: {error}") from None


def only(table: Table, known: Collection[str]) -> None:
    for key in table:
        if key not in known:
            raise EntrofitError(unknown("key", key, known))


def listed(value: object, kind: type, what: str) -> list[Any]:
    """One value of a kind, or a list of them."""
    values = list(value) if isinstance(value, list | tuple) else [value]
    if value is None:
        raise EntrofitError(f"this key is missing. Give {what}.")
    if not values or not all(isinstance(entry, kind) for entry in values):
        raise EntrofitError(f"expected {what}, or a list of them, not {value!r}.")
    return values


def undotted(value: Any) -> Any:
    """TOML makes a table of a bare key with a dot in it, such as scale.Intercept. This gives back the key."""
    if not isinstance(value, Mapping):
        return value
    tables = (
        {f"{key}.{k}": v for k, v in undotted(entry).items()} if isinstance(entry, Mapping) else {key: entry}
        for key, entry in value.items()
    )
    return {key: entry for table in tables for key, entry in table.items()}
