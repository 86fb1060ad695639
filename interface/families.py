"""Finds a family by name or path, or defines one."""

import math
import os
import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from types import ModuleType

from entrofit.distributions import Model
from entrofit.parsing.bundled import bundled_module, bundled_names
from entrofit.parsing.cache import derived_module
from entrofit.parsing.composites import (
    bundled_generators,
    check_size,
    composite_spec,
    generator_spec,
    spelled_spec,
)
from entrofit.parsing.files import read_text
from entrofit.parsing.writing import formula_text, parameters_table, quoted
from entrofit.runtime.errors import EntrofitError, SpecError
from entrofit.runtime.formats import MODULE_FORMAT

ModelLike = str | os.PathLike[str] | Model | ModuleType

_NAMES_ONLY = re.compile(r"[\w\s(),=]*\)")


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
        A bundled family's name, the path of a spec, a composite such as "cure(weibull)", or an imported
        module that `entrofit generate` wrote. A new spec or composite is derived once, which takes some
        seconds, and is then cached.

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
    text = os.fspath(family)
    return _of_names(text) if _NAMES_ONLY.fullmatch(text) else spelled(text, Path())


def generators() -> tuple[str, ...]:
    """List the bundled generators, each of which makes a family from one or more others.

    Returns
    -------
    tuple of str
        Their names.

    Examples
    --------
    >>> "cure" in generators()
    True
    """
    return tuple(bundled_generators())


def compose(generator: str | os.PathLike[str], /, *parts: ModelLike, **causes: ModelLike) -> Model:
    """Apply a generator to families, as a spelling such as "cure(weibull)" does.

    This also takes families that have no name or file, such as those of `define_model`.

    Parameters
    ----------
    generator : str or path
        A bundled generator's name, or the path of a generator's spec.
    *parts : str, path or Model
        The baseline, or the parts of a mixture or of competing risks.
    **causes : str, path or Model
        Parts by their labels, where the data give each failure's cause.

    Returns
    -------
    Model
        It is derived once, and is then cached.

    Raises
    ------
    SpecError
        If the generator cannot be applied to these families.

    Examples
    --------
    >>> compose("cure", model("weibull")).parameters
    ('shape', 'scale', 'cured')
    """
    if not isinstance(generator, str | os.PathLike):
        raise EntrofitError(f"A generator is a name or a spec's path, not {generator!r}.")
    check_size(specs := [_spec_of(part) for part in (*parts, *causes.values())])
    return from_text(composite_spec(generator_spec(os.fspath(generator), Path()), specs, list(causes)))


def define_model(
    name: str,
    parameters: Mapping[str, str | Sequence[float]],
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
        Each parameter's domain: "positive", "real", "unit", or an interval such as (-1, 1).
    support : pair
        The ends of the interval in which lifetimes lie. Each is a number, or a formula in the parameters.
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
    lines += [f"{quoted(field)} = {_field(formula)}" for field, formula in formulas.items()]
    return from_text("\n".join(lines) + "\n" + parameters_table(parameters))


def _spec_of(part: ModelLike) -> str:
    """A composite that is only a part of another need not be derived."""
    return _spelled_spec(part, Path()) if isinstance(part, str) and "(" in part else model(part).spec


def _spelled_spec(text: str, folder: Path) -> str:
    def plain(name: str) -> str:
        is_file = name.lower().endswith(".toml") or (
            not name.isidentifier() and os.path.exists(folder / name)
        )
        return read_text(folder / name if folder.parts else name) if is_file else _bundled(name).spec

    return spelled_spec(text, folder, plain)


def spelled(text: str, folder: Path) -> Model:
    """A name, a path within `folder`, or a composite of those."""
    spec = _spelled_spec(text, folder)
    try:
        return from_text(spec)
    except SpecError as error:
        raise SpecError(f"{folder / text if folder.parts else text}: {error}") from None


@cache
def _of_names(text: str) -> Model:
    return spelled(text, Path())


def from_text(text: str) -> Model:
    return Model(derived_module("models", text))


def _field(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else quoted(formula_text(value))


@cache
def _bundled(name: str) -> Model:
    return Model(bundled_module("models", name))


def _from_module(module: ModuleType) -> Model:
    if not all(hasattr(module, field) for field in ("FORMAT", "SPEC", "PARAMETERS")):
        raise EntrofitError(f"{module.__name__} is not a family that `entrofit generate` wrote.")
    # A module of another format opens through the spec that it carries. So does one that lacks its formula as
    # written, since its kernels cannot be checked, and may rest on an identity that holds only near x = 1.
    is_current = module.FORMAT == MODULE_FORMAT and hasattr(module, "WRITTEN_STEPS")
    return Model(module) if is_current else from_text(module.SPEC)
