"""From pandas and Polars frames, and from Python objects in general, to columns."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from entrofit.readers import limits
from entrofit.readers.table import TEXT, Column, Table, show
from entrofit.runtime.errors import DataError

_SOURCE = "The data frame"
_NULLS = ("MaskedConstant", "NAType", "NaTType", "NoneType")


def is_frame(data: object) -> bool:
    """Goes by behaviour, so that neither library need be imported."""
    return isinstance(data, Mapping) or hasattr(type(data), "columns")


def frame_table(frame: Any) -> Table:
    if hasattr(type(frame), "collect"):
        frame = frame.collect()
    pairs = frame.items() if hasattr(frame, "items") else ((name, frame[name]) for name in frame.columns)
    columns = [_column(name, i, values) for i, (name, values) in enumerate(pairs, 1)]
    sizes = {column.cells.size for column in columns}
    if len(sizes) != 1:
        raise DataError(f"{_SOURCE} needs at least one column, and all of one length.")
    return Table(_SOURCE, columns, np.arange(1, sizes.pop() + 1))


def _column(name: object, position: int, values: Any) -> Column:
    vector = _vector(name, values)
    column = to_column(_heading(name), position, vector)
    is_text = column.is_text and not any(map(_is_number, vector))
    is_category = is_text or type(getattr(values, "dtype", None)).__name__ == "CategoricalDtype"
    return replace(column, is_category=True) if is_category else column


def _is_number(value: object) -> bool:
    return not isinstance(value, str) and _is_real(value) and value == value


def to_column(heading: str, position: int, values: Sequence[object] | np.ndarray[Any, Any]) -> Column:
    """Numbers are not copied, so whatever keeps them must copy them."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        return Column(
            heading, position, values if values.dtype.kind != "f" else np.asarray(values, np.float64)
        )
    if isinstance(values, np.ndarray) and values.dtype.kind == "b":
        return Column(heading, position, np.array(["false", "true"], dtype=TEXT)[values.astype(np.intp)])
    if isinstance(values, np.ndarray) and values.dtype.kind == "M":
        return Column(heading, position, np.where(np.isnat(values), "", values.astype(str)).astype(TEXT))
    if all(_is_real(value) or _is_null(value) for value in values):
        return Column(heading, position, np.array([np.nan if _is_null(v) else v for v in values], np.float64))
    return Column(heading, position, np.array(list(map(_text, values)), dtype=TEXT))


def _heading(name: object) -> str:
    text = show(name[-1] if isinstance(name, tuple) and name else name)
    return "" if text.startswith("Unnamed: ") else text


def _vector(name: object, values: Any) -> np.ndarray[Any, Any]:
    if hasattr(values, "__len__"):
        limits.require(_SOURCE, len(values), limits.MAX_ROWS, "rows")
    if isinstance(values, list | tuple) or np.ma.isMaskedArray(values):
        return np.fromiter(values if isinstance(values, list | tuple) else values.tolist(), object)
    # NumPy would first look for other protocols, which a pandas column is slow to deny.
    array = np.asarray(values.__array__() if hasattr(type(values), "__array__") else values)
    if array.ndim == 0:
        raise DataError(f"{_SOURCE}: {name!r} is a single value, not a column. Give one value per row.")
    return array if array.ndim == 1 else np.fromiter(map(str, array), object)


def _is_real(value: object) -> bool:
    if isinstance(value, float):
        return True
    return isinstance(value, Real | Decimal) and not isinstance(value, bool | np.timedelta64) and _fits(value)


def _fits(value: Any) -> bool:
    return value.is_finite() if isinstance(value, Decimal) else bool(abs(value) < 1e308)


def _is_null(value: object) -> bool:
    return type(value).__name__ in _NULLS or (isinstance(value, str) and not value.strip())


def _text(value: object) -> str:
    """A stored number among text is written with no decimal mark, which then cannot be misread."""
    if isinstance(value, np.timedelta64):
        # NumPy's own spelling would pass for a number with a unit, and the unit is only how it is stored.
        return f"span of {value}"
    text = "" if _is_null(value) else show(value)
    if _is_real(value) and "." in text:
        sign, digits, exponent = Decimal(text).as_tuple()
        return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"
    return text
