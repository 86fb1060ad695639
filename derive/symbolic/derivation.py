"""Everything that follows from a model spec, as expressions."""

from dataclasses import dataclass, field, replace

import sympy as sp

from ..expressions.landmarks import centres
from ..expressions.probes import Probes
from ..expressions.support import V
from ..specs.composite import CompositeSpec
from ..specs.model import ModelSpec
from . import generators
from .components import from_the_larger_term, is_mixture, may_have_several_peaks
from .conjugacy import gamma_forms
from .defects import Failures, derive_failures, failures_through
from .entropy import PowerIntegral, power_integral
from .forms import MASS, Forms, derive_forms
from .grouping import for_extreme_powers, regroup
from .moments import Moments, closed_moments
from .stirling import with_a_stable_constant
from .symmetry import Symmetry, find_proportional, find_symmetry, inherited_symmetry, unconstrained
from .validity import density_sign


@dataclass(frozen=True)
class Law:
    """What a composite needs of a part."""

    spec: ModelSpec
    forms: Forms
    several_peaks: bool
    density_signs: tuple[sp.Expr, ...]
    """Functions that are all positive where the formula is a distribution, if it is not always one."""
    failures: Failures | None = None
    parts: tuple["Law", ...] = ()
    causes: dict[str, sp.Expr] = field(default_factory=dict)
    """The log density of a failure from each labelled cause."""

    @property
    def is_unbounded(self) -> bool:
        """Whether a likelihood may grow without bound, as an end or a part closes in on one failure."""
        is_mixed = len(self.parts) > 1 and not self.causes
        return (
            self.spec.unbounded
            or self.spec.support.moves
            or is_mixed
            or is_mixture(self.spec)
            or any(p.is_unbounded for p in self.parts)
        )

    @property
    def centres(self) -> tuple[sp.Expr, ...]:
        """The values of x at which the formula, or that of a part, may have a step or a narrow peak."""
        if not isinstance(spec := self.spec, CompositeSpec):
            return centres(spec.forms[spec.defined_by], spec.support.x)
        found = tuple(dict.fromkeys(x for part in self.parts for x in part.centres))
        return found if spec.image is None else tuple(spec.image.forward.xreplace({V: x}) for x in found)

    @property
    def kernel_forms(self) -> Forms:
        """The forms, with their sums in the order that keeps most digits."""
        if isinstance(self.spec, CompositeSpec) and self.several_peaks:
            return self.forms
        forms = replace(self.forms, log_pdf=regroup(self.forms.log_pdf))
        if self.parts:
            forms = replace(forms, log_pdf=for_extreme_powers(forms.log_pdf))
        # A generator's density holds its baseline's tail, and then the baseline's density is what is
        # integrated.
        if forms.integrates == "pdf" and not forms.log_pdf.has(MASS):
            log_pdf = with_a_stable_constant(forms.log_pdf, {p.symbol for p in self.spec.parameters})
            if log_pdf != forms.log_pdf:
                forms = replace(forms, log_pdf=log_pdf, log_integrand=log_pdf + forms.log_jacobian)
        return from_the_larger_term(forms)


@dataclass(frozen=True, kw_only=True)
class Derivation(Law):
    """Entropies and moments are those of the units that fail."""

    power_integral: PowerIntegral | None
    moments: Moments | None
    symmetry: Symmetry
    proportional: tuple[sp.Expr, ...]
    """The unconstrained parameters of a proportional hazard, if the family has them."""
    gamma_forms: dict[str, tuple[str, ...]]


def derive_model(spec: ModelSpec) -> Derivation:
    law, probes = derive_law(spec), Probes(spec.parameters, spec.support)
    proper = law.forms if law.failures is None else law.failures.forms
    is_simple = not (law.parts and law.several_peaks)
    fixed = [p for p in spec.parameters if not spec.support.position.has(p.symbol)]
    return Derivation(
        **vars(law),
        power_integral=power_integral(proper, probes) if is_simple else None,
        moments=closed_moments(proper, spec.support, probes) if is_simple else None,
        symmetry=_symmetry(law),
        proportional=_proportional(law),
        gamma_forms={} if law.causes else gamma_forms(law.forms, fixed, probes),
    )


def derive_law(spec: ModelSpec) -> Law:
    probes = Probes(spec.parameters, spec.support)
    if isinstance(spec, CompositeSpec):
        return _composite(spec, tuple(map(derive_law, spec.parts)), probes)
    forms, sign = derive_forms(spec, probes), density_sign(spec, probes)
    failures = derive_failures(spec, forms, probes) if spec.defective else None
    return Law(spec, forms, may_have_several_peaks(forms), () if sign is None else (sign,), failures)


def _composite(spec: CompositeSpec, parts: tuple[Law, ...], probes: Probes) -> Law:
    signs, baseline = tuple(sign for part in parts for sign in part.density_signs), parts[0]
    if len(parts) > 1:
        forms, terms = generators.combined(spec.generators, [part.kernel_forms for part in parts], probes)
        return Law(spec, forms, True, signs, None, parts, dict(zip(spec.causes, terms, strict=False)))
    base = baseline.kernel_forms if baseline.several_peaks else baseline.forms
    if spec.image is not None:
        forms = generators.through_variable(base, spec.image, spec.support, probes)
        carried = generators.carrier(spec.image, spec.support, probes)
        signs = tuple(map(carried, signs))
        causes = {
            label: carried(term - base.log_pdf) + forms.log_pdf for label, term in baseline.causes.items()
        }
        if (failures := baseline.failures) is not None:
            own = generators.through_variable(failures.forms, spec.image, spec.support, probes)
            failures = failures._replace(forms=own)
        return Law(spec, forms, baseline.several_peaks, signs, failures, parts, causes)
    outer = derive_law(spec.generators[0].on_the_exponential())
    forms, failures = generators.through_formula(outer.forms, base), outer.failures
    signs += tuple(generators.at_baseline(sign, base) for sign in outer.density_signs)
    if failures is not None:
        failures = failures._replace(forms=generators.through_formula(failures.forms, base))
    elif baseline.failures is not None:
        failures = failures_through(outer.forms, baseline.failures, forms)
    causes = {label: term + forms.log_pdf - base.log_pdf for label, term in baseline.causes.items()}
    return Law(spec, forms, baseline.several_peaks, signs, failures, parts, causes)


def _symmetry(law: Law) -> Symmetry:
    spec = law.spec
    if isinstance(spec, CompositeSpec) and spec.image is None:
        return inherited_symmetry([_symmetry(part) for part in law.parts], len(spec.parameters))
    forms = law.forms
    log_rate = forms.log_integrand if forms.integrates else forms.log_pdf + forms.log_jacobian
    return find_symmetry(log_rate, forms.log_jacobian, spec.parameters, spec.support)


def _proportional(law: Law) -> tuple[sp.Expr, ...]:
    spec, forms = law.spec, law.forms
    if forms.integrates and (forms.integrates == "pdf" or law.parts):
        return unconstrained(len(spec.parameters))
    closed = forms.log_pdf + forms.log_jacobian - forms.log_survival
    log_hazard = forms.log_integrand if forms.integrates else closed
    return find_proportional(log_hazard, forms.log_jacobian, spec.parameters, spec.support)
