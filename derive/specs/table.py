"""What the TOML of every kind of specification has in common."""

import math
import re
import tomllib
from collections.abc import Collection, Mapping
from typing import Any

import sympy as sp

from ...runtime.errors import SpecError, unknown
from ..expressions.parameter import DOMAINS, Domain, Parameter
from .typography import plain

Table = Mapping[str, Any]

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,47}")


def load(text: str, fields: Collection[str]) -> Table:
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        cure = ". Put LaTeX in single quotes." * ("Unescaped" in str(error))
        raise SpecError(f"this is not valid TOML: {error}{cure}") from None
    for key in table:
        if key not in fields:
            raise SpecError(unknown("field", key, fields))
    return table


def identifier(value: object, field: str) -> str:
    """Names reach generated source, so they are held to a strict pattern. Greek is spelled out."""
    if not isinstance(value, str) or not _NAME.fullmatch(plain(value)):
        raise SpecError(
            f"{field}: {value!r} is not a name. Use a letter, then up to 47 letters, digits or underscores."
        )
    return plain(value)


def string(table: Table, field: str, default: str | None = None) -> str:
    value = table.get(field, default)
    if value is None:
        raise SpecError(f'{field}: this field is missing. Add {field} = "...".')
    if not isinstance(value, str):
        raise SpecError(f"{field}: expected text in quotes, not {value!r}.")
    return value


def flag(table: Table, field: str, default: bool) -> bool:
    if not isinstance(value := table.get(field, default), bool):
        raise SpecError(f"{field}: expected true or false, with no quotes, not {value!r}.")
    return value


def subtable(table: Table, field: str) -> Table:
    value = table.get(field, {})
    if not isinstance(value, dict):
        raise SpecError(f"{field}: expected a table, with a [{field}] line and then one name = value a line.")
    spelled: dict[str, Any] = {}
    for key, entry in value.items():
        name = plain(key) if _NAME.fullmatch(plain(key)) else key
        if name in spelled:
            raise SpecError(f"{field}: {name} is given twice, in two spellings. Keep one.")
        spelled[name] = entry
    return spelled


def declarations(
    table: Table,
    field: str,
    reserved: Collection[str],
    domains: Collection[str] = DOMAINS,
    dotted: bool = False,
) -> tuple[Parameter, ...]:
    """The names that a table declares, with their domains, in order."""
    declared = subtable(table, field)
    for name in declared:
        # A composite's parameters, which priors and targets declare too, have names such as part1.shape.
        if ".".join(identifier(word, field) for word in (name.split(".") if dotted else [name])) in reserved:
            raise SpecError(f"{field}: {name} is the formula's variable. Choose another name.")
    return tuple(
        Parameter(name, _domain(given, f"{field}.{name}", domains)) for name, given in declared.items()
    )


def _domain(given: object, field: str, names: Collection[str]) -> Domain:
    if not isinstance(given, list) or not field.startswith("parameters"):
        if not isinstance(given, str) or given not in names:
            raise SpecError(f"{field}: {unknown('domain', given, names)}")
        return given
    try:
        low, high = map(float, given)
    except (TypeError, ValueError, OverflowError):
        low = high = math.nan
    if not low < high:
        raise SpecError(
            f"{field}: an interval is two rising numbers, as in [-1, 1] or [1, inf], not {given}."
        )
    return "real" if (low, high) == (-math.inf, math.inf) else (low, high)


def symbols(parameters: tuple[Parameter, ...]) -> dict[str, sp.Expr]:
    return {parameter.name: parameter.symbol for parameter in parameters}
