"""A generated module's kernels, each compiled, or loaded from Numba's cache, on first use."""

import math
import threading
from functools import cache
from types import ModuleType
from typing import Any

import numpy as np

from entrofit.runtime.arrays import Ints
from entrofit.runtime.compiled import calls
from entrofit.runtime.compiled.rows import KINDS
from entrofit.runtime.numerics.jit import callback

_LOCK = threading.RLock()


class Kernels:
    def __init__(self, module: ModuleType) -> None:
        self._module = module
        self._functions: dict[str, Any] = {}  # the machine code lives as long as these do
        self._records: dict[str, Ints] = {}
        self._tables: dict[tuple[int, int], Ints] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._module.KERNELS

    def __getitem__(self, name: str) -> Ints:
        """The record by which compiled code calls the kernel."""
        if name not in self._records:
            with _LOCK:
                self._records[name] = self._record(name)
        return self._records[name]

    def likelihood(self, present: int, order: int) -> Ints:
        """A record for each kind of row. Only the kinds whose bit is `present` are compiled."""
        if (present, order) not in self._tables:
            table = np.zeros((len(KINDS), calls.RECORD_SIZE), np.int64)
            table[:, calls.RESULTS] = self._module.KERNELS[f"exact_{order}"][1]
            for bit, kind in enumerate(KINDS):
                if present >> bit & 1:
                    table[bit] = self[f"{kind}_{order}"]
            self._tables[present, order] = table
        return self._tables[present, order]

    def _address(self, name: str) -> int:
        if name not in self._functions:
            self._functions[name] = callback(getattr(self._module, name), calls.KERNEL)
        return int(self._functions[name].address)

    def _record(self, name: str) -> Ints:
        shape, results, integrals = self._module.KERNELS[name]
        record = np.zeros(calls.RECORD_SIZE, np.int64)
        record[calls.ADDRESS], record[calls.RESULTS] = self._address(name), results
        if integrals is not None:
            self._add_bridge(record, shape, *integrals)
        return record

    def _add_bridge(self, record: Ints, shape: str, ends: int, order: int, slot: int) -> None:
        from entrofit.runtime.compiled.bridge import bridge

        count = len(self._module.PARAMETERS)
        record[calls.BRIDGE], record[calls.PER_ROW] = bridge().address, shape == "map"
        record[calls.COUNT], record[calls.ENDS], record[calls.SLOT] = count, ends, slot
        record[calls.JET] = math.comb(count + order, order)
        record[calls.GUIDE], record[calls.INTEGRAND] = self._address("rate"), self._address(f"rate_{order}")
        record[calls.IS_DENSITY] = self._module.INTEGRATES == "pdf"
        record[calls.ON_LINE] = self._module.SUPPORT[0] == -math.inf


@cache
def kernels_of(module: ModuleType) -> Kernels:
    return Kernels(module)
