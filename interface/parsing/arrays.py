"""A caller's number, or array of numbers, as SciPy's distributions take them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import EntrofitError

Values = Any  # a float for a number, and an array for an array


def as_array(values: ArrayLike) -> Floats:
    try:
        return np.asarray(values, np.float64)
    except (TypeError, ValueError) as error:
        raise EntrofitError(f"Expected a number or an array of numbers: {error}.") from None
