"""The specification of a generator, which makes a family from one or more others."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy as sp

from ...runtime.errors import SpecError
from ..expressions.functions import Expm1
from ..expressions.parameter import Parameter
from ..expressions.support import Support, V
from . import table as toml
from .formula import parse_smooth
from .model import ModelSpec, Rename

# The baseline's distribution function and survival, and those of two parts.
G, S, G1, S1, G2, S2 = TAILS = sp.symbols("_G _S _G1 _S1 _G2 _S2", positive=True)

_FORMS = ("cdf", "survival", "variable")
_FIELDS = ("name", "title", "source", "defective", "unbounded", "parameters", *_FORMS)
_VARIABLES = {symbol.name.strip("_"): symbol for symbol in TAILS}


@dataclass(frozen=True)
class GeneratorSpec:
    name: str
    title: str
    source: str
    parameters: tuple[Parameter, ...]
    forms: Mapping[str, sp.Expr]
    """A `variable` is a function of V, which is the baseline's lifetime."""
    defective: bool
    unbounded: bool

    @property
    def kind(self) -> str:
        if "variable" in self.forms:
            return "variable"
        return "combination" if next(iter(self.forms.values())).has(G1, S1, G2, S2) else "formula"

    @property
    def tails(self) -> dict[str, sp.Expr]:
        """A formula's cdf and survival."""
        other = 1 - next(iter(self.forms.values()))
        return {name: self.forms.get(name, other) for name in ("cdf", "survival")}

    @property
    def slope(self) -> sp.Expr:
        """What a formula multiplies the baseline's density by."""
        name, form = next(iter(self.forms.items()))
        slope = (form.diff(G) - form.diff(S)) * (1 if name == "cdf" else -1)
        return sp.factor_terms(sp.together(slope)).subs(G + S, 1).xreplace({1 - G: S, 1 - S: G})

    def on_the_exponential(self) -> ModelSpec:
        """A formula applied to the standard exponential law, whose T is any law's log cumulative hazard."""
        support = Support(sp.S.Zero, sp.oo)
        tails = {G: -Expm1(-support.x), S: sp.exp(-support.x)}
        forms = {name: form.xreplace(tails) for name, form in {**self.forms, "pdf": self.slope * S}.items()}
        return ModelSpec(self.name, "", "", "", support, self.parameters, forms, "", None, {}, self.defective)


def read_generator(text: str, rename: Rename = str) -> GeneratorSpec:
    table = toml.load(text, _FIELDS)
    name = toml.identifier(toml.string(table, "name"), "name")
    own = toml.declarations(table, "parameters", reserved=("X", "x", *_VARIABLES))
    parameters = tuple(Parameter(rename(parameter.name), parameter.domain) for parameter in own)
    symbols = {old.name: new.symbol for old, new in zip(own, parameters, strict=True)}
    variables = {"X": V} if "variable" in table else _VARIABLES
    fields = [field for field in table if field in _FORMS]
    if not fields or ("variable" in fields and len(fields) > 1):
        raise SpecError('A generator gives a cdf or a survival in G and S, or else a variable such as "1/X".')
    forms = {field: parse_smooth(toml.string(table, field), variables | symbols, field) for field in fields}
    for unused in (key for key, symbol in symbols.items() if not forms[fields[0]].has(symbol)):
        raise SpecError(f"parameters.{unused}: the {fields[0]} does not use it. Remove it.")
    title, source = toml.string(table, "title", name.replace("_", " ")), toml.string(table, "source", "")
    flags = (toml.flag(table, field, False) for field in ("defective", "unbounded"))
    spec = GeneratorSpec(name, title, source, parameters, forms, *flags)
    if spec.kind == "combination" and (len(forms) < 2 or sp.Tuple(*forms.values()).has(G, S)):
        raise SpecError("A generator of two parts gives both its cdf and its survival, in G1, S1, G2 and S2.")
    return spec
