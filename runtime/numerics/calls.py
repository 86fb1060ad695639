"""Calls a kernel by its address.

Passing a jitted function as an argument would recompile every driver for every family, and defeat
Numba's cache. A kernel is instead a record of integers, whose fields are named below.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import carray, types
from numba.extending import intrinsic

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.execution.memory import Pointer, array_at
from entrofit.runtime.execution.plain import stand_in
from entrofit.runtime.execution.routines import call_routine
from entrofit.runtime.numerics.jit import compiled, expanded

# Where a family's tails have no closed form, the routine at TAILS integrates them and then calls the
# kernel. Only that routine reads the later fields. Other routines wrap a kernel in the same way.
ADDRESS, RESULTS, TAILS, PER_ROW, COUNT, ENDS, JET, SLOT, GUIDE, INTEGRAND, IS_DENSITY, ON_LINE = range(12)
# The kernel that gives the t of a support which moves, from that of a row.
PLACE = 12
# The kernel that gives the places at which an integral is split, if there is one, and how many it gives.
CENTRES, CENTRE_COUNT, RECORD_SIZE = 13, 14, 15

_DOUBLES = types.CPointer(types.float64)
KERNEL = types.void(_DOUBLES, _DOUBLES, _DOUBLES, _DOUBLES, types.int64, _DOUBLES)
KERNEL_WITH_TAILS = types.void(types.CPointer(types.int64), *KERNEL.args)


def _call(typing_context: Any, address: Any, arguments: Any) -> Any:
    """Calls the C function whose address is in a cell. Arrays must be contiguous, and go as pointers."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        passed = [builder.extract_value(values[1], i) for i in range(len(arguments))]
        for i, kind in enumerate(arguments):
            if isinstance(kind, types.Array):
                passed[i] = context.make_array(kind)(context, builder, passed[i]).data
        function = ir.FunctionType(ir.VoidType(), [value.type for value in passed])
        builder.call(builder.load(builder.inttoptr(values[0], function.as_pointer().as_pointer())), passed)

    if any(isinstance(kind, types.Array) and kind.layout != "C" for kind in arguments):
        return None
    return types.void(types.int64, arguments), emit


def _pointing_to(kind: Any) -> Any:
    def convert(typing_context: Any, address: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.inttoptr(values[0], context.get_value_type(signature.return_type))

        return types.CPointer(kind)(types.int64), emit

    return stand_in(intrinsic(convert), lambda address: Pointer(address, np.dtype(kind.name)))


call: Any = stand_in(intrinsic(_call), call_routine)
stand_in(carray, array_at)
# A pointer from an address in a record, for `numba.carray`.
floats_at, ints_at = _pointing_to(types.float64), _pointing_to(types.int64)


@expanded
def run(kernel: Ints, theta: Floats, t: Floats, upper: Floats, weights: Floats, n: int, out: Floats) -> None:
    if kernel[TAILS]:
        call(kernel[TAILS], (kernel, theta, t, upper, weights, n, out))
    else:
        call(kernel[ADDRESS], (theta, t, upper, weights, n, out))


@compiled
def run_each(kernel: Ints, thetas: Floats, ts: Floats) -> Floats:
    """A kernel's results for each row of `thetas`, at the matching single row of `ts`."""
    out = np.empty((len(thetas), kernel[RESULTS]))
    one = np.empty(1)
    one[0] = 1.0  # np.ones would double the time to compile this
    for i in range(len(thetas)):
        run(kernel, thetas[i], ts[i:], one, one, 1, out[i])
    return out


@compiled
def run_map(kernel: Ints, thetas: Floats, ts: Floats) -> Floats:
    """A kernel's value at each entry of `ts`, whose rows match those of `thetas`."""
    out = np.empty(ts.shape)
    for i in range(len(ts)):
        run(kernel, thetas[i], ts[i], ts[i], ts[i], ts.shape[1], out[i])
    return out
