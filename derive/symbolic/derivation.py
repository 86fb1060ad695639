"""Everything that follows from a model spec, as expressions."""

from dataclasses import dataclass

import sympy as sp

from ..expressions.probes import Probes
from ..specs.model import ModelSpec
from .components import may_have_several_peaks
from .conjugacy import gamma_forms
from .entropy import PowerIntegral, power_integral
from .forms import Forms, derive_forms
from .moments import Moments, closed_moments
from .symmetry import Symmetry, find_symmetry
from .validity import density_sign


@dataclass(frozen=True)
class Derivation:
    spec: ModelSpec
    forms: Forms
    power_integral: PowerIntegral | None
    moments: Moments | None
    symmetry: Symmetry
    gamma_forms: dict[str, tuple[str, ...]]
    several_peaks: bool
    density_sign: sp.Expr | None
    """A function with the sign of the density, if the formula is not always a distribution."""


def derive_model(spec: ModelSpec) -> Derivation:
    probes = Probes(spec.parameters)
    forms = derive_forms(spec, probes)
    log_rate = forms.log_integrand if forms.integrates else forms.log_pdf + forms.log_jacobian
    symmetry = find_symmetry(log_rate, spec.parameters, spec.support.kind)
    return Derivation(
        spec=spec,
        forms=forms,
        power_integral=power_integral(forms, probes),
        moments=closed_moments(forms, spec.support, probes),
        symmetry=symmetry,
        gamma_forms=gamma_forms(forms, spec.parameters, probes),
        several_peaks=may_have_several_peaks(forms),
        density_sign=density_sign(spec, probes),
    )
