"""Functions that Python calls, and that run as Python themselves until they are worth compiling."""

from collections.abc import Callable, Iterator
from functools import update_wrapper
from typing import Any

import numpy as np

from entrofit.runtime.execution.plain import as_python
from entrofit.runtime.execution.policy import DRIVER_BUDGET, Account, Done, mode
from entrofit.runtime.execution.routines import raise_any, raised


def driver(source: Any, machine_code: Any, is_cached: Callable[[], bool], is_scalar: bool = False) -> Any:
    """`machine_code` compiles on its first call. A scalar function is called for each row, loop or not."""
    account, is_compiled = Account(DRIVER_BUDGET, not is_scalar), None

    def run(*arguments: Any) -> Any:
        nonlocal is_compiled
        mode.calls += not is_scalar
        if not is_compiled or mode.never:
            if is_compiled is None and not mode.never:
                is_compiled = is_cached()
            if (mode.never or not is_compiled) and (done := _attempt(account, source, arguments)):
                return _unboxed(done.result)
            is_compiled = True
        try:
            return machine_code(*arguments)
        finally:
            if raised:
                raise_any()

    return update_wrapper(run, source)


def _attempt(account: Account, source: Any, arguments: tuple[Any, ...]) -> Done | None:
    """Drivers work in place, so an attempt that is given up puts its arrays back as they were."""
    arrays = list(_arrays(arguments))
    if not account.can_afford(1 + sum(array.size for array in arrays)):
        return None
    kept = [(array, array.copy()) for array in arrays if array.flags.writeable]
    # Python's own floats raise an error where NumPy's, like machine code, overflow to infinity.
    boxed = tuple(np.float64(each) if type(each) is float else each for each in arguments)
    if done := account.attempt(as_python(source), boxed):
        return done
    for array, copy in kept:
        array[...] = copy
    return None


def _arrays(arguments: tuple[Any, ...]) -> Iterator[Any]:
    for argument in arguments:
        if isinstance(argument, np.ndarray):
            yield argument
        elif isinstance(argument, tuple):
            yield from _arrays(argument)


def _unboxed(result: Any) -> Any:
    """Machine code returns Python's own numbers."""
    if type(result) is tuple:
        return tuple(map(_unboxed, result))
    return result.item() if isinstance(result, np.generic) else result


def for_each_row(function: Callable[..., Any]) -> Callable[..., Any]:
    """A scalar function for a kernel that has its rows as arrays. Any argument or result may be a tuple."""

    def mapped(*arguments: Any) -> Any:
        if (column := next(_arrays(arguments), None)) is None:
            found = np.array(function(*arguments))
        else:
            Account.charge(len(column) // 8)
            rows = zip(*(_rows(argument, len(column)) for argument in arguments), strict=True)
            found = np.array([function(*row) for row in rows]).T
        return tuple(found) if found.ndim > (column is not None) else found[()]

    return mapped


def _rows(argument: Any, count: int) -> Any:
    if isinstance(argument, tuple):
        return zip(*(_rows(part, count) for part in argument), strict=True)
    return argument if isinstance(argument, np.ndarray) else [argument] * count
