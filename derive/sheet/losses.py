"""From the spelling of a loss to its Bayes rule. Constants may be given, or left as letters."""

import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache

import sympy as sp

from ...runtime import spelling
from ...runtime.errors import EntrofitError, SpecError, unknown
from ...runtime.spec_files import read_text
from ..bundled import bundled_specs
from ..specs import table as toml
from ..specs.loss import read_loss
from ..symbolic.bayes_rule import BayesRule, derive_rule

_FILE = re.compile(r"\s*(.+\.toml)\s*(\(.*\))?\s*", re.IGNORECASE)
_MAX_DENOMINATOR = 1000


@dataclass(frozen=True)
class ChosenLoss:
    title: str
    rule: BayesRule
    values: tuple[sp.Expr, ...] = ()
    """Those of the constants, or none."""
    weight: sp.Expr = sp.S.Zero
    """The share of the maximum-likelihood estimate in a balanced loss."""
    path: str | None = None


def choose_losses(spellings: Iterable[str]) -> list[ChosenLoss]:
    """`all` stands for the bundled losses, with the simplest rules first."""
    bundled = sorted(bundled_specs("losses"), key=lambda name: (name != "squared", name))
    texts = [text for word in spellings for text in (bundled if word == "all" else [word])]
    return [_choose(text) for text in dict.fromkeys(texts)]


def _choose(text: str) -> ChosenLoss:
    bundled = bundled_specs("losses")
    name, arguments = spelling.split(text) or (text, [])
    if name == "balanced":
        return _balanced(arguments)
    if file := _FILE.fullmatch(text):
        return _from_file(file[1], file[2] or "")
    if name in bundled:
        return _with_values(_read(bundled[name]), arguments)
    if re.search(r"\b[dH]\b", text):
        escaped = "".join(f"\\U{ord(character):08x}" for character in text)
        return _read(f'name = "custom"\nloss = "{escaped}"')
    raise EntrofitError(unknown("loss", name, ["all", "balanced", *bundled]))


@cache
def _read(text: str) -> ChosenLoss:
    spec = read_loss(text)
    table = tomllib.loads(text)
    return ChosenLoss(
        toml.string(table, "title", spec.name.replace("_", " ").capitalize()), derive_rule(spec)
    )


def _from_file(path: str, call: str) -> ChosenLoss:
    text = read_text(path)
    try:
        loss = replace(_read(text), path=path)
    except SpecError as error:
        raise SpecError(f"{path}: {error}") from None
    return _with_values(loss, (spelling.split(f"loss{call}") or ("", [call]))[1])


def _with_values(loss: ChosenLoss, arguments: list[str]) -> ChosenLoss:
    if not arguments:
        return loss
    spec = loss.rule.spec
    values = spelling.numbers(spec.name, arguments, {c.name: c.domain for c in spec.constants})
    return replace(loss, values=tuple(map(_exact, values)))


def _balanced(arguments: list[str]) -> ChosenLoss:
    if len(arguments) != 2:
        raise EntrofitError("balanced takes a loss and a weight, as in balanced(linex, 0.2).")
    inner, weight = (
        _choose(arguments[0]),
        _exact(spelling.number(arguments[1], "In balanced(loss, w), w", "share")),
    )
    return replace(inner, title=f"{inner.title}, balanced", weight=weight + (1 - weight) * inner.weight)


def _exact(value: float) -> sp.Expr:
    fraction = sp.Rational(value).limit_denominator(_MAX_DENOMINATOR)
    return fraction if float(fraction) == value and abs(value) <= _MAX_DENOMINATOR else sp.Float(value)
