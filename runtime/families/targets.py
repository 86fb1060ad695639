"""Targets: the functions of the parameters that are estimated."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from entrofit.derive.specs.typography import plain
from entrofit.runtime import spelling
from entrofit.runtime.compiled.calls import run_each
from entrofit.runtime.errors import EntrofitError, unknown
from entrofit.runtime.families import entropies, lifetimes
from entrofit.runtime.families.members import Members
from entrofit.runtime.families.model import Model
from entrofit.runtime.jets import Jet
from entrofit.runtime.kernels import kernels_of
from entrofit.runtime.spec_text import parameters_table, quoted

Bounds = tuple[float, float]

_LINE, _POSITIVE, _UNIT = (-math.inf, math.inf), (0.0, math.inf), (0.0, 1.0)
BOUNDS = {"real": _LINE, "positive": _POSITIVE, "unit": _UNIT}
_DIVERGES = "the integral of f^order diverges"


@dataclass(frozen=True)
class _Kind:
    function: Callable[..., Jet]
    arguments: Mapping[str, str]
    bounds: Bounds | None
    """None for the model's support."""
    infinite: str = "it is infinite"


KINDS = {
    "shannon": _Kind(entropies.shannon, {}, _LINE),
    "renyi": _Kind(entropies.renyi, {"order": "positive"}, _LINE, _DIVERGES),
    "tsallis": _Kind(entropies.tsallis, {"order": "positive"}, _LINE, _DIVERGES),
    "residual_entropy": _Kind(entropies.residual_entropy, {"t": "real"}, _LINE),
    "survival": _Kind(lifetimes.survival, {"t": "real"}, _UNIT),
    "hazard": _Kind(lifetimes.hazard, {"t": "real"}, _POSITIVE),
    "quantile": _Kind(lifetimes.quantile, {"p": "unit"}, None),
    "mean": _Kind(lifetimes.mean, {}, None, "the mean does not exist, as its integral diverges"),
    "variance": _Kind(
        lifetimes.variance, {}, _POSITIVE, "the variance does not exist, as its integral diverges"
    ),
}


@dataclass(frozen=True)
class Target:
    name: str
    function: Callable[[Members], Jet]
    bounds: Bounds
    infinite: str = "it is past the range of floating point; change the unit of time"

    def __call__(self, members: Members) -> Jet:
        with np.errstate(all="ignore"):
            return self.function(members)

    def fault(self, value: float) -> str:
        """Why the target has this value, which is not finite, or derivatives that are not."""
        return self.infinite if math.isinf(value) else "it has no value that can be computed"


def resolve_target(model: Model, target: object) -> Target:
    """A parameter's name comes before a built-in target of the same name."""
    if isinstance(target, Target):
        return target
    if not isinstance(target, str):
        raise EntrofitError(f'A target is text such as "shannon" or "renyi(1.5)", not {target!r}.')
    target = plain(target, model.parameters)
    name, arguments = spelling.split(target) or ("", [])
    if name in model.parameters and not arguments:
        return Target(name, lambda members: members.parameter(name), BOUNDS[model.domains[name]])
    if name in KINDS:
        return _built_in(model, name, spelling.numbers(name, arguments, KINDS[name].arguments))
    if (name and not arguments) or not set(re.findall(r"[^\W\d]\w*", target)) & set(model.parameters):
        word = re.match(r"\s*(\w*)", target)
        raise EntrofitError(
            unknown("target", name or (word and word[1]) or target, [*KINDS, *model.parameters])
        )
    return _expression(model, " ".join(target.split()))


def _built_in(model: Model, name: str, arguments: tuple[float, ...]) -> Target:
    kind, text, (low, high) = KINDS[name], spelling.spell(name, arguments), model.support
    if (
        name in ("hazard", "residual_entropy")
        and not (low if name == "hazard" else -math.inf) < arguments[0] < high
    ):
        raise EntrofitError(f"{text} needs a time inside ({low:g}, {high:g}), the support of {model.name}.")
    return Target(
        text, lambda members: kind.function(members, *arguments), kind.bounds or model.support, kind.infinite
    )


def _expression(model: Model, text: str) -> Target:
    module = model._derive("targets", f"target = {quoted(text)}\n{parameters_table(model.domains)}")

    def evaluate(members: Members) -> Jet:
        results = run_each(kernels_of(module)["target"], members.coordinate_values(), members.column(0.0))
        return members.unpack(results).through(members.coordinates())

    return Target(text, evaluate, _POSITIVE if module.POSITIVE else _LINE, "it is infinite")
