"""The specification of a family, read from TOML."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from ...runtime.errors import SpecError
from ..expressions.parameter import DOMAINS, Parameter
from ..expressions.support import Support
from . import table as toml
from .formula import parse
from .joint_prior import NamedPrior, read_named_priors
from .table import Table

FORMS = ("cdf", "survival", "pdf", "hazard", "cumulative_hazard")
MAX_PARAMETERS = 5
PROBABILITY = sp.Symbol("p", positive=True)

_FIELDS = ("name", "title", "source", "scipy", "support", "parameters", "quantile", "priors", *FORMS)


@dataclass(frozen=True)
class ModelSpec:
    name: str
    title: str
    source: str
    scipy: str
    support: Support
    parameters: tuple[Parameter, ...]
    forms: Mapping[str, sp.Expr]
    """The formulas in the order written. The first defines the family, and the rest are hints."""
    formula: str
    """The defining formula, as written."""
    quantile: sp.Expr | None
    priors: Mapping[str, NamedPrior]

    @property
    def defined_by(self) -> str:
        return next(iter(self.forms))


def read_model(text: str) -> ModelSpec:
    table = toml.load(text, _FIELDS)
    name = toml.identifier(toml.string(table, "name"), "name")
    parameters = _parameters(table)
    support = _support(table, parameters)
    forms = _forms(table, parameters, support)
    return ModelSpec(
        name=name,
        title=toml.string(table, "title", name.replace("_", " ")),
        source=toml.string(table, "source", ""),
        scipy=toml.string(table, "scipy", ""),
        support=support,
        parameters=parameters,
        forms=forms,
        formula=" ".join(table[next(iter(forms))].split()),
        quantile=_quantile(table, parameters),
        priors=read_named_priors(table, parameters),
    )


def _parameters(table: Table) -> tuple[Parameter, ...]:
    for field in (*FORMS, "support"):
        if toml.subtable(table, "parameters").get(field, "real") not in DOMAINS:
            raise SpecError(f"{field}: move this line above [parameters], or TOML reads it as a parameter.")
    parameters = toml.declarations(table, "parameters", reserved=("x",))
    if not 1 <= len(parameters) <= MAX_PARAMETERS:
        raise SpecError(
            f"parameters: a family has 1 to {MAX_PARAMETERS}, not {len(parameters)}. "
            'Declare each under [parameters], as in shape = "positive".'
        )
    return parameters


def _forms(table: Table, parameters: tuple[Parameter, ...], support: Support) -> dict[str, sp.Expr]:
    names = {"x": support.x, **toml.symbols(parameters)}
    forms = {field: parse(toml.string(table, field), names, field) for field in table if field in FORMS}
    if not forms:
        raise SpecError(f"The spec has no formula. Give one of: {', '.join(FORMS)}.")
    field, formula = next(iter(forms.items()))
    for parameter in parameters:
        if not formula.has(parameter.symbol):
            raise SpecError(f"parameters.{parameter.name}: the {field} does not use it. Remove it.")
    return forms


def _quantile(table: Table, parameters: tuple[Parameter, ...]) -> sp.Expr | None:
    if "quantile" not in table:
        return None
    if any(parameter.name == "p" for parameter in parameters):
        raise SpecError("quantile: its variable is p, which is also a parameter. Rename the parameter.")
    return parse(toml.string(table, "quantile"), {"p": PROBABILITY, **toml.symbols(parameters)}, "quantile")


def _support(table: Table, parameters: tuple[Parameter, ...]) -> Support:
    ends = table.get("support", [0, math.inf])
    if not isinstance(ends, list) or len(ends) != 2:
        raise SpecError("support: expected two ends, as in [0, inf], [0, 1] or [-inf, inf].")
    low, high = (_end(end, parameters) for end in ends)
    if not low < high:
        raise SpecError(f"support: the lower end {low} must be below the upper end {high}.")
    if high.is_finite and not low.is_finite:
        raise SpecError("support: a line that ends only on the right is not supported. Model -x instead.")
    return Support(low, high)


def _end(end: object, parameters: tuple[Parameter, ...]) -> sp.Expr:
    text = str(end).strip()
    if text.lstrip("+-") in ("inf", "oo"):
        return -sp.oo if text.startswith("-") else sp.oo
    value = parse(text, toml.symbols(parameters), "support")
    if not value.is_number:
        raise SpecError(
            f"support: the end {text} depends on a parameter. The likelihood is then not smooth, "
            "and neither standard errors nor Lindley's expansion hold. Write the end as a number."
        )
    return value
