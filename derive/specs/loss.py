"""The specification of a loss, L(d, H), for the decision d about the target H."""

from dataclasses import dataclass

import sympy as sp

from ...runtime.errors import SpecError
from ..expressions.parameter import DOMAINS, Parameter
from . import table as toml
from .formula import FUNCTIONS, parse

DECISION, TARGET = sp.symbols("d H", positive=True)


class Mean(sp.Function):
    """The posterior mean of a function of the target."""


@dataclass(frozen=True)
class LossSpec:
    name: str
    constants: tuple[Parameter, ...]
    loss: sp.Expr
    rule: sp.Expr | None
    """A conventional estimator to use in place of the minimiser, in terms of `Mean`."""


def read_loss(text: str) -> LossSpec:
    table = toml.load(text, ("name", "title", "source", "loss", "rule", "constants"))
    constants = toml.declarations(table, "constants", ("d", "H"), (*DOMAINS, "nonzero"))
    names = {"d": DECISION, "H": TARGET, **toml.symbols(constants)}
    loss = parse(toml.string(table, "loss"), names, "loss")
    if not (loss.has(DECISION) and loss.has(TARGET)):
        raise SpecError("loss: a loss must depend on both the decision d and the target H.")
    rule = None
    if "rule" in table:
        del names["d"]
        rule = parse(toml.string(table, "rule"), names, "rule", {**FUNCTIONS, "E": (1, Mean)})
        if rule.replace(Mean, lambda _: sp.Symbol("mean")).has(TARGET):
            raise SpecError("rule: H may appear only inside a posterior mean, as in E(H).")
    return LossSpec(toml.identifier(toml.string(table, "name"), "name"), constants, loss, rule)
