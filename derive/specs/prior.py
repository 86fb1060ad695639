"""The specification of a prior for one parameter, x."""

from dataclasses import dataclass

import sympy as sp

from ..expressions.parameter import Parameter
from . import table as toml
from .formula import parse


@dataclass(frozen=True)
class PriorSpec:
    name: str
    constants: tuple[Parameter, ...]
    density: sp.Expr
    """Up to a constant factor."""
    support: tuple[str, str]
    """Each end is a number or a constant's name."""


def read_prior(text: str) -> PriorSpec:
    table = toml.load(text, ("name", "density", "support", "constants"))
    constants = toml.declarations(table, "constants", ("x",), ("positive", "nonnegative", "real"))
    density = parse(
        toml.string(table, "density"), {"x": sp.Symbol("x"), **toml.symbols(constants)}, "density"
    )
    low, high = map(str, table["support"])
    return PriorSpec(toml.identifier(toml.string(table, "name"), "name"), constants, density, (low, high))
