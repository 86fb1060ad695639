"""A loss as a sheet shows it. Its constants may be given, or left as letters."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import sympy as sp

from ..specs import table as toml
from ..specs.loss import read_loss
from ..symbolic.bayes_rule import BayesRule, derive_rule

_MAX_DENOMINATOR = 1000


@dataclass(frozen=True)
class ChosenLoss:
    title: str
    rule: BayesRule
    values: tuple[sp.Expr, ...] = ()
    """Those of the constants, or none."""
    weight: sp.Expr = sp.S.Zero
    """The share of the maximum-likelihood estimate in a balanced loss."""

    def with_values(self, values: Sequence[float]) -> "ChosenLoss":
        return replace(self, values=tuple(map(_exact, values)))

    def balanced(self, share: float) -> "ChosenLoss":
        weight = _exact(share)
        return replace(self, title=f"{self.title}, balanced", weight=weight + (1 - weight) * self.weight)


@cache
def derive_loss(text: str) -> ChosenLoss:
    """From the text of its spec."""
    spec = read_loss(text)
    title = toml.string(tomllib.loads(text), "title", spec.name.replace("_", " ").capitalize())
    return ChosenLoss(title, derive_rule(spec))


def _exact(value: float) -> sp.Expr:
    fraction = sp.Rational(value).limit_denominator(_MAX_DENOMINATOR)
    return fraction if float(fraction) == value and abs(value) <= _MAX_DENOMINATOR else sp.Float(value)
