"""Keeps the import paths and the pickles of the first release working.

The package installs this on import, and no other code may rely on it. Names load only when asked for.
"""

import sys
from collections.abc import Callable
from functools import partial, reduce
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

State = dict[str, Any]


def _public(name: str) -> Any:
    return reduce(getattr, name.split("."), import_module("entrofit"))


def _made(name: str, **fields: Any) -> Any:
    """A public result, from today's stored form of it."""
    result = object.__new__(_public(name))
    result.__setstate__(fields)
    return result


def _migrating(name: str, fields: Callable[[State], State]) -> type:
    """A class whose objects become the public one, once their old attributes have been unpickled."""

    def migrate(result: Any, state: State) -> None:
        result.__class__ = _public(name)
        result.__setstate__(fields(state))

    return type(name, (_public(name),), {"__setstate__": migrate})


class _Attributes:
    """An old object of which only the attributes are needed."""


class _Sample:
    @staticmethod
    def _restore(rows: tuple[Any, ...], truncation: Any) -> Any:
        from entrofit.runtime.samples.rows import UNWEIGHTED, Rows
        from entrofit.samples.sample import Sample, from_rows

        lower, upper, counts, scheme = rows
        return from_rows(
            Sample, Rows(lower, upper, UNWEIGHTED if counts is None else counts), scheme, truncation
        )


class _Recipe:
    def run(self) -> Any:
        given = _take(self, "prior", "method", "options")
        return _made("Posterior", **given, **_take(vars(self)["likelihood"], "model", "sample", "fixed"))


def _take(old: object, *names: str) -> State:
    return {name: vars(old)[name] for name in names}


def _fit(method: str, state: State) -> State:
    fields, table = (
        _take(state["_likelihood"], "model", "sample", "fixed", "origin", "log_unit"),
        state["_table"],
    )
    fields |= {"standardised": table[0], "covariance": table[3 : 3 + table.shape[1]]}
    return fields | {"method": method, "loglik": state["loglik"]}


def _distribution(state: State) -> State:
    law = state["_members"]
    return _take(law, "model", "origin", "log_unit") | {"params": state["_params"], "standardised": law.us[0]}


_SCHEMES = (
    "Adaptive",
    "Arbitrary",
    "Complete",
    "FirstFailure",
    "Hybrid",
    "Progressive",
    "Scheme",
    "TypeI",
    "TypeII",
)

# The names that have left each module. Text is today's public name, and a pair is that with a migration.
_MOVED: dict[str, dict[str, object]] = {
    "entrofit.cache": {"derived_module": _Attributes},
    "entrofit.derive.verify": {"Report": "Report"},
    "entrofit.derive.verify.results": {"Report": "Report"},
    "entrofit.runtime.bayes.diagnostics": {"Diagnostics": "Diagnostics"},
    "entrofit.runtime.bayes.methods": {"Recipe": _Recipe},
    "entrofit.runtime.estimate": {"Estimate": "Estimate", "Estimates": "Estimates"},
    "entrofit.runtime.estimation.fit": {"Fit": ("Fit", partial(_fit, "mle"))},
    "entrofit.runtime.estimation.goodness": {"GoodnessOfFit": "GoodnessOfFit", "Statistic": "Statistic"},
    "entrofit.runtime.estimation.likelihood": {"Likelihood": _Attributes},
    "entrofit.runtime.estimation.spacings": {"SpacingsFit": ("Fit", partial(_fit, "mps"))},
    "entrofit.runtime.families.distribution": {"Distribution": ("Distribution", _distribution)},
    "entrofit.runtime.families.members": {"Members": _Attributes},
    "entrofit.runtime.families.model": {"_restore": lambda spec, _: _made("Model", spec=spec)},
    "entrofit.runtime.samples": {"Sample": "Sample", **{name: f"schemes.{name}" for name in _SCHEMES}},
    "entrofit.runtime.samples.sample": {"Sample": _Sample},
}


def _look_up(module: str, name: str) -> object:
    if (module, name) == ("entrofit.runtime.samples", "__all__"):
        return list(_MOVED[module])
    if name not in _MOVED[module]:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    found = _MOVED[module][name]
    return (
        _public(found)
        if isinstance(found, str)
        else _migrating(*found)
        if isinstance(found, tuple)
        else found
    )


class _Loader:
    """Runs the module, if it still exists, and gives it the names that have left."""

    def __init__(self, real: Any) -> None:
        self._real = real

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if self._real is not None:
            self._real.exec_module(module)
        vars(module)["__getattr__"] = partial(_look_up, module.__name__)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)


class _Finder:
    def find_spec(self, name: str, path: Any, target: object = None) -> ModuleSpec | None:
        if name not in _MOVED:
            return None
        spec = PathFinder.find_spec(name, path) or ModuleSpec(name, None)
        spec.loader = _Loader(spec.loader)  # type: ignore[assignment]
        return spec


def install() -> None:
    sys.meta_path.insert(0, _Finder())
