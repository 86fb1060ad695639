"""Everything that follows from a model spec, as expressions."""

from dataclasses import dataclass

from ..expressions.probes import Probes
from ..specs.model import ModelSpec
from .conjugacy import gamma_forms
from .entropy import PowerIntegral, power_integral
from .forms import Forms, derive_forms
from .symmetry import Symmetry, find_symmetry


@dataclass(frozen=True)
class Derivation:
    spec: ModelSpec
    forms: Forms
    power_integral: PowerIntegral | None
    symmetry: Symmetry
    gamma_forms: dict[str, tuple[str, ...]]


def derive_model(spec: ModelSpec) -> Derivation:
    probes = Probes(spec.parameters)
    forms = derive_forms(spec, probes)
    log_rate = forms.log_integrand if forms.integrates else forms.log_pdf + forms.log_jacobian
    symmetry = find_symmetry(log_rate, spec.parameters, spec.support.kind)
    return Derivation(
        spec, forms, power_integral(forms, probes), symmetry, gamma_forms(forms, spec.parameters, probes)
    )
