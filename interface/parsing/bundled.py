"""Finds the generated modules that ship with entrofit."""

from importlib import import_module
from types import ModuleType

from entrofit.runtime.errors import EntrofitError, unknown

_SINGULAR = {"models": "model", "losses": "loss", "priors": "prior", "targets": "target"}


def bundled_names(kind: str) -> tuple[str, ...]:
    return tuple(import_module(f"entrofit.generated.{kind}").NAMES)


def bundled_module(kind: str, name: str, others: tuple[str, ...] = ()) -> ModuleType:
    """`others` are names that the caller handles itself, for the message."""
    if name not in bundled_names(kind):
        raise EntrofitError(unknown(_SINGULAR[kind], name, sorted(bundled_names(kind) + others)))
    return import_module(f"entrofit.generated.{kind}.{name}")
