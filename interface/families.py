"""Finds a family by name or path, or defines one."""

import math
import os
from collections.abc import Mapping, Sequence
from functools import cache
from types import ModuleType

from entrofit.distributions import Model
from entrofit.parsing.bundled import bundled_module, bundled_names
from entrofit.parsing.cache import derived_module
from entrofit.parsing.files import read_text
from entrofit.parsing.writing import formula_text, parameters_table, quoted
from entrofit.runtime.errors import EntrofitError, SpecError
from entrofit.runtime.formats import MODULE_FORMAT

ModelLike = str | os.PathLike[str] | Model | ModuleType


def models() -> tuple[str, ...]:
    """List the bundled families.

    Returns
    -------
    tuple of str
        Their names.

    Examples
    --------
    >>> "weibull" in models()
    True
    """
    return bundled_names("models")


def model(family: ModelLike) -> Model:
    """Find a family of distributions.

    Parameters
    ----------
    family : str, path, module or Model
        A bundled family's name, the path of a spec, or an imported module that `entrofit generate` wrote.
        A new spec is derived once, which takes some seconds, and is then cached.

    Returns
    -------
    Model
        The family.

    Raises
    ------
    SpecError
        If the spec cannot be read, or is not that of a distribution.

    Examples
    --------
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
    """Define a family from a formula, as a spec file would.

    Parameters
    ----------
    name : str
        The family's name.
    parameters : mapping
        Each parameter's domain: "positive", "real" or "unit".
    support : pair
        The ends of the interval in which lifetimes lie.
    **formulas : str or SymPy expression
        One of `cdf`, `survival`, `pdf` and `hazard`, in a variable named x, and any other field of a spec.

    Returns
    -------
    Model
        It works wherever a bundled family does.

    Raises
    ------
    SpecError
        If a formula cannot be read, or is not that of a distribution.

    Examples
    --------
    >>> define_model("linear_hazard", {"a": "positive", "b": "positive"}, hazard="a + b*x").parameters
    ('a', 'b')
    """
    if not isinstance(parameters, Mapping):
        raise SpecError('parameters: give each one its domain, as in {"shape": "positive"}.')
    ends = list(map(str, support)) if isinstance(support, Sequence) else []
    lines = [f"name = {quoted(str(name))}", f"support = [{', '.join(map(quoted, ends))}]"]
    lines += [f"{quoted(field)} = {quoted(formula_text(formula))}" for field, formula in formulas.items()]
    return from_text("\n".join(lines) + "\n" + parameters_table(parameters))


def from_text(text: str) -> Model:
    return Model(derived_module("models", text))


@cache
def _bundled(name: str) -> Model:
    return Model(bundled_module("models", name))


def _from_module(module: ModuleType) -> Model:
    if not all(hasattr(module, field) for field in ("FORMAT", "SPEC", "PARAMETERS")):
        raise EntrofitError(f"{module.__name__} is not a family that `entrofit generate` wrote.")
    # A module of another format still opens, through the spec that it carries.
    return Model(module) if module.FORMAT == MODULE_FORMAT else from_text(module.SPEC)
