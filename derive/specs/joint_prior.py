"""Priors that are formulas: in a family's parameters, or in other coordinates."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from ...runtime.errors import ImproperPosteriorError, SpecError
from ..expressions.numeric import evaluate
from ..expressions.parameter import Parameter
from ..expressions.probes import parameter_points
from . import table as toml
from .formula import FUNCTIONS, parse
from .table import Table

_FUNCTIONS = {**FUNCTIONS, "abs": (1, sp.Abs), "Abs": (1, sp.Abs)}


@dataclass(frozen=True)
class JointPriorSpec:
    parameters: tuple[Parameter, ...]
    density: sp.Expr
    over: tuple[Parameter, ...]
    """The parameters in which it is a density. Any others have priors of their own."""


@dataclass(frozen=True)
class NamedPrior:
    """A prior that a model's spec offers by name. It is derived when it is first used."""

    density: str
    coordinates: dict[str, str]
    constants: dict[str, float]


def read_joint_prior(text: str) -> JointPriorSpec:
    table = toml.load(text, ("density", "over", "parameters"))
    parameters = toml.declarations(table, "parameters", (), dotted=True)
    density = parse(toml.string(table, "density"), toml.symbols(parameters), "prior", _FUNCTIONS)
    _check_density(density, parameters)
    return JointPriorSpec(parameters, density, tuple(p for p in parameters if p.name in table["over"]))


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
    parse(toml.string(fields, "density"), symbols, f"priors.{name}", _FUNCTIONS)
    return NamedPrior(
        " ".join(fields["density"].split()),
        {key: toml.string(coordinates, key) for key in coordinates},
        {key: float(value) for key, value in constants.items()},
    )


def _powers(expr: sp.Expr, exponent: sp.Expr = sp.S.One) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """The factors of |expr|, each with its exponent."""
    if expr.is_Mul or isinstance(expr, sp.Abs):
        for factor in expr.args:
            yield from _powers(factor, exponent)
    elif expr.is_Pow and expr.exp.is_number:
        yield from _powers(expr.base, exponent * expr.exp)
    else:
        yield expr, exponent


def _check_density(density: sp.Expr, parameters: tuple[Parameter, ...]) -> None:
    points = [point for spread in (1, 4, 16) for point in parameter_points(parameters, 40, spread)]
    for base, exponent in _powers(density):
        values = [evaluate(base, point) for point in points] if exponent <= -1 else []
        if any(value > 0 for value in values) and any(value < 0 for value in values):
            raise ImproperPosteriorError(
                f"The prior has a pole where {sp.N(base, 5)} = 0, so the posterior is improper whatever the "
                "data. Use a prior without the pole."
            )
    for point in points:
        if not evaluate(density, point) >= 0:
            where = ", ".join(f"{symbol} = {float(value):.4g}" for symbol, value in point.items())
            raise SpecError(f"prior: a density cannot be negative or undefined, and this one is at {where}.")
