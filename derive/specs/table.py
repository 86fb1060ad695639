"""What the TOML of every kind of specification has in common."""

import re
import tomllib
from collections.abc import Collection, Mapping
from typing import Any

import sympy as sp

from ...runtime.errors import SpecError, unknown
from ..expressions.parameter import DOMAINS, Parameter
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
    table: Table, field: str, reserved: Collection[str], domains: Collection[str] = DOMAINS
) -> tuple[Parameter, ...]:
    """The names that a table declares, with their domains, in order."""
    declared = subtable(table, field)
    for name, domain in declared.items():
        if identifier(name, field) in reserved:
            raise SpecError(f"{field}: {name} is the formula's variable. Choose another name.")
        if not isinstance(domain, str) or domain not in domains:
            raise SpecError(f"{field}.{name}: {unknown('domain', domain, domains)}")
    return tuple(Parameter(name, domain) for name, domain in declared.items())


def symbols(parameters: tuple[Parameter, ...]) -> dict[str, sp.Expr]:
    return {parameter.name: parameter.symbol for parameter in parameters}
