"""The specification of a composite: a generator's spec, with those of the families that it is applied to.

`interface/parsing/composites.py` writes it from a spelling such as cure(weibull). It holds their whole texts,
so that a stored result needs no other file.
"""

from dataclasses import dataclass, replace
from itertools import count, pairwise

import sympy as sp

from ...runtime.errors import SpecError
from ..expressions import functions as fn
from ..expressions.inverse import solve
from ..expressions.numeric import evaluate, mp
from ..expressions.probes import Probes
from ..expressions.support import ImageSupport, Support, T, V
from . import table as toml
from .generator import GeneratorSpec, read_generator
from .model import MAX_PARAMETERS, ModelSpec, Rename, read_model
from .spelling import spell

# These stretch a lifetime and multiply a hazard, as covariates may do to any law.
_ON_ANY_LAW = ("scaled", "lehmann")


@dataclass(frozen=True, kw_only=True)
class CompositeSpec(ModelSpec):
    """It has no forms of its own."""

    generators: tuple[GeneratorSpec, ...]
    """One, or one to join each part to all those after it."""
    parts: tuple[ModelSpec, ...]
    causes: tuple[str, ...]
    """The parts' labels in the data, if they have any."""
    image: ImageSupport | None = None
    """For a change of variable: the image of the baseline's support."""

    @property
    def definition(self) -> str:
        return self.formula


def read_family(text: str, rename: Rename = str) -> ModelSpec:
    """A composite's spec, or an ordinary one."""
    if not text.startswith("generator = "):
        return read_model(text, rename)
    table = toml.load(text, ("generator", "parts", "causes"))
    texts, causes = table["parts"], tuple(toml.identifier(label, "cause") for label in table["causes"])
    first = read_generator(table["generator"])
    _check_count(first, len(texts), causes)
    labels = (
        [f"{label}." for label in causes or (f"part{i + 1}" for i in range(len(texts)))]
        if texts[1:]
        else [""]
    )
    parts = tuple(
        read_family(part, _prefixed(rename, label)) for part, label in zip(texts, labels, strict=True)
    )
    taken = {parameter.name for part in parts for parameter in part.parameters}
    generators = tuple(read_generator(table["generator"], _apart(rename, taken)) for _ in texts[1:] or texts)
    return _composed(generators, parts, causes)


def _check_count(generator: GeneratorSpec, parts: int, causes: tuple[str, ...]) -> None:
    name = generator.name
    if generator.kind == "combination" and parts < 2:
        raise SpecError(f"{name} takes two or more families, as in {name}(weibull, weibull).")
    if generator.kind != "combination" and (parts != 1 or causes):
        raise SpecError(f"{name} takes one family, as in {name}(weibull).")


def _prefixed(rename: Rename, prefix: str) -> Rename:
    return lambda name: rename(prefix + name)


def _apart(rename: Rename, taken: set[str]) -> Rename:
    """A generator's parameter gets a number where its name is taken."""

    def free_name(name: str) -> str:
        candidates = (rename(f"{name}{i}" if i > 1 else name) for i in count(1))
        taken.add(found := next(each for each in candidates if each not in taken))
        return found

    return free_name


def _composed(
    generators: tuple[GeneratorSpec, ...], parts: tuple[ModelSpec, ...], causes: tuple[str, ...]
) -> CompositeSpec:
    generator, names = generators[0], [part.name for part in parts]
    labelled = [f"{cause} = {name}" for cause, name in zip(causes, names, strict=False)] or names
    name = f"{generator.name}({', '.join(labelled)})"
    parameters = (
        *(p for part in parts for p in part.parameters),
        *(p for g in generators for p in g.parameters),
    )
    if len(parameters) > MAX_PARAMETERS:
        raise SpecError(f"it has {len(parameters)} parameters, and the limit is {MAX_PARAMETERS}.")
    _check_parts(generator, parts)
    spec = CompositeSpec(
        name=name,
        title=f"{generator.title} {_listed([part.title for part in parts])}",
        source=generator.source,
        scipy="",
        support=parts[0].support,
        parameters=parameters,
        forms={},
        formula=_definition(generator, parts),
        quantile=None,
        priors={},
        defective=generator.defective or parts[0].defective,
        unbounded=generator.unbounded,
        generators=generators,
        parts=parts,
        causes=causes,
    )
    if generator.kind != "variable":
        return spec
    image = _image(parts[0].support, generator.forms["variable"], Probes(parameters, parts[0].support))
    is_fixed = not image.moves and not parts[0].support.moves
    if is_fixed and image.low == -sp.oo and image.high != sp.oo:
        raise SpecError("its support would end only on the right, which is not supported.")
    return replace(spec, support=Support(image.low, image.high) if is_fixed else image, image=image)


def _check_parts(generator: GeneratorSpec, parts: tuple[ModelSpec, ...]) -> None:
    for part in parts if generator.name not in _ON_ANY_LAW else ():
        if part.defective:
            raise SpecError(
                f"some units of {part.name} never fail, and a generator on such a law is not supported. "
                "Apply cure once, and last."
            )
        if isinstance(part, CompositeSpec) and part.causes and not generator.defective:
            raise SpecError(f"{part.name} has labelled causes, so only cure can be applied to it.")
        if len(parts) > 1 and (part.support != parts[0].support or part.support.moves):
            raise SpecError(
                "parts whose supports differ, or move with their parameters, are not supported. Choose "
                "families with one fixed support. For a shared threshold, apply shifted last."
            )


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _definition(generator: GeneratorSpec, parts: tuple[ModelSpec, ...]) -> str:
    field, form = next(iter(generator.forms.items()))
    plain = form.xreplace(
        {V: sp.Symbol("X")} | {s: sp.Symbol(s.name[1:]) for s in form.free_symbols - {V} if s.name[0] == "_"}
    )
    own = f"{'lifetime' if field == 'variable' else field} = {spell(plain)}"
    if len(parts) > 1:
        return own + (", where part 2 stands for all but the first" if parts[2:] else "")
    return f"{own}, where {parts[0].name} has {parts[0].definition}"


def _image(support: Support, forward: sp.Expr, probes: Probes) -> ImageSupport:
    other = sp.Symbol("_other", real=True)
    moved = forward.xreplace({V: support.position})
    values = [evaluate(moved, {**point, T: t}) for point in probes.points[:8] for t in (-3, -0.5, 0.5, 3)]
    steps = {mp.sign(b - a) for i, (a, b) in enumerate(pairwise(values)) if i % 4 < 3}
    inverse = solve(forward, V, other)
    if inverse is None or steps not in ({1}, {-1}) or not probes.sign(moved.diff(T)):
        raise SpecError(
            "its change of variable must rise or fall over the whole of the baseline's support, and hold X "
            "once. A power or a reciprocal needs a baseline that is never negative."
        )
    direction = int(steps.pop())
    low, high = (_end(forward, end, side * direction) for end, side in ((support.low, -1), (support.high, 1)))
    low, high = (low, high)[::direction]
    return ImageSupport(low, high, support, forward, inverse.xreplace({other: V}), direction)


def _end(forward: sp.Expr, end: sp.Expr, side: int) -> sp.Expr:
    """Where an end goes. `side` is the sign that it has if it is infinite."""
    if isinstance(end, fn.Select):
        return fn.Select(end.args[0], *(_end(forward, branch, side) for branch in end.args[1:]))
    image = forward.subs(V, end)
    return side * sp.oo if image.has(sp.zoo, sp.oo, -sp.oo) else image
