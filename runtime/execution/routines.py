"""Functions that are called by address, as kernels are, whether they are Python or machine code.

An address is that of a cell, which holds the code's own. So every record that names a routine follows it when
it is compiled. Until then the cell leads back into Python.
"""

import ctypes
import sys
import threading
from collections.abc import Callable
from functools import cache
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from entrofit.runtime.execution.memory import Pointer, address_of
from entrofit.runtime.execution.plain import as_python
from entrofit.runtime.execution.policy import DRIVER_BUDGET, KERNEL_BUDGET, Account, mode
from entrofit.runtime.undisturbed import undisturbed

_ROWS_A_STEP = 200
_ROUTINES: WeakValueDictionary[int, "Routine"] = WeakValueDictionary()
# Records hold addresses for good, and two threads may each make a routine where only one is then kept.
_COMPILABLE: list["Compilable"] = []
_COMPILING = threading.RLock()

raised: dict[int, BaseException] = {}
"""By thread, an exception that could not cross machine code. Whoever called that code must raise it."""


def raise_any() -> None:
    if error := raised.pop(threading.get_ident(), None):
        raise error


@cache
def _prototype(count: int) -> Any:
    """Pointers, except for the number of rows, which comes last but one."""
    return ctypes.CFUNCTYPE(None, *[ctypes.c_size_t] * (count - 2), ctypes.c_int64, ctypes.c_size_t)


class Routine:
    """A Python function with a kernel's arguments, after any record. Its address lasts as long as it does."""

    def __init__(self, function: Callable[..., None]) -> None:
        self._function, self._prototype = function, _prototype(function.__code__.co_argcount)
        self._cell = np.zeros(1, np.int64)
        self.address: int = self._cell.ctypes.data
        _ROUTINES[self.address] = self

    def open_to_machine_code(self) -> "Routine":
        _watch_entries()
        self._entry = self._prototype(self._enter)
        self._cell[0] = ctypes.cast(self._entry, ctypes.c_void_p).value or 0
        return self

    def run(self, *arguments: Any) -> None:
        self._function(*arguments)

    def _enter(self, *arguments: int) -> None:
        try:
            if not (raised and threading.get_ident() in raised):
                *record, theta, ts, uppers, weights, n, out = arguments
                records = (Pointer(address, np.int64) for address in record)
                self.run(*records, *map(Pointer, (theta, ts, uppers, weights)), n, Pointer(out))
        except BaseException as error:
            raised[threading.get_ident()] = error


class Compilable(Routine):
    """`compile` gives an object with the address of the function's machine code."""

    def __init__(self, function: Callable[..., None], compile: Callable[[], Any], is_cached: bool) -> None:
        super().__init__(function)
        self._compile, self._is_kernel = compile, function.__code__.co_argcount == 6
        self._account = Account(KERNEL_BUDGET if self._is_kernel else DRIVER_BUDGET)
        self._machine_code: Any = None
        _COMPILABLE.append(self)
        if is_cached or (mode.at_once and not mode.never):
            self.compile()
        else:
            self.open_to_machine_code()

    def compile(self) -> None:
        with undisturbed(), _COMPILING:
            if self._machine_code is None:
                self._compiled = self._compile()
                self._cell[0] = self._compiled.address
                self._machine_code = self._prototype(self._compiled.address)

    def run(self, *arguments: Any) -> None:
        *inputs, rows, out = arguments
        if self._machine_code is None or mode.never:
            steps = 1 + (rows // _ROWS_A_STEP if self._is_kernel else rows)
            if self._account.can_afford(steps) and self._account.attempt(
                as_python(self._function, self._is_kernel), arguments
            ):
                return
            self.compile()
        self._machine_code(*map(address_of, inputs), int(rows), address_of(out))
        raise_any()


def call_routine(address: int, arguments: tuple[Any, ...]) -> None:
    """From a driver that runs as Python. An array goes as a pointer would, with no shape."""
    Account.charge()
    _ROUTINES[address].run(*[a.ravel() if type(a) is np.ndarray and a.ndim > 1 else a for a in arguments])


@cache
def _watch_entries() -> None:
    """Python may take an interrupt as it enters a function, before any `try`, and ctypes would drop that."""
    previous, entry = sys.unraisablehook, Routine._enter.__code__  # noqa: SLF001

    def hook(event: Any) -> None:
        if event.exc_traceback and event.exc_traceback.tb_frame.f_code is entry:
            raised[threading.get_ident()] = event.exc_value
        else:
            previous(event)

    sys.unraisablehook = hook
