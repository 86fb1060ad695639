"""A prior's coordinates as formulas in a family's parameters, with the Jacobian of that change."""

import sympy as sp

from ...runtime.errors import SpecError
from ..expressions.numeric import agree, evaluate
from ..expressions.probes import Probes
from ..specs.joint_prior import SHANNON, Change
from .derivation import derive_law
from .entropy import ORDER, power_integral
from .stable import Stabiliser
from .stirling import without_large_terms


def changed_coordinates(change: Change) -> tuple[list[sp.Expr], sp.Expr]:
    """The formulas, and the log of the size of their determinant in the free parameters."""
    family, formulas = change.family, list(change.formulas)
    probes = Probes(family.parameters, family.support)
    if any(formula.has(SHANNON) for formula in formulas):
        integral = power_integral(derive_law(family).forms, probes)
        assert integral is not None  # the family's module has a closed form
        formulas = [formula.xreplace({SHANNON: integral.shannon}) for formula in formulas]
    determinant = sp.Matrix(formulas).jacobian([p.symbol for p in change.free]).det(method="laplace")
    if all(agree(evaluate(determinant, point), 0) for point in probes.points + probes.landmarks(determinant)):
        raise SpecError("The coordinates of the prior do not determine the parameters. Choose others.")
    stabiliser = Stabiliser(probes)
    own = {parameter.symbol for parameter in family.parameters}
    values = [without_large_terms(stabiliser.value(formula), own, ORDER) for formula in formulas]
    return values, stabiliser.log(determinant)
