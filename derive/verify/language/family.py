"""The true quantities of a model, from its derivation, in a paper's names."""

from collections.abc import Mapping
from copy import copy
from functools import cached_property
from itertools import combinations_with_replacement

import sympy as sp

from ....runtime.errors import SpecError
from ...bundled import bundled_specs
from ...expressions.support import Support
from ...sheet.notation import special
from ...specs.composite import read_family
from ...specs.model import ModelSpec
from ...symbolic.derivation import derive_model
from ...symbolic.entropy import ORDER
from ...symbolic.natural import NaturalEntropies, natural_entropies, natural_forms, natural_share
from ...symbolic.validity import check_model
from .moments import closed_mean, mellin
from .nodes import FAILURES, REMOVED, SIZE, Area, Observed, Product, Provided, bind, total

LOG_CONSTANT = sp.Symbol("_constant", real=True)
"""Stands for what a log-likelihood may leave out. A truth that keeps it is compared up to it."""

FORMS = ("pdf", "cdf", "survival", "hazard", "log_pdf", "log_cdf", "log_survival")


class Family:
    def __init__(self, spec: str, symbols: Mapping[str, str], progressive: bool) -> None:
        self.derivation = derive_model(_checked(spec))
        support, self.progressive = self.derivation.spec.support, progressive
        own = [support.x, *(parameter.symbol for parameter in self.derivation.spec.parameters)]
        self.renamed = {s: sp.Symbol(_printed_name(s.name, symbols), **s.assumptions0) for s in own}
        self.variables = {symbol.name: renamed for symbol, renamed in self.renamed.items()}
        """By the model's names."""
        self.support = Support(*(end.xreplace(self.renamed) for end in (support.low, support.high)))
        self.share = self._adopt(natural_share(self.derivation))
        """That of the units which ever fail. Means and entropies are of those."""
        self.x, *self.parameters = self.renamed.values()
        self.domains = {self.variables[p.name]: p.ends for p in self.derivation.spec.parameters}
        self.observed = Observed(self.x.name, **self.x.assumptions0)
        forms = natural_forms(self.derivation, special)
        self.forms = {name: self._adopt(getattr(forms, name)) for name in FORMS}

    @property
    def size(self) -> sp.Symbol:
        return SIZE if self.progressive else FAILURES

    def other_sample(self) -> "Family":
        """The same family, under progressive censoring if this one is not and the other way round."""
        other = copy(self)
        other.progressive = not self.progressive
        vars(other).pop("loglik", None)
        return other

    def at(self, form: str, place: sp.Expr) -> sp.Expr:
        return self.forms[form].xreplace({self.x: place})

    def _adopt(self, expr: sp.Expr) -> sp.Expr:
        return expr.xreplace(self.renamed).replace(sp.Integral, _area)

    @cached_property
    def _entropies(self) -> NaturalEntropies:
        return natural_entropies(self.derivation)

    @cached_property
    def shannon(self) -> sp.Expr:
        if self._entropies.conditions is None:
            return sp.log(self.share) - self.expect(self.forms["log_pdf"])
        return self._adopt(self._entropies.shannon)

    def renyi(self, order: sp.Expr) -> sp.Expr:
        if order == 1:
            return self.shannon
        if self._entropies.conditions is None:
            return sp.log(self.over_support(sp.exp(order * self.forms["log_pdf"])) / self.share**order) / (
                1 - order
            )
        parts = (self._entropies.renyi, 1 - ORDER, ORDER, *self._entropies.conditions)
        return Provided(*(self._adopt(part).xreplace({ORDER: order}) for part in parts))

    def tsallis(self, order: sp.Expr) -> sp.Expr:
        return self.shannon if order == 1 else (1 - sp.exp((1 - order) * self.renyi(order))) / (order - 1)

    @cached_property
    def _mellin(self) -> sp.Expr | None:
        transform = mellin(self.derivation)
        return None if transform is None else self._adopt(transform)

    def expect(self, function: sp.Expr) -> sp.Expr:
        closed = None if self._mellin is None else closed_mean(function, self.x, self._mellin)
        return self.over_support(function * self.forms["pdf"]) / self.share if closed is None else closed

    @cached_property
    def information(self) -> dict[tuple[sp.Symbol, sp.Symbol], sp.Expr]:
        """Fisher's, for one complete observation."""
        scores = {parameter: self.forms["log_pdf"].diff(parameter) for parameter in self.parameters}
        entries = {
            (a, b): self.expect(scores[a] * scores[b]) for a, b in combinations_with_replacement(scores, 2)
        }
        return entries | {(b, a): entry for (a, b), entry in entries.items()}

    def over_support(self, integrand: sp.Expr) -> sp.Expr:
        return bind(Area, integrand, self.x, self.support.low, self.support.high)

    @cached_property
    def loglik(self) -> sp.Expr:
        censored = REMOVED * self.forms["log_survival"] if self.progressive else 0
        return self.sum(self.forms["log_pdf"] + censored) + LOG_CONSTANT

    def sum(self, term: sp.Expr) -> sp.Expr:
        return total(sp.expand_power_base(term).xreplace({self.x: self.observed}), self.observed)

    def product(self, factor: sp.Expr) -> sp.Expr:
        return Product(factor.xreplace({self.x: self.observed}), self.observed)


def _checked(text: str) -> ModelSpec:
    """A user's formula must be a distribution before anything is judged against it."""
    try:
        spec = read_family(text)
        if text not in bundled_specs("models").values():
            check_model(spec)
    except SpecError as error:
        raise SpecError(f"model: {error}") from None
    return spec


def _area(integrand: sp.Expr, *limits: sp.Tuple) -> sp.Expr:
    for variable, low, high in limits:
        plain = sp.Symbol(variable.name.lstrip("_"), **variable.assumptions0)
        integrand = bind(Area, integrand.xreplace({variable: plain}), plain, low, high)
    return integrand


def _printed_name(name: str, symbols: Mapping[str, str]) -> str:
    """A name that the paper gives to something else gets a suffix, so that two symbols never merge."""
    aliases = [alias for alias, meaning in symbols.items() if meaning == name]
    if not all(alias.isidentifier() and alias.isascii() for alias in aliases):
        raise SpecError(f"symbols: {aliases[-1]!r} is not a name. Spell a Greek letter out, as in omega.")
    return aliases[0] if aliases else f"{name}_" if name in symbols else name
