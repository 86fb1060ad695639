"""Priors that are formulas: in a family's parameters, or in other coordinates."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from ...runtime.errors import ImproperPosteriorError, SpecError
from ..expressions.numeric import evaluate
from ..expressions.parameter import Parameter
from ..expressions.probes import parameter_points
from . import table as toml
from .composite import read_family
from .formula import parse
from .model import ModelSpec
from .named_prior import PRIOR_FUNCTIONS
from .table import Table

SHANNON = sp.Symbol("_shannon", real=True)


@dataclass(frozen=True)
class JointPriorSpec:
    parameters: tuple[Parameter, ...]
    density: sp.Expr
    over: tuple[Parameter, ...]
    """The parameters in which it is a density. Any others have priors of their own."""
    change: "Change | None" = None


@dataclass(frozen=True)
class Change:
    """The density's parameters as formulas in those of a family, and in its `SHANNON` entropy."""

    family: ModelSpec
    formulas: tuple[sp.Expr, ...]
    free: tuple[Parameter, ...]


def read_joint_prior(text: str) -> JointPriorSpec:
    table = toml.load(text, ("density", "over", "parameters", "change"))
    parameters = toml.declarations(table, "parameters", (), dotted=True)
    density = parse(toml.string(table, "density"), toml.symbols(parameters), "prior", PRIOR_FUNCTIONS)
    _check_density(density, parameters)
    over = tuple(p for p in parameters if p.name in table["over"])
    return JointPriorSpec(parameters, density, over, _change(table["change"]) if "change" in table else None)


def _change(table: Table) -> Change:
    family = read_family(table["family"])
    symbols = {"shannon": SHANNON} | toml.symbols(family.parameters)
    formulas = tuple(parse(text, symbols, "prior", PRIOR_FUNCTIONS) for text in table["formulas"])
    return Change(family, formulas, tuple(p for p in family.parameters if p.name in table["free"]))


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
