"""A claims file, read from TOML. Its formulas stay text until a worker checks them."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any, TypeVar

from ...runtime.errors import SpecError, unknown
from ..specs import table as toml
from ..specs.table import Table

_T = TypeVar("_T")

FINITE = "finite"
"""Stands for the printed formula where a paper says only that a quantity is finite."""
SAMPLES = ("complete", "progressive")
_TABLES = ("symbols", "constants", "definitions", "coordinates", "data", "example", "claim")
_FIELDS = ("source", "model", "sample", "note", "omitted", *_TABLES)
_CLAIM_FIELDS = {
    "formula": (
        "truth",
        "printed",
        "latex",
        "finite",
        "defines",
        "via",
        "up_to",
        "over",
        "constants",
        "sample",
        "doubt",
    ),
    "number": ("truth", "value", "data", "at", "paper", "guess", "tolerance"),
    "scheme": ("removed", "n"),
    "sample": ("sample_of", "data"),
}
_FREEDOMS = ("constant", "factor", "omissions")
_KINDS = {"removed": "scheme", "sample_of": "sample", "value": "number"}
_REQUEST_FIELDS = (
    "target",
    "model",
    "fixed",
    "prior",
    "method",
    "loss",
    "interval",
    "level",
    "information",
    "part",
)
_DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?")

Request = Mapping[str, Any]
"""An estimate to ask of the estimation API."""


@dataclass(frozen=True)
class Range:
    """An end that is text is a formula in the other variables."""

    low: float | str
    high: float | str
    integer: bool = False
    assumed: bool = False
    """Whether it only limits the points that are tested, and is no part of what is claimed."""

    @property
    def is_bounded(self) -> bool:
        return self.low != -math.inf and self.high != math.inf


@dataclass(frozen=True)
class Data:
    times: tuple[float, ...]
    removed: tuple[int, ...]


@dataclass(frozen=True)
class Setting:
    """Where a number is computed: at the fit to some data, and at given values."""

    data: str | None
    at: Mapping[str, float]


@dataclass(frozen=True)
class Formula:
    label: str
    note: str
    truth: str
    printed: str
    defines: str = ""
    via: str = ""
    up_to: str = ""
    over: tuple[str, ...] = ()
    constants: Mapping[str, Range] = field(default_factory=dict)
    sample: str = ""
    """The kind of sample, if it is not the file's."""
    latex: str = ""
    others: tuple[str, ...] = ()
    """Other ways to read the printed formula."""
    doubt: str = ""
    """Why the claim may not be what the author meant. It is then undecided where it would be refuted."""
    line: int | None = None


@dataclass(frozen=True)
class Number:
    label: str
    note: str
    truth: str | Request
    printed: str
    setting: Setting
    paper: str | Request | None
    guess: str
    tolerance: float | None


@dataclass(frozen=True)
class Scheme:
    label: str
    note: str
    removed: tuple[int, ...]
    n: int


@dataclass(frozen=True)
class Subsample:
    """A censored sample that is said to come from a complete one."""

    label: str
    note: str
    data: str
    sample_of: str


@dataclass(frozen=True)
class Malformed:
    label: str
    cause: str
    defines: str


Claim = Formula | Number | Scheme | Subsample | Malformed


@dataclass(frozen=True)
class ClaimsFile:
    source: str
    model: str
    progressive: bool
    symbols: Mapping[str, str]
    constants: Mapping[str, Range]
    definitions: Mapping[str, str]
    coordinates: Mapping[str, str]
    data: Mapping[str, Data]
    example: Setting | None
    claims: tuple[Claim, ...]
    note: str
    omitted: tuple[str, ...]


def bundled_papers() -> dict[str, str]:
    """The text of each bundled claims file, by name."""
    paths = sorted((files("entrofit.derive") / "papers").iterdir(), key=lambda path: path.name)
    return {p.name.removesuffix(".toml"): p.read_text("utf-8") for p in paths if p.name.endswith(".toml")}


def read_claims(text: str) -> ClaimsFile:
    table = toml.load(text, _FIELDS)
    sample = sample_kind(table.get("sample", "complete"))
    entries = table.get("claim")
    if not isinstance(entries, list) or not entries:
        raise SpecError("There is no claim. Start each with a [[claim]] line, then label, truth and printed.")
    data = _each(table, "data", _data)
    return ClaimsFile(
        source=toml.string(table, "source", ""),
        model=toml.string(table, "model"),
        progressive=sample == "progressive",
        symbols=_each(table, "symbols", _formula),
        constants=_each(table, "constants", _range),
        definitions=_each(table, "definitions", _formula),
        coordinates=_each(table, "coordinates", _formula),
        data=data,
        example=_setting(toml.subtable(table, "example"), data) if "example" in table else None,
        claims=tuple(_claim(entry, position, data) for position, entry in enumerate(entries, 1)),
        note=toml.string(table, "note", ""),
        omitted=_list(table.get("omitted", []), "omitted", _formula),
    )


def sample_kind(value: object) -> str:
    if value not in SAMPLES:
        raise SpecError(unknown("sample", value, SAMPLES))
    return str(value)


def _claim(entry: object, position: int, data: Collection[str]) -> Claim:
    table = entry if isinstance(entry, dict) else {}
    label = str(table.get("label", f"claim {position}"))
    kind = next((kind for key, kind in _KINDS.items() if key in table), "formula")
    try:
        _check_fields(table, ("label", "note", *_CLAIM_FIELDS[kind]))
        note = toml.string(table, "note", "")
        if kind == "scheme":
            return Scheme(
                label, note, _list(table["removed"], "removed", _count), _count(table.get("n"), "n")
            )
        if kind == "sample":
            return Subsample(label, note, *(_data_name(table, key, data) for key in ("data", "sample_of")))
        return (
            _number_claim(label, note, table, data)
            if kind == "number"
            else _formula_claim(label, note, table)
        )
    except SpecError as error:
        return Malformed(label, str(error), str(table.get("defines", "")))


def _formula_claim(label: str, note: str, table: Table) -> Formula:
    up_to = toml.string(table, "up_to", "")
    if up_to not in ("", *_FREEDOMS):
        raise SpecError(unknown("up_to", up_to, _FREEDOMS))
    printed, *others = _printed(table)
    return Formula(
        label,
        note,
        _formula(table.get("truth"), "truth"),
        printed,
        toml.identifier(table["defines"], "defines") if "defines" in table else "",
        _formula(table.get("via", ""), "via"),
        up_to,
        _list(table.get("over", []), "over", toml.identifier),
        _each(table, "constants", _range),
        sample_kind(table["sample"]) if "sample" in table else "",
        toml.string(table, "latex", ""),
        tuple(others),
        toml.string(table, "doubt", ""),
    )


def _printed(table: Table) -> tuple[str, ...]:
    """Every reading. That of `latex` waits until the model's names are known."""
    if len({"printed", "latex", "finite"} & table.keys()) > 1:
        raise SpecError("Give only one of printed, latex and finite.")
    if "finite" in table:
        if not isinstance(table["finite"], bool):
            raise SpecError("finite: expected true or false.")
        return (FINITE if table["finite"] else "inf",)
    value = table.get("printed", "" if table.get("latex") else None)
    return _list(value if isinstance(value, list) and value else [value], "printed", _formula)


def _number_claim(label: str, note: str, table: Table, data: Collection[str]) -> Number:
    if not isinstance(table["value"], str) or not _DECIMAL.fullmatch(table["value"]):
        raise SpecError('value: put the number in quotes, as in "5.30", which keeps its printed digits.')
    setting = _setting(table, data)
    return Number(
        label,
        note,
        _route(table.get("truth"), "truth", setting),
        table["value"],
        setting,
        _route(table["paper"], "paper", setting) if "paper" in table else None,
        toml.string(table, "guess", ""),
        abs(_real(table["tolerance"], "tolerance")) if "tolerance" in table else None,
    )


def _route(value: object, name: str, setting: Setting) -> str | Request:
    if not isinstance(value, dict):
        return _formula(value, name)
    _check_fields(value, _REQUEST_FIELDS)
    if setting.data is None:
        raise SpecError(f'{name}: an estimate needs data. Add data = "...", the name of a [data] table.')
    return value


def _setting(table: Table, data: Collection[str]) -> Setting:
    return Setting(_data_name(table, "data", data) if "data" in table else None, _each(table, "at", _real))


def _data_name(table: Table, key: str, data: Collection[str]) -> str:
    if (name := toml.string(table, key)) not in data:
        raise SpecError(unknown("data", name, data))
    return name


def _data(value: object, name: str) -> Data:
    if not isinstance(value, dict):
        raise SpecError(f"{name}: expected a table with times, and optionally removed.")
    _check_fields(value, ("times", "removed"))
    times = _list(value.get("times"), f"{name}.times", _real)
    removed = _list(value.get("removed", [0] * len(times)), f"{name}.removed", _count)
    if len(removed) != len(times):
        raise SpecError(f"{name}: there are {len(times)} times and {len(removed)} removals. Give one each.")
    return Data(times, removed)


def _range(value: object, name: str) -> Range:
    kind = next(iter(value)) if isinstance(value, dict) and set(value) in ({"integers"}, {"assumed"}) else ""
    ends = value[kind] if isinstance(value, dict) and kind else value
    ends = [_end(end) for end in ends] if isinstance(ends, list) else [ends, ends]
    is_number = not isinstance(value, list | dict) and _is_real(value)
    if not is_number and not (isinstance(value, list | dict) and _are_ends(ends)):
        raise SpecError(f'{name}: expected a range, as in [1.1, 3], [0, "rate"] or {{ integers = [1, 5] }}.')
    return Range(ends[0], ends[1], kind == "integers", kind == "assumed")


def _end(value: object) -> object:
    is_number = isinstance(value, str) and (_DECIMAL.fullmatch(value) or value.lstrip("+-") == "inf")
    return float(str(value)) if is_number else value


def _are_ends(ends: list[Any]) -> bool:
    if len(ends) != 2:
        return False
    low, high = ends
    if not all(
        isinstance(e, str) or _is_real(e) or e == far for e, far in ((low, -math.inf), (high, math.inf))
    ):
        return False
    return low != high if isinstance(low, str) or isinstance(high, str) else bool(low <= high)


def _formula(value: object, name: str) -> str:
    if value is None:
        raise SpecError(f'{name}: this field is missing. Add {name} = "...".')
    if not isinstance(value, str) and not _is_real(value):
        raise SpecError(f"{name}: expected text in quotes, not {value!r}.")
    return " ".join(str(value).split())


def _is_real(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300


def _real(value: Any, name: str) -> float:
    if not _is_real(value):
        raise SpecError(f"{name}: expected a finite number, not {value!r}.")
    return float(value)


def _count(value: Any, name: str) -> int:
    if not _is_real(value) or value < 0 or value != math.floor(value):
        raise SpecError(f"{name}: expected a whole number, 0 or more, not {value!r}.")
    return int(value)


def _list(value: object, name: str, read: Callable[[Any, str], _T]) -> tuple[_T, ...]:
    if not isinstance(value, list):
        raise SpecError(f"{name}: expected a list in square brackets, not {value!r}.")
    return tuple(read(item, name) for item in value)


def _each(table: Table, name: str, read: Callable[[Any, str], _T]) -> dict[str, _T]:
    return {key: read(value, f"{name}.{key}") for key, value in toml.subtable(table, name).items()}


def _check_fields(table: Table, fields: Collection[str]) -> None:
    for key in table:
        if key not in fields:
            raise SpecError(unknown("field", key, fields))
