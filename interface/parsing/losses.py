"""From the way a user writes a loss to a `Loss`."""

from collections.abc import Callable
from dataclasses import replace

from entrofit.parsing import spelling
from entrofit.parsing.bundled import bundled_module
from entrofit.parsing.cache import derived_module
from entrofit.parsing.files import read_text
from entrofit.parsing.loss_spelling import split_loss
from entrofit.runtime.bayes.losses import Loss


def read_loss(text: object, read: Callable[[str], str] = read_text) -> Loss:
    """A bundled loss, `balanced(loss, w)`, a formula in d and H, or a spec file with its constants."""
    spelled = split_loss(text)
    if spelled.formula:
        loss = Loss(" ".join(spelled.formula.split()), derived_module("losses", spelled.formula_spec))
    else:
        module = (
            derived_module("losses", read(spelled.path))
            if spelled.path
            else bundled_module("losses", spelled.name)
        )
        constants = spelling.numbers(module.NAME, spelled.arguments, module.CONSTANTS)
        loss = Loss(spelling.spell(module.NAME, constants), module, constants)
    for weight in spelled.weights:
        name = spelling.spell("balanced", [loss.name, weight])
        loss = replace(loss, name=name, weight=weight + (1 - weight) * loss.weight)
    return loss
