"""Arrays at addresses, for Python that stands where machine code passes pointers."""

import ctypes
import sys
from typing import Any

import numpy as np

# All of memory as one buffer. It starts at 1, since no buffer may start at 0.
_MEMORY = memoryview((ctypes.c_char * (sys.maxsize // 2)).from_address(1))


class Pointer:
    """It has no length, so each index reaches as far as it needs to."""

    __slots__ = ("address", "dtype")

    def __init__(self, address: int, dtype: Any = np.float64) -> None:
        self.address, self.dtype = address, dtype

    def __getitem__(self, at: Any) -> Any:
        return self._reaching(at)[at]

    def __setitem__(self, at: Any, value: Any) -> None:
        self._reaching(at)[at] = value

    def _reaching(self, at: Any) -> Any:
        return array_at(self, 1 + (at[-1] if isinstance(at, np.ndarray) else at))


def address_of(start: Any) -> int:
    return int(start.address if isinstance(start, Pointer) else start.ctypes.data)


def array_at(start: Any, shape: Any) -> Any:
    """An array that begins where a pointer or another array does."""
    return np.ndarray(shape, start.dtype, _MEMORY, max(address_of(start) - 1, 0))


# Until it has freed one large block, glibc returns every mid-sized one to the system. Fetching those pages
# again would be a quarter of a study's time. This block is never touched, so it costs nothing.
np.empty(30 << 20, np.uint8)
