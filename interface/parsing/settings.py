"""From `at` and `versus` to settings of the covariates."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from entrofit.parsing.arrays import refuse_mask
from entrofit.parsing.categories import level_name, place_of_level
from entrofit.parsing.columns import matching
from entrofit.parsing.designs import Coding
from entrofit.parsing.spelling import number
from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import DataError, EntrofitError, unknown
from entrofit.runtime.models.coefficients import Coefficients

Given = dict[str, Any]


class Setting(NamedTuple):
    values: dict[str, float | str]
    """By the names in the formulas."""
    columns: Floats
    """The value of each of the design's columns."""


def given_rows(at: object) -> tuple[list[Given], bool]:
    """The rows of a mapping, a frame or a list of mappings, and whether they came as several."""
    if isinstance(at, list | tuple) and at and all(isinstance(row, Mapping) for row in at):
        return [{str(key): value for key, value in row.items()} for row in at], True
    frame: Any = at.collect() if hasattr(type(at), "collect") else at  # type: ignore[attr-defined]
    if not hasattr(frame, "items") and not hasattr(type(frame), "columns"):
        raise EntrofitError(
            f'A setting is a mapping such as {{"celsius": 50}}, or a frame of them, not {at!r}.'
        )
    pairs = frame.items() if hasattr(frame, "items") else ((name, frame[name]) for name in frame.columns)
    cells = {str(name): _cells(name, value) for name, value in pairs}
    sizes = {len(column) for column in cells.values() if column.ndim}
    if len(sizes) > 1 or 0 in sizes or any(column.ndim > 1 for column in cells.values()):
        raise EntrofitError(
            "Give each covariate one value, or a list of values. The lists must have one length."
        )
    rows = range(max(sizes, default=1))
    return [{name: c[i] if c.ndim else c.item() for name, c in cells.items()} for i in rows], bool(sizes)


def _cells(name: object, values: object) -> NDArray[Any]:
    refuse_mask(f"The covariate {name}", values)
    return np.asarray(values, object)


def read_setting(
    coding: Coding, given: Given, others: Sequence[str] | None, defaults: Setting | None = None
) -> Setting:
    """`others` are the further names that may be given, or None for any. They have no effect."""
    keys, values, used = list(given), dict(defaults.values) if defaults else {}, set[int]()
    for name, heading in coding.headings.items():
        exact = [i for i, key in enumerate(keys) if key in (name, heading)]
        # A key that is another column's own name is not this one less its unit.
        found = exact or [i for i in matching(keys, heading) if keys[i] not in coding.headings]
        if len(found) > 1:
            raise EntrofitError(
                f"{' and '.join(repr(keys[i]) for i in found)} both name {heading!r}. Give it once."
            )
        used.update(found)
        if found:
            values[name] = _value(coding, name, given[keys[found[0]]])
    for key in (key for i, key in enumerate(keys) if i not in used):
        if others is not None and not matching(others, key):
            raise DataError(unknown("covariate", key, coding.headings))
    if missing := [name for name in coding.headings if name not in values]:
        raise EntrofitError(
            f"The setting has no value for {', '.join(missing)}. Give one for every covariate."
        )
    columns = {name: np.array([value]) for name, value in values.items()}
    places = {
        name: np.array([place_of_level(name, levels, values[name])]) for name, levels in coding.levels.items()
    }
    return Setting(
        {name: values[name] for name in coding.headings}, coding.evaluated(columns, places, 1)[:, 0]
    )


def _value(coding: Coding, name: str, value: object) -> float | str:
    refuse_mask(f"The covariate {name}", value)
    if name not in coding.levels:
        return number(value, f"The covariate {name}")
    level = coding.levels[name][place_of_level(name, coding.levels[name], value)]
    return float(level) if coding.columns[name].dtype.kind == "f" else level


def extrapolation(coding: Coding, coefficients: Coefficients, setting: Setting) -> str | None:
    """How the setting lies outside the data, if it does."""
    for name, (low, high) in coding.ranges.items():
        if not low <= float(setting.values[name]) <= high:
            given, span = level_name(setting.values[name]), f"from {low:.6g} to {high:.6g}"
            return f"this is an extrapolation, as {name} is {given} and the data have it {span}"
    if coefficients.is_remote(setting.columns):
        return "this is an extrapolation, as the setting is further from the middle of the data than any row"
    return None
