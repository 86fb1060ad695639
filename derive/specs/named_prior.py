"""The priors that a family's spec offers by name."""

import math
from dataclasses import dataclass

import sympy as sp

from ...runtime.errors import SpecError
from ..expressions.parameter import Parameter
from . import table as toml
from .formula import FUNCTIONS, parse
from .table import Table

PRIOR_FUNCTIONS = {**FUNCTIONS, "abs": (1, sp.Abs), "Abs": (1, sp.Abs)}


@dataclass(frozen=True)
class NamedPrior:
    """A prior that a model's spec offers by name. It is derived when it is first used."""

    density: str
    coordinates: dict[str, str]
    constants: dict[str, float]


def read_named_priors(table: Table, parameters: tuple[Parameter, ...]) -> dict[str, NamedPrior]:
    priors = toml.subtable(table, "priors")
    return {
        toml.identifier(name, "priors"): _named(name, entry, parameters) for name, entry in priors.items()
    }


def _named(name: str, entry: object, parameters: tuple[Parameter, ...]) -> NamedPrior:
    fields = {"density": entry} if isinstance(entry, str) else entry
    if not isinstance(fields, dict) or not set(fields) <= {"density", "coordinates", "constants"}:
        raise SpecError(f"priors.{name}: give a density, and optionally its coordinates and constants.")
    coordinates, constants = toml.subtable(fields, "coordinates"), toml.subtable(fields, "constants")
    if not all(isinstance(value, int | float) and math.isfinite(value) for value in constants.values()):
        raise SpecError(f"priors.{name}.constants: give each constant its default value, as in {{ c = 0 }}.")
    names = [toml.identifier(key, f"priors.{name}") for key in (*coordinates, *constants)]
    symbols = ({} if coordinates else toml.symbols(parameters)) | {
        key: sp.Symbol(key, real=True) for key in names
    }
    parse(toml.string(fields, "density"), symbols, f"priors.{name}", PRIOR_FUNCTIONS)
    return NamedPrior(
        " ".join(fields["density"].split()),
        {key: toml.string(coordinates, key) for key in coordinates},
        {key: float(value) for key, value in constants.items()},
    )
