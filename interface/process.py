"""Keeps the package usable after Ctrl-C during one of its late imports, and in a forked child."""

import logging  # noqa: F401  # Its hook for forks takes a lock that imports need, so ours must come later.
import os
import sys
import threading
from contextlib import suppress
from copy import copy
from functools import cached_property
from importlib import import_module
from importlib.machinery import ModuleSpec
from traceback import walk_stack
from types import ModuleType
from typing import Any

from entrofit.runtime.undisturbed import between_forks, is_undisturbed, undisturbed, wait_to_fork


def _is_ours(module: object) -> bool:
    return str(module).partition(".")[0] == "entrofit"


class _Finder:
    """Picks out each first import that the package causes, however indirectly, and passes over all others."""

    def find_spec(self, name: str, path: Any, target: object = None) -> ModuleSpec | None:
        callers = (frame.f_globals.get("__name__") for frame, _ in walk_stack(sys._getframe(1)))  # noqa: SLF001
        if target or is_undisturbed() or not (_is_ours(name) or any(map(_is_ours, callers))):
            return None
        finders = (each for each in sys.meta_path if each is not self and hasattr(each, "find_spec"))
        with undisturbed():
            spec = copy(next(filter(None, (each.find_spec(name, path) for each in finders)), None))
        if spec and spec.loader:
            spec.loader = _WholeLoader(spec.loader)  # type: ignore[assignment]
        return spec


class _WholeLoader:
    """Runs the whole import, undisturbed, when Python asks only for an empty module.

    An interrupt that is raised at that stage does not make Python forget the module, as a later one would.
    """

    def __init__(self, real: Any) -> None:
        self._real = real

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        with undisturbed():
            module = import_module(spec.name)
        self._own_spec = getattr(module, "__spec__", None)
        return module

    def exec_module(self, module: ModuleType) -> None:
        with suppress(AttributeError):  # a module may have put another kind of object in its place
            module.__spec__ = self._own_spec

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)


def _free_cached_properties() -> None:
    """Before Python 3.12 each has one lock for all objects, which another thread may have held."""
    modules = [module for name, module in sys.modules.items() if _is_ours(name)]
    for kind in (value for module in modules for value in vars(module).values() if isinstance(value, type)):
        for member in vars(kind).values():
            if isinstance(member, cached_property) and hasattr(member, "lock"):
                member.lock = threading.RLock()


def install() -> None:
    sys.meta_path.insert(0, _Finder())
    if hasattr(os, "register_at_fork"):
        release = between_forks.release
        os.register_at_fork(before=wait_to_fork, after_in_parent=release, after_in_child=release)
        os.register_at_fork(after_in_child=_free_cached_properties)
