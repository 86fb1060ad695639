"""The map between a regression's working coordinates and its unconstrained coefficients, as a kernel.

Either way it is `direct @ w`, with the family's kernel `moved` at `inputs @ w` added to the first entries. It
stands where a plain fit has the family's kernel `coordinates`, and gives first derivatives only.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba import carray

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.numerics import calls
from entrofit.runtime.numerics.calls import COUNT, JET, RECORD_SIZE, RESULTS, floats_at, run
from entrofit.runtime.numerics.intrinsics import keep_compact
from entrofit.runtime.numerics.jit import callback


class Translation(NamedTuple):
    direct: Floats
    inputs: Floats
    """A row for each of the family's parameters, and for the logs of the unit and of the hazard's factor."""

    def kernel(self, moved: Ints) -> Ints:
        """Its record, which is followed by that of `moved` and by the two matrices."""
        head, size = np.zeros(RECORD_SIZE, np.int64), len(self.direct)
        head[calls.ADDRESS] = head[calls.TAILS] = _caller().address
        head[RESULTS], head[COUNT], head[JET] = size * (1 + size), size, len(self.inputs) - 2
        return np.concatenate([head, moved, np.concatenate(self).ravel().view(np.int64)])


def _translate(pointer: Any, theta: Any, ts: Any, uppers: Any, weights: Any, n: int, out: Any) -> None:
    keep_compact()
    records = carray(pointer, (2, RECORD_SIZE))
    size, count = records[0, COUNT], records[0, JET]
    matrices = carray(floats_at(np.int64(records.ctypes.data) + records.size * 8), (size + count + 2, size))
    jets, inputs = carray(out, (size, 1 + size)), matrices[size:]
    point, moved = np.empty(count + 3), np.empty((count, records[1, RESULTS] // count))
    for v in range(count + 2):
        point[v] = theta[size + 1] if v == count else 0.0
        for j in range(size):
            point[v] += inputs[v, j] * theta[j] if inputs[v, j] else 0.0
    point[count + 2] = theta[size]
    run(records[1], point, point, point, point, 0, moved)
    for i in range(size):
        jets[i, 0] = moved[i, 0] if i < count else 0.0
        for j in range(size):
            jets[i, 0] += matrices[i, j] * theta[j] if matrices[i, j] else 0.0
            jets[i, 1 + j] = matrices[i, j]
            for v in range(count + 2 if i < count else 0):
                jets[i, 1 + j] += moved[i, 1 + v] * inputs[v, j] if inputs[v, j] else 0.0


@cache
def _caller() -> Any:
    return callback(_translate, calls.KERNEL_WITH_TAILS)
