"""A generated module's kernels, each given an address on first use."""

import math
import threading
from types import ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from entrofit.runtime.arrays import Ints
from entrofit.runtime.formats import FAILURES, STANDARD
from entrofit.runtime.kernels.jets import jet_size
from entrofit.runtime.numerics import calls
from entrofit.runtime.numerics.jit import callback
from entrofit.runtime.undisturbed import undisturbed

# The kinds of row that have a likelihood kernel. A set of them is a bit for each, in this order.
KINDS = ("exact", "right", "left", "interval")

_LOCK = threading.RLock()
_LOADED: dict[int, "Kernels"] = {}


class Kernels:
    """`module` is the module as it was at first, since a reload changes a module in place."""

    def __init__(self, module: ModuleType | SimpleNamespace, prefix: str = "") -> None:
        self.module, self._prefix = SimpleNamespace(**vars(module)), prefix
        self._views: dict[str, Kernels] = {}
        self._functions: dict[str, Any] = {}  # the machine code lives as long as these do
        self._records: dict[str, Ints] = {}
        self._tables: dict[tuple[int, int], Ints] = {}

    def __contains__(self, name: str) -> bool:
        return self._prefix + name in self.module.KERNELS

    @property
    def has_costly_tails(self) -> bool:
        """Whether a censored row sums a series, which takes as long as a hundred rows with formulas."""
        return not {"log_lower_gamma", "log_upper_gamma"}.isdisjoint(vars(self.module))

    def view(self, prefix: str) -> "Kernels":
        """Those whose names have a further prefix, under their names without it."""
        if prefix not in self._views:
            self._views[prefix] = view = Kernels(self.module, self._prefix + prefix)
            view._functions = self._functions
        return self._views[prefix]

    def __getitem__(self, name: str) -> Ints:
        """The record by which compiled code calls the kernel."""
        if name not in self._records:
            with undisturbed(), _LOCK:
                self._records[name] = self._record(name)
        return self._records[name]

    def likelihood(self, kinds: int, derivatives: int) -> Ints:
        """The records of one term of a likelihood, by kind of row. Only the given kinds are compiled."""
        if (kinds, derivatives) not in self._tables:
            table = np.zeros((1, len(KINDS), calls.RECORD_SIZE), np.int64)
            for bit, kind in enumerate(KINDS):
                if kinds >> bit & 1:
                    table[0, bit] = self[f"{kind}_{derivatives}"]
            self._tables[kinds, derivatives] = table
        return self._tables[kinds, derivatives]

    def _full(self, name: str) -> str:
        """All views share the family's own coordinates and centres."""
        return name if name in ("coordinates", "centres") else self._prefix + name

    def address(self, short: str) -> int:
        name = self._full(short)
        if name not in self._functions:
            function, spec = getattr(self.module, name), getattr(self.module, "SPEC", "")
            self._functions[name] = callback(function, calls.KERNEL, spec)
        return int(self._functions[name].address)

    def _record(self, name: str) -> Ints:
        shape, results, integrals = self.module.KERNELS[self._full(name)]
        record = np.zeros(calls.RECORD_SIZE, np.int64)
        record[calls.ADDRESS], record[calls.RESULTS] = self.address(name), results
        record[calls.PER_ROW] = shape == "each"
        if integrals is not None:
            self._add_tails(record, shape, *integrals)
        return record

    def _add_tails(self, record: Ints, shape: str, ends: int, derivatives: int, slot: int) -> None:
        from entrofit.runtime.kernels.tails import OF_SEVERAL_PEAKS, tail_integrator

        count = len(self.module.PARAMETERS)
        record[calls.TAILS], record[calls.PER_ROW] = tail_integrator().address, shape == "map"
        record[calls.COUNT], record[calls.ENDS], record[calls.SLOT] = count, ends, slot
        record[calls.JET] = jet_size(count, derivatives)
        standard = STANDARD * ("ends" in self)
        record[calls.GUIDE] = self.address(f"{standard}rate")
        record[calls.INTEGRAND] = self.address(f"{standard}rate_{derivatives}")
        record[calls.PLACE] = self.address("place_0") if standard else 0
        if "centres" in self.module.KERNELS:
            record[calls.CENTRES], record[calls.CENTRE_COUNT] = (
                self.address("centres"),
                self["centres"][calls.RESULTS],
            )
        integrates = self.module.FAILURES_INTEGRATES if FAILURES in self._prefix else self.module.INTEGRATES
        kind = OF_SEVERAL_PEAKS if self.module.SEVERAL_PEAKS else 1
        record[calls.IS_DENSITY] = kind * (integrates == "pdf")
        record[calls.ON_LINE] = getattr(self.module, "STANDARD_ON_LINE", self.module.SUPPORT[0] == -math.inf)


def kernels_of(module: ModuleType) -> Kernels:
    """Kept for good, as compiled code holds their addresses. A reloaded module has a new table of them."""
    key = id(module.KERNELS)
    return _LOADED[key] if key in _LOADED else _LOADED.setdefault(key, Kernels(module))
