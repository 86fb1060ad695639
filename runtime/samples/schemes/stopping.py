"""What the schemes share in which all survivors leave when the test stops."""

import math

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import DataError
from entrofit.runtime.samples.errors import require, show
from entrofit.runtime.samples.rows import Rows


def survivors(n: int, failures: int) -> int:
    """How many of the n units on test did not fail."""
    if n < failures:
        raise DataError(f"n is {n}, but there are {failures} failures. n counts every unit put on test.")
    return n - failures


def stopped(failures: Floats, end: float, n: int) -> Rows:
    """The rows of a test of n units that stopped at the time `end`."""
    if math.isinf(end):
        raise DataError(f"limit is {end}. Pass the finite time at which the test stopped.")
    cure = "List only the failures up to the limit; the other units are counted through n."
    require("times", failures, failures <= end, f"which is past the limit {show(end)}. {cure}")
    counts = np.append(np.ones(failures.size), survivors(n, failures.size))
    return Rows(np.append(failures, end), np.append(failures, np.inf), counts)
