"""A family of distributions: the same record whether it is bundled or a user's own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from types import ModuleType
from typing import NamedTuple

from entrofit.runtime.kernels.loading import Kernels, kernels_of


class NamedPrior(NamedTuple):
    """A prior as a spec states it."""

    density: str
    coordinates: Mapping[str, str]
    constants: Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Family:
    name: str
    domains: Mapping[str, str]
    parameters: tuple[str, ...]
    support: tuple[float, float]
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


def family_of(module: ModuleType) -> Family:
    """The family that a generated module holds now."""
    return _family(kernels_of(module))


@cache
def _family(kernels: Kernels) -> Family:
    module = kernels.module
    return Family(
        name=module.NAME,
        domains=module.PARAMETERS,
        parameters=tuple(module.PARAMETERS),
        support=module.SUPPORT,
        kernels=kernels,
        shifts=module.SHIFTS,
        scales=module.SCALES,
        follows=module.FOLLOWS,
        several_peaks=getattr(
            module, "SEVERAL_PEAKS", True
        ),  # which a module of the first release does not say
        may_be_invalid="density_sign" in kernels,
        gamma_forms=module.GAMMA_FORMS,
        priors={name: NamedPrior(*prior) for name, prior in module.PRIORS.items()},
    )
