"""From the way a user writes a target to a `Target`."""

import re

from entrofit.derive.specs.typography import plain
from entrofit.parsing import spelling
from entrofit.parsing.cache import derived_module
from entrofit.parsing.writing import parameters_table, quoted
from entrofit.runtime.errors import EntrofitError, unknown
from entrofit.runtime.families.family import Family
from entrofit.runtime.targets.target import NAMED, Target, formula_target, parameter_target


def read_target(family: Family, target: object) -> Target:
    """A parameter's name comes before a built-in target of the same name."""
    if not isinstance(target, str):
        raise EntrofitError(f'A target is text such as "shannon" or "renyi(1.5)", not {target!r}.')
    text = plain(target, family.parameters)
    name, arguments = spelling.split(text) or ("", [])
    if name in family.parameters and not arguments:
        return parameter_target(family, name)
    if name in NAMED:
        values = spelling.numbers(name, arguments, NAMED[name].arguments)
        return NAMED[name].of(family, spelling.spell(name, values), values)
    if (name and not arguments) or not set(re.findall(r"[^\W\d]\w*", text)) & set(family.parameters):
        word = re.match(r"\s*(\w*)", text)
        raise EntrofitError(
            unknown("target", name or (word and word[1]) or text, [*NAMED, *family.parameters])
        )
    formula = " ".join(text.split())
    spec = f"target = {quoted(formula)}\n{parameters_table(family.domains)}"
    return formula_target(formula, derived_module("targets", spec))
