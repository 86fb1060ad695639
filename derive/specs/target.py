"""The specification of a user's target: an expression in a model's parameters."""

from dataclasses import dataclass

import sympy as sp

from ..expressions.parameter import Parameter
from . import table as toml
from .formula import parse


@dataclass(frozen=True)
class TargetSpec:
    parameters: tuple[Parameter, ...]
    target: sp.Expr


def read_target(text: str) -> TargetSpec:
    table = toml.load(text, ("target", "parameters"))
    parameters = toml.declarations(table, "parameters", ())
    return TargetSpec(parameters, parse(toml.string(table, "target"), toml.symbols(parameters), "target"))
