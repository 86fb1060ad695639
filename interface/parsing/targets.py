"""From the way a user writes a target to a `Target`."""

import json
import re
from collections.abc import Mapping, Sequence
from functools import cache, partial

from entrofit.derive.specs.typography import plain
from entrofit.parsing import spelling
from entrofit.parsing.bundled import bundled_module, bundled_names
from entrofit.parsing.cache import derived_module
from entrofit.parsing.writing import parameters_table, quoted
from entrofit.runtime.errors import EntrofitError, unknown
from entrofit.runtime.families.family import Family
from entrofit.runtime.targets.target import NAMED, Target, parameter_target

_INTEGRALS = ("integral", "integral_above", "integral_below")


def read_target(family: Family, target: object) -> Target:
    """A parameter's name comes before a built-in target of the same name."""
    if not isinstance(target, str):
        raise EntrofitError(f'A target is text such as "shannon" or "renyi(1.5)", not {target!r}.')
    text, names = plain(target, family.parameters), [*NAMED, *bundled_names("targets")]
    name, arguments = spelling.split(text) or ("", [])
    if name in family.parameters and not arguments:
        return parameter_target(name, family.domains[name])
    if name in names:
        return _named(family, name, arguments)
    words = set(re.findall(r"[^\W\d]\w*(?:\.[A-Za-z]\w*)*", text))
    if (name and not arguments) or words.isdisjoint((*family.parameters, *names, *_INTEGRALS)):
        word = re.match(r"\s*(\w*)", text)
        raise EntrofitError(
            unknown("target", name or (word and word[1]) or text, [*names, *family.parameters])
        )
    formula = " ".join(text.split())
    signatures = "".join(f"{name} = {json.dumps(_signature(family, name))}\n" for name in names)
    spec = f"target = {quoted(formula)}\n{parameters_table(family.domains)}\n[targets]\n{signatures}"
    return _formula(family, formula, spec, {})


def law_names() -> list[str]:
    """The words that make a formula one about a law."""
    return [*NAMED, *bundled_names("targets"), *_INTEGRALS]


def formula_in_targets(family: Family, name: str, formula: str, parts: Mapping[str, Target]) -> Target:
    """The formula's words are the keys of `parts`."""
    from entrofit.runtime.targets.formulas import formula_target

    domains = {
        word: "real" if part.bounds[0] < 0 else "unit" if part.bounds[1] <= 1 else "positive"
        for word, part in parts.items()
    }
    signatures = "".join(f'{word} = ["{domain}"]\n' for word, domain in domains.items())
    module = derived_module("targets", f"target = {quoted(formula)}\n[targets]\n{signatures}")
    return formula_target(family, name, module, {}, lambda word, _: parts[word])


def _named(family: Family, name: str, arguments: Sequence[object]) -> Target:
    values = spelling.numbers(name, arguments, _arguments(name))
    if name in NAMED:
        return NAMED[name].of(family, spelling.spell(name, values), values)
    return _formula(
        family, spelling.spell(name, values), name, dict(zip(_arguments(name), values, strict=True))
    )


def _formula(family: Family, name: str, spec: str, constants: Mapping[str, float]) -> Target:
    """`spec` is a bundled one's name, or the text of another."""
    from entrofit.runtime.targets.formulas import formula_target

    module = bundled_module("targets", spec) if spec.isidentifier() else derived_module("targets", spec)
    return formula_target(family, name, module, constants, partial(_named, family))


def _arguments(name: str) -> Mapping[str, str]:
    return NAMED[name].arguments if name in NAMED else _spec_arguments(name)


@cache
def _spec_arguments(name: str) -> Mapping[str, str]:
    return dict(bundled_module("targets", name).CONSTANTS)


def _signature(family: Family, name: str) -> list[str]:
    """The domain of its values, and then of each argument."""
    domain = NAMED[name].domain if name in NAMED else bundled_module("targets", name).DOMAIN
    of_times = "positive" if family.support[0] >= 0 else "real"
    return [of_times if domain in (None, "support") else str(domain), *_arguments(name).values()]
