"""What each argument of a sample must satisfy.

Good input costs one or two array passes. The position and the message are worked out on failure only.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from entrofit.parsing.arrays import has_mask
from entrofit.parsing.categories import level_name
from entrofit.runtime.arrays import Flags, Floats, Labels
from entrofit.runtime.errors import DataError
from entrofit.runtime.samples.errors import EntryError, require, show
from entrofit.runtime.samples.lifetimes import MAX_COUNT
from entrofit.samples.conversion import as_floats, as_number, as_vector

_BOOL = np.dtype(np.bool_)


def times(values: ArrayLike, *, allow_empty: bool = False) -> Floats:
    """Finite times, of either sign: the support is the model's business."""
    array = as_floats("times", values)
    if not (array.size or allow_empty):
        raise DataError("The sample is empty. Give at least one time.")
    finite = np.isfinite(array)
    if np.count_nonzero(finite) != array.size:
        require("times", array, ~np.isnan(array), "which is a missing value. Drop that row, or fill it in.")
        require(
            "times",
            array,
            finite,
            "but a time must be finite. Record a unit that never failed as censored when it was last seen.",
        )
    return array


def ordered_times(values: ArrayLike) -> Floats:
    """Failure times in the order they happened. Sorting them here would misplace the removals."""
    array = times(values)
    in_order = np.concatenate(([True], array[1:] >= array[:-1]))
    cure = "List the failures in increasing order, each with its own removals."
    require("times", array, in_order, f"which is earlier than the failure before it. {cure}")
    return array


def positive_count(name: str, value: object, meaning: str = "") -> int:
    number = as_number(name, value)
    if not (1 <= number < MAX_COUNT and number.is_integer()):
        raise DataError(f"{name} is {show(number)}. Pass {meaning}a whole number from 1 up.")
    return int(number)


def bounds(lower: ArrayLike, upper: ArrayLike) -> tuple[Floats, Floats]:
    """The ends of intervals, each of which has a finite end and lower <= upper."""
    low, high = as_floats("lower", lower), as_floats("upper", upper)
    _same_length("upper", high.size, low.size)
    if not low.size:
        raise DataError("The sample is empty. Give at least one interval.")
    require("lower", low, low < np.inf, "but must be a finite time, or -inf for an open end.")
    require("upper", high, high > -np.inf, "but must be a finite time, or inf for an open end.")
    require("lower", low, low <= high, "which is above its upper end. Swap or correct the two.")
    informative = np.isfinite(low) | np.isfinite(high)
    require("lower", low, informative, "and the upper end is open too, which says nothing. Drop that row.")
    return low, high


def window(lower: Floats, upper: Floats, left: ArrayLike, right: ArrayLike) -> tuple[Floats, Floats]:
    """Truncation times, between which every row could have been seen."""
    ends = [_window_end(name, end, lower.size) for name, end in (("left", left), ("right", right))]
    low, high = (end.copy() for end in np.broadcast_arrays(*ends))
    exact, survived = lower == upper, upper == np.inf
    cure = "Check the truncation times, which must enclose every observation."
    lefts, rights = np.broadcast_to(low, lower.shape), np.broadcast_to(high, lower.shape)
    require("left", lefts, lefts < rights, f"which is not below the right end. {cure}")
    seen = np.where(exact | survived, lefts <= lower, lefts < upper)
    require("left", lefts, seen, f"which is after the time in that row. {cure}")
    seen = np.where(exact, rights >= upper, rights > lower)
    require("right", rights, seen, f"which is before that unit could have failed. {cure}")
    return low, high


def _window_end(name: str, end: ArrayLike, rows: int) -> Floats:
    array = as_floats(name, end) if hasattr(end, "__len__") else np.array([as_number(name, end)])
    if array.size != 1:
        _same_length(name, array.size, rows)
    require(name, array, ~np.isnan(array), "which is a missing value. Use -inf or inf for no truncation.")
    return array


def failure_flags(failed: ArrayLike | None, censored: ArrayLike | None, rows: int) -> Flags:
    """Which rows are failures, from exactly one of the two ways of saying so."""
    if censored is None and failed is not None:
        return _flags("failed", failed, rows)
    if failed is None and censored is not None:
        return ~_flags("censored", censored, rows)
    raise DataError(
        "Pass exactly one of failed= (1 marks a failure) and censored= (1 marks a censored unit)."
    )


def units(name: str, values: ArrayLike, rows: int) -> Floats:
    """A whole, non-negative number of units for each row."""
    array = as_floats(name, values)
    _same_length(name, array.size, rows)
    whole = (array >= 0) & (array < MAX_COUNT) & (array == np.floor(array))
    require(name, array, whole, "but counts units. Give a whole number, 0 or more and below 2^53.")
    return array


def removals(name: str, values: ArrayLike, failures: int, n: object) -> tuple[int, ...]:
    """The units removed at each failure. With the failures they must add up to n, if that is given."""
    array = units(name, values, failures)
    removed = int(array.sum())
    if n is not None and (total := units_on_test(n)) != failures + removed:
        raise DataError(
            f"The {failures} failures and {removed} removals add up to {failures + removed} units, "
            f"but n is {total}. Correct {name} or n."
        )
    return tuple(array.astype(np.int64).tolist())


def units_on_test(n: object) -> int:
    return positive_count("n", n, "the number of units on test, ")


def _flags(name: str, values: ArrayLike, rows: int) -> Flags:
    array = as_vector(name, values)
    _same_length(name, array.size, rows)
    if array.dtype is _BOOL:
        return array  # type: ignore[return-value]
    numbers = array if array.dtype.kind in "iuf" else as_floats(name, array, booleans=True)
    ones: Flags = numbers == 1
    if np.count_nonzero(ones) != np.count_nonzero(numbers):
        cure = f"Recode it so that 1 means {name} and 0 means not."
        require(name, numbers.astype(np.float64), ones | (numbers == 0), f"but a flag is 0 or 1. {cure}")
    return ones


def _same_length(name: str, length: int, rows: int) -> None:
    if length != rows:
        raise DataError(
            f"{name} has length {length}, but the sample has {rows} rows. Give one entry per row."
        )


def causes(given: Any, has_failed: Flags) -> Labels:
    """One label for each row, from one for each row or for each that has failed."""
    values = np.asarray(given, object)
    if has_mask(given) and values.ndim == 1:
        values = np.where(list(map(has_mask, given)), np.array(None), values)
    if values.ndim != 1 or len(values) not in (len(has_failed), has_failed.sum()):
        raise DataError(
            f"Give a cause for each of the sample's {len(has_failed)} rows, or for the {has_failed.sum()} "
            f"that failed, and not {values.size}."
        )
    texts = (f"{value:g}" if isinstance(value, float) else str(value).strip() for value in values)
    labels = np.array(["" if text in ("None", "nan", "<NA>") else text for text in texts], np.str_)
    found = np.zeros(len(has_failed), labels.dtype)
    found[has_failed] = labels[has_failed] if len(labels) == len(found) else labels
    found.setflags(write=False)
    return found


def covariates(given: Any, rows: int) -> dict[str, NDArray[Any]]:
    """Private copies, each of numbers or of text."""
    if not hasattr(given, "items") and not hasattr(type(given), "columns"):
        raise DataError('Give the covariates by name, as in {"celsius": [150, 170]}, or as a data frame.')
    pairs = given.items() if hasattr(given, "items") else ((name, given[name]) for name in given.columns)
    return {str(name): _covariate(str(name), values, rows) for name, values in pairs}


def _covariate(name: str, values: Any, rows: int) -> NDArray[Any]:
    array = as_vector(name, values)
    if len(array) != rows:
        raise DataError(
            f"The covariate {name} has {len(array)} values, and the sample has {rows} rows. Give one for "
            "each."
        )
    is_category = type(getattr(values, "dtype", None)).__name__ == "CategoricalDtype"
    if (
        is_category
        or array.dtype.kind in "bTU"
        or (array.dtype.kind == "O" and any(isinstance(v, str | bool) for v in array))
    ):
        found: NDArray[Any] = np.array([level_name(value) for value in array.tolist()], np.str_)
        is_missing = (found == "") | np.array(
            [v is None or repr(v) in ("nan", "<NA>") for v in array.tolist()]
        )
    else:
        is_missing = ~np.isfinite(found := as_floats(name, array))
    if is_missing.any():
        raise EntryError(name, int(is_missing.argmax()), "has no usable value. Fill it in, or drop that row.")
    return found
