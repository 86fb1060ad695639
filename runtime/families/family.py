"""A family of distributions: the same record whether it is bundled, a composite or a user's own."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from types import ModuleType
from typing import NamedTuple

from entrofit.runtime.families.units import Units
from entrofit.runtime.formats import CAUSE, FAILURES, STANDARD
from entrofit.runtime.kernels.loading import Kernels, kernels_of
from entrofit.runtime.numerics.scales import Domain


class NamedPrior(NamedTuple):
    """A prior as a spec states it."""

    density: str
    coordinates: Mapping[str, str]
    constants: Mapping[str, float]


class Part(NamedTuple):
    """One law of a mixture. Parts of one kind can change places."""

    log_hazard: str
    kind: int
    parameters: tuple[int, ...]


class Ordering(NamedTuple):
    parts: tuple[Part, ...]
    weights: tuple[int, ...]
    """Each is a part's share of what those before it leave."""
    slopes: tuple[int, ...] = ()
    """Those of the weight of two parts, if it has covariates."""


@dataclass(frozen=True, eq=False)
class Family:
    name: str
    domains: Mapping[str, Domain]
    parameters: tuple[str, ...]
    support: tuple[float, float]
    """One that moves with the parameters lies within this."""
    kernels: Kernels
    shifts: bool
    """Whether the family is closed under a change of origin."""
    scales: bool
    """Whether it is closed under a change of units."""
    follows: Sequence[tuple[int, ...]]
    """Under such a change, the parameters on which each one's new value depends."""
    several_peaks: bool
    """Whether a density may have several peaks, so that integrals need the slower rule."""
    may_be_invalid: bool
    """Whether the formula is a distribution in only part of its parameters' domain."""
    gamma_forms: Mapping[str, Sequence[str]]
    """The kinds of row whose likelihood is p^m exp(-T p) in a parameter p."""
    priors: Mapping[str, NamedPrior]
    on_line: bool
    """Whether the kernels' t is on the scale of x, and not of its log."""
    is_bundled: bool
    unbounded: bool = False
    """Whether a likelihood may grow without bound, so that a fit is its best interior maximum."""
    orderings: tuple[Ordering, ...] = ()
    standard: "Family | None" = None
    """If the support moves: the same laws, with kernels whose t stretches the support itself."""
    failures: "Family | None" = None
    """If some units never fail: the laws of those that do."""
    hazard_scales: bool = False
    """Whether it is closed under a factor on the hazard."""
    causes: Mapping[str, "Family"] | None = None
    """By label. Each one's density is that of a failure from that cause."""

    def can_take(self, units: Units) -> bool:
        """Whether its parameters follow such a change. A stored result may rest on one that they do not."""
        return (self.scales or not units.log_unit.any()) and (self.shifts or not units.origin.any())


def family_of(module: ModuleType) -> Family:
    """The family that a generated module holds now."""
    return _family(kernels_of(module))


@cache
def _family(kernels: Kernels) -> Family:
    """A module leaves out the names that have a default here, where that is their value."""
    module = kernels.module
    family = Family(
        name=module.NAME,
        domains=module.PARAMETERS,
        parameters=tuple(module.PARAMETERS),
        support=module.SUPPORT,
        kernels=kernels,
        shifts=module.SHIFTS,
        scales=module.SCALES,
        follows=module.FOLLOWS,
        several_peaks=module.SEVERAL_PEAKS,
        may_be_invalid="density_sign" in kernels or f"{STANDARD}density_sign" in kernels,
        gamma_forms=module.GAMMA_FORMS,
        priors={name: NamedPrior(*prior) for name, prior in module.PRIORS.items()},
        on_line=module.SUPPORT[0] == -math.inf,
        is_bundled=module.__name__.startswith("entrofit.generated."),
        unbounded=getattr(module, "UNBOUNDED", False),
        hazard_scales=module.HAZARD_SCALES,
        orderings=tuple(
            Ordering(tuple(Part(*part) for part in parts), weights)
            for parts, weights in getattr(module, "ORDERINGS", ())
        ),
    )
    labels = getattr(module, "CAUSES", ())
    return replace(
        _with_standard(family),
        failures=_with_standard(_view(family, FAILURES)) if "log_failing_0" in kernels else None,
        causes={label: _view(family, CAUSE.format(i)) for i, label in enumerate(labels)} or None,
    )


def _view(family: Family, prefix: str) -> Family:
    return replace(family, kernels=family.kernels.view(prefix))


def _with_standard(family: Family) -> Family:
    if "ends" not in family.kernels:
        return family
    standard = replace(_view(family, STANDARD), on_line=family.kernels.module.STANDARD_ON_LINE)
    return replace(family, standard=standard)
