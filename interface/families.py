"""Finds a family by name or path, or defines one."""

import math
import os
from collections.abc import Mapping, Sequence
from functools import cache
from types import ModuleType

from entrofit.cache import derived_module
from entrofit.runtime.bundled import bundled_module, bundled_names
from entrofit.runtime.errors import EntrofitError, SpecError
from entrofit.runtime.families.model import Model
from entrofit.runtime.formats import MODULE_FORMAT
from entrofit.runtime.spec_files import read_text
from entrofit.runtime.spec_text import parameters_table, quoted

ModelLike = str | os.PathLike[str] | Model | ModuleType


def models() -> tuple[str, ...]:
    """The names of the bundled families."""
    return bundled_names("models")


def model(family: ModelLike) -> Model:
    """A family, from a bundled name, a spec's path, or an imported module that `entrofit generate` wrote.

    >>> model("exponential")
    <Model exponential(rate): survival = exp(-rate * x)>
    """
    if isinstance(family, Model):
        return family
    if isinstance(family, str) and family.isidentifier():
        return _bundled(family)
    if isinstance(family, ModuleType):
        return _from_module(family)
    if not isinstance(family, str | os.PathLike):
        raise EntrofitError(f"A model is a name, a spec's path or a Model, not {family!r}.")
    path = os.fspath(family)
    if not (path.lower().endswith(".toml") or os.path.exists(path)):
        return _bundled(path)
    text = read_text(path)
    try:
        return from_text(text)
    except SpecError as error:
        raise SpecError(f"{path}: {error}") from None


def define_model(
    name: str,
    parameters: Mapping[str, str],
    *,
    support: Sequence[object] = (0, math.inf),
    **formulas: object,
) -> Model:
    """A family from the fields of a spec. A formula is text, or a SymPy expression in a symbol named x.

    >>> define_model("linear_hazard", {"a": "positive", "b": "positive"}, hazard="a + b*x").parameters
    ('a', 'b')
    """
    if not isinstance(parameters, Mapping):
        raise SpecError('parameters: give each one its domain, as in {"shape": "positive"}.')
    ends = list(map(str, support)) if isinstance(support, Sequence) else []
    lines = [f"name = {quoted(str(name))}", f"support = [{', '.join(map(quoted, ends))}]"]
    lines += [f"{quoted(field)} = {quoted(_text(formula))}" for field, formula in formulas.items()]
    return from_text("\n".join(lines) + "\n" + parameters_table(parameters))


def _text(formula: object) -> str:
    if not hasattr(formula, "free_symbols"):
        return str(formula)
    from entrofit.derive.specs.spelling import spell

    return spell(formula)


def from_text(text: str) -> Model:
    return Model(derived_module("models", text), derived_module)


@cache
def _bundled(name: str) -> Model:
    return Model(bundled_module("models", name), derived_module)


def _from_module(module: ModuleType) -> Model:
    if not all(hasattr(module, field) for field in ("FORMAT", "SPEC", "PARAMETERS")):
        raise EntrofitError(f"{module.__name__} is not a family that `entrofit generate` wrote.")
    # A module of another format still opens, through the spec that it carries.
    return Model(module, derived_module) if module.FORMAT == MODULE_FORMAT else from_text(module.SPEC)
