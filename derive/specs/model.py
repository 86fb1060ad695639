"""The specification of a family, read from TOML."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

import sympy as sp

from ...runtime.errors import SpecError
from ..expressions.parameter import Parameter
from ..expressions.support import Support
from . import table as toml
from .formula import parse_smooth
from .latex.reading import is_latex, plain_formula
from .named_prior import NamedPrior, read_named_priors
from .support import read_support
from .table import Table

FORMS = ("cdf", "survival", "pdf", "hazard", "cumulative_hazard")
MAX_PARAMETERS = 12
PROBABILITY = sp.Symbol("p", positive=True)

Rename = Callable[[str], str]

_PLAIN_FIELDS = ("support", "where", "defective", "unbounded", *FORMS)
_FIELDS = ("name", "title", "source", "scipy", "compared", "parameters", "quantile", "priors", *_PLAIN_FIELDS)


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
    """The defining formula as written, or as read if it is LaTeX."""
    quantile: sp.Expr | None
    priors: Mapping[str, NamedPrior]
    defective: bool = False
    """Whether survival may level off above 0."""
    compared: bool = True
    """Whether `compare` takes it by default, if it is bundled."""
    unbounded: bool = False
    """Whether its likelihood is declared to have no bound."""

    @property
    def defined_by(self) -> str:
        return next(iter(self.forms))

    @property
    def definition(self) -> str:
        return f"{self.defined_by} = {self.formula}"


def read_model(text: str, rename: Rename = str) -> ModelSpec:
    """`rename` gives each parameter the name that it has in a composite."""
    table = toml.load(text, _FIELDS)
    name = toml.identifier(toml.string(table, "name"), "name")
    own = _parameters(table)
    parameters = tuple(Parameter(rename(parameter.name), parameter.domain) for parameter in own)
    symbols = {old.name: new.symbol for old, new in zip(own, parameters, strict=True)}
    support = read_support(table, parameters, symbols)
    forms = _forms(table, symbols, support)
    return ModelSpec(
        name=name,
        title=toml.string(table, "title", name.replace("_", " ")),
        source=toml.string(table, "source", ""),
        scipy=toml.string(table, "scipy", ""),
        support=support,
        parameters=parameters,
        forms=forms,
        formula=" ".join(_text(table, next(iter(forms)), ["x", *symbols]).split()),
        quantile=_quantile(table, symbols),
        priors=read_named_priors(table, own),
        defective=toml.flag(table, "defective", False),
        compared=toml.flag(table, "compared", True),
        unbounded=toml.flag(table, "unbounded", False),
    )


def _parameters(table: Table) -> tuple[Parameter, ...]:
    for field in _PLAIN_FIELDS:
        if toml.subtable(table, "parameters").get(field, "real") not in ("positive", "real", "unit"):
            raise SpecError(f"{field}: move this line above [parameters], or TOML reads it as a parameter.")
    parameters = toml.declarations(table, "parameters", reserved=("x",))
    if not 1 <= len(parameters) <= MAX_PARAMETERS:
        raise SpecError(
            f"parameters: a family has 1 to {MAX_PARAMETERS}, not {len(parameters)}. "
            'Declare each under [parameters], as in shape = "positive".'
        )
    return parameters


def _forms(table: Table, symbols: Mapping[str, sp.Expr], support: Support) -> dict[str, sp.Expr]:
    names = {"x": support.x, **symbols}
    forms = {
        field: parse_smooth(_text(table, field, names), names, field) for field in table if field in FORMS
    }
    if not forms:
        raise SpecError(f"The spec has no formula. Give one of: {', '.join(FORMS)}.")
    field, formula = next(iter(forms.items()))
    for name, symbol in symbols.items():
        if not sp.Tuple(formula, support.low, support.high).has(symbol):
            raise SpecError(f"parameters.{name}: the {field} does not use it. Remove it.")
    return forms


def _quantile(table: Table, symbols: Mapping[str, sp.Expr]) -> sp.Expr | None:
    if "quantile" not in table:
        return None
    if "p" in symbols:
        raise SpecError("quantile: its variable is p, which is also a parameter. Rename the parameter.")
    names = {"p": PROBABILITY, **symbols}
    return parse_smooth(_text(table, "quantile", names), names, "quantile")


def _text(table: Table, field: str, names: Collection[str]) -> str:
    text = toml.string(table, field)
    try:
        return plain_formula(text, names) if is_latex(text) else text
    except SpecError as error:
        raise SpecError(f"{field}: {error}") from None
