"""The error for one bad value in a sample."""

import math

import numpy as np

from entrofit.runtime.arrays import Flags, Floats
from entrofit.runtime.errors import DataError


class EntryError(DataError):
    """One entry of an argument is bad. The parts are kept, so that a file reader can name its cell."""

    def __init__(self, argument: str, index: int, problem: str) -> None:
        super().__init__(argument, index, problem)
        self.argument = argument
        self.index = index
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.argument}[{self.index}] {self.problem}"


def require(name: str, values: Floats, good: Flags, complaint: str) -> None:
    """Refuses the first entry that is not good."""
    if np.count_nonzero(good) != good.size:
        index = int(good.argmin())
        raise EntryError(name, index, f"is {show(values[index])}, {complaint}")


def show(value: float) -> str:
    return "NaN" if math.isnan(value) else repr(float(value)).removesuffix(".0")
