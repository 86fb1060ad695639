"""Parameters as a user names them, which may be in Greek letters."""

from collections.abc import Mapping
from typing import Protocol, TypeVar

from entrofit.derive.specs.typography import plain
from entrofit.parsing.designs import coding_of
from entrofit.parsing.names import compact
from entrofit.parsing.spelling import number
from entrofit.runtime.errors import EntrofitError, unknown
from entrofit.runtime.families.family import Family
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.models.parameters import Parameters, parameters_of
from entrofit.runtime.numerics.scales import Domain

Value = TypeVar("Value")


class Named(Protocol):
    """A family, or the coding of a regression."""

    @property
    def name(self) -> str: ...
    @property
    def parameters(self) -> tuple[str, ...]: ...
    @property
    def domains(self) -> Mapping[str, Domain]: ...


def named_by(likelihood: Likelihood) -> Named:
    return coding_of(likelihood) or likelihood.family


def free_names(likelihood: Likelihood) -> list[str]:
    """In the order in which they are shown."""
    return [name for name in named_by(likelihood).parameters if name not in likelihood.parameters.fixed]


def fixed_values(likelihood: Likelihood) -> dict[str, float]:
    """Those that a user fixed."""
    shown = named_by(likelihood).parameters
    return {name: value for name, value in likelihood.parameters.fixed.items() if name in shown}


def read_name(family: Named, name: object) -> str:
    """The parameter's own name."""
    spelled = name if name in family.parameters else plain(str(name), family.parameters)
    if spelled not in family.parameters:
        spelled = next((own for own in family.parameters if compact(own) == compact(str(name))), spelled)
    if spelled not in family.parameters:
        raise EntrofitError(unknown(f"parameter of {family.name}", name, family.parameters))
    return family.parameters[family.parameters.index(str(spelled))]


def by_name(family: Named, values: Mapping[str, Value]) -> dict[str, Value]:
    if not isinstance(values, Mapping):
        raise EntrofitError(
            f"Give parameters by name, as in {{{family.parameters[0]!r}: 2}}, not {values!r}."
        )
    named = {read_name(family, name): value for name, value in values.items()}
    if len(named) < len(values):
        raise EntrofitError(f"Two of {', '.join(values)} are the same parameter. Give it once.")
    return named


def read_values(family: Named, values: Mapping[str, float]) -> dict[str, float]:
    """Some parameters' values, each checked against its domain."""
    return {
        name: number(value, name, family.domains[name]) for name, value in by_name(family, values).items()
    }


def read_parameters(family: Family, fixed: Mapping[str, float] | None) -> Parameters:
    if fixed is None:
        return parameters_of(family)
    held = read_values(family, fixed)
    return parameters_of(family).holding(held)
