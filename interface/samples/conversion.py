"""From whatever a caller passes to float64 numbers, or a DataError."""

import math
import reprlib
from decimal import Decimal
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from entrofit.parsing.arrays import has_mask
from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import DataError
from entrofit.runtime.samples.errors import EntryError

_FLOAT = np.dtype(np.float64)


def as_vector(name: str, values: ArrayLike) -> NDArray[np.generic]:
    """The values as a one-dimensional array of any type, which may share the caller's memory."""
    if type(values) is np.ndarray and values.ndim == 1:
        return values
    if has_mask(values) and np.iterable(values):  # np.asarray would expose whatever lies under the mask
        index = list(map(has_mask, values)).index(True)
        raise EntryError(name, index, "is masked. Drop that row, or fill in its value.")
    try:
        array = np.asarray(values)
    except (TypeError, ValueError) as error:
        raise DataError(f"{name} is not a flat sequence of numbers. Pass one number per row.") from error
    if array.ndim == 0:
        raise DataError(f"{name} is {reprlib.repr(values)}, not a sequence. Pass a list or an array.")
    if array.ndim > 1:
        raise DataError(f"{name} has shape {array.shape}, but must be one-dimensional. Pass one column.")
    # One string in a list turns every entry into text, which would hide the culprit's position.
    return np.asarray(values, dtype=object) if array.dtype.kind in "USc" else array


def as_floats(name: str, values: ArrayLike, *, booleans: bool = False) -> Floats:
    """A private, contiguous float64 copy of the values."""
    array = as_vector(name, values)
    if array.dtype is _FLOAT:
        return array.copy()  # type: ignore[return-value]
    kind = array.dtype.kind
    if kind in "iu" or (booleans and kind == "b"):
        return array.astype(np.float64)
    if kind == "f":
        with np.errstate(all="ignore"):
            return array.astype(np.float64)
    if kind in "mM":
        raise DataError(f"{name} holds dates or time spans. Convert them to numbers, such as days on test.")
    return np.array([_entry(name, i, value, booleans) for i, value in enumerate(array.tolist())])


def as_number(name: str, value: object) -> float:
    """A single real number that is not NaN."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    number = _real(value)
    if number is None or math.isnan(number):
        raise DataError(f"{name} is {reprlib.repr(value)}. Pass a single real number.")
    return number


def _entry(name: str, index: int, value: object, booleans: bool) -> float:
    if booleans and isinstance(value, bool | np.bool_):
        return float(value)
    number = _real(value)
    if number is None:
        wanted = "True, False, 1 or 0" if booleans else "a real number"
        is_flag = name == "counts" and isinstance(value, bool | np.bool_)
        cure = (
            "Give flags to Sample.right_censored, as failed=." if is_flag else "Convert it, or drop the row."
        )
        raise EntryError(name, index, f"is {reprlib.repr(value)}, not {wanted}. {cure}")
    return number


def _real(value: object) -> float | None:
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, Real | Decimal):
        return None
    try:
        return float(value)
    except (OverflowError, ValueError):
        return None
