"""What a family's module holds: its own kernels, and under prefixes those of the laws that go with it.

docs/architecture.md says what the runtime does with each.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from ...runtime.formats import CAUSE, FAILURES, STANDARD
from ..expressions.numeric import evaluate, mp
from ..expressions.probes import Probes
from ..expressions.support import Support
from ..specs.composite import CompositeSpec
from ..specs.generator import G1, G2, S1, S2, GeneratorSpec
from ..symbolic.derivation import Derivation, Law
from ..symbolic.forms import Forms
from ..symbolic.placing import on_the_envelope
from ..symbolic.symmetry import LOG_FACTOR
from ..symbolic.written import written_steps
from . import integral_kernels, row_kernels
from .captions import family_equations
from .kernel import KernelBuilder


class Ordering(NamedTuple):
    """Parts that can change places without changing the law."""

    parts: list[tuple[str, int, tuple[int, ...]]]
    """Each one's kernel, a number that equal families share, and the places of its parameters."""
    weights: tuple[int, ...]


def model_context(derivation: Derivation) -> dict[str, object]:
    spec, forms, shown = derivation.spec, derivation.kernel_forms, family_equations(derivation)
    builder, support, failures = KernelBuilder(spec.parameters), spec.support, derivation.failures
    row_kernels.likelihood(builder, forms, support, shown)
    row_kernels.distribution(builder, forms, support, shown)
    row_kernels.coordinates(builder, derivation.symmetry.coordinates)
    integral_kernels.information(builder, forms, support, shown)
    _integrals(builder, forms, derivation if failures is None else None, support, shown)
    if derivation.density_signs:
        row_kernels.density_sign(_standard(builder, support), derivation.density_signs, shown)
    is_integrated = forms.integrates == "hazard" or (forms.integrates and derivation.several_peaks)
    places = map(support.place, derivation.centres if is_integrated or derivation.density_signs else ())
    if centres := [t for t in places if _can_be_real(t, Probes(spec.parameters, support))]:
        row_kernels.centres(builder, centres)
    if failures is not None:
        row_kernels.failing_share(builder, failures.log_share)
        view = replace(builder, prefix=FAILURES)
        row_kernels.likelihood(view, failures.forms, support, shown, is_fitted=False)
        row_kernels.distribution(view, failures.forms, support, shown)
        _integrals(view, failures.forms, derivation, support, shown)
    for index, log_pdf in enumerate(derivation.causes.values()):
        view, own = replace(builder, prefix=CAUSE.format(index)), replace(forms, log_pdf=log_pdf)
        row_kernels.cause(view, own, shown)
        integral_kernels.rates(view, log_pdf + forms.log_jacobian, "f(x)", shown)
        integral_kernels.information(view, own, support, shown)
    orderings = list(_orderings(derivation, builder))
    row_kernels.moves(builder, derivation.symmetry.coordinates, derivation.proportional)
    return {
        "kernels": builder.kernels,
        "orderings": orderings,
        "written": written_steps(spec),
        "unbounded": derivation.is_unbounded,
        "hazard_scales": sp.Tuple(*derivation.proportional).has(LOG_FACTOR),
    }


def _can_be_real(expr: sp.Expr, probes: Probes) -> bool:
    return any(mp.isfinite(evaluate(expr, point)) for point in probes.points + probes.landmarks(expr))


def _standard(builder: KernelBuilder, support: Support) -> KernelBuilder:
    return replace(builder, prefix=builder.prefix + STANDARD) if support.moves else builder


def _integrals(
    builder: KernelBuilder, forms: Forms, closed: Derivation | None, support: Support, shown: dict[str, str]
) -> None:
    """They are over the support's own line, which is not that of the data if it moves."""
    standard = _standard(builder, support)
    if support.moves:
        row_kernels.placing(builder, standard, forms, support)
        row_kernels.likelihood(standard, forms, None, shown, is_fitted=False)
        row_kernels.distribution(standard, forms, None, shown)
        integral_kernels.guide(builder, on_the_envelope(forms, support), support.envelope, shown)
    if closed is not None and closed.power_integral is not None:
        integral_kernels.closed_entropy(standard, closed.power_integral, shown)
    if closed is not None and closed.moments is not None:
        integral_kernels.closed_moments(standard, closed.moments)
    integral_kernels.integrands(standard, forms, support, shown)


def _orderings(law: Law, builder: KernelBuilder) -> Iterator[Ordering]:
    """Inner ones come first."""
    for part in law.parts:
        yield from _orderings(part, builder)
    spec, places = law.spec, {parameter.name: i for i, parameter in enumerate(builder.parameters)}
    names = [(part.spec.name, part.spec.definition) for part in law.parts]
    if not isinstance(spec, CompositeSpec) or spec.causes or len(set(names)) == len(names):
        return
    if _is_exchangeable(spec.generators[0]):
        parts = []
        for part, name in zip(law.parts, names, strict=True):
            kernel = f"part{len(builder.kernels)}_level"
            summary = f"The log cumulative hazard of the part that has {part.spec.parameters[0].name}."
            builder.add(kernel, summary, [], "map", [part.forms.log_cumulative_hazard])
            parts.append((kernel, names.index(name), tuple(places[p.name] for p in part.spec.parameters)))
        yield Ordering(parts, tuple(places[p.name] for each in spec.generators for p in each.parameters))


def _is_exchangeable(generator: GeneratorSpec) -> bool:
    survival = sp.expand(generator.forms["survival"].xreplace({G1: 1 - S1, G2: 1 - S2}))
    if len(generator.parameters) == 1 and generator.parameters[0].domain == "unit":
        weight = generator.parameters[0].symbol
        return bool(survival == sp.expand(weight * S1 + (1 - weight) * S2))
    return survival in (S1 * S2, S1 + S2 - S1 * S2)
