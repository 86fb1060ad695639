"""A caller's number, or array of numbers, as SciPy's distributions take them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import DataError, EntrofitError

Values = Any  # a float for a number, and an array for an array


def has_mask(values: object, depth: int = 4) -> bool:
    """Whether NumPy's mask hides any entry of an array, which may lie some levels deep in lists."""
    if isinstance(values, list | tuple) and depth:
        may_hide = any(issubclass(kind, list | tuple | np.ndarray) for kind in set(map(type, values)))
        return may_hide and any(has_mask(each, depth - 1) for each in values)
    if type(values) is np.ndarray or not isinstance(values, np.ndarray):  # this spares importing numpy.ma
        return False
    return isinstance(values, np.ma.MaskedArray) and bool(np.any(values.recordmask))


def refuse_mask(what: str, values: object) -> None:
    """`np.asarray` drops a mask, and exposes whatever lies under it."""
    if has_mask(values):
        raise DataError(f"{what} has a masked value. Leave it out, or fill it in.")


def as_array(values: ArrayLike) -> Floats:
    refuse_mask("The array", values)
    try:
        return np.asarray(values, np.float64)
    except (TypeError, ValueError) as error:
        raise EntrofitError(f"Expected a number or an array of numbers: {error}.") from None
