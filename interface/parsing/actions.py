"""What the left side of a formula acts on: a parameter, the lifetime itself, or the hazard."""

import math
from collections.abc import Sequence

from entrofit.derive.specs.typography import plain
from entrofit.parsing.cache import derived_module
from entrofit.parsing.composites import bundled_generators, composite_spec
from entrofit.parsing.terms import Formula
from entrofit.runtime.errors import SpecError, unknown
from entrofit.runtime.families.family import Family, family_of

# The generator that adds each one's factor to a family whose own parameters cannot take it up.
ACTIONS = {"time": "scaled", "hazard": "lehmann"}


def left_sides(family: Family, formulas: Sequence[Formula]) -> list[str]:
    """A parameter's name comes before time and hazard."""
    lefts, known = list[str](), [*family.parameters, *ACTIONS]
    for formula in formulas:
        left = formula.left if formula.left in known else plain(formula.left, family.parameters)
        if left not in known:
            raise SpecError(f"In {formula.text!r}: {unknown(f'parameter of {family.name}', left, known)}")
        if left in lefts:
            raise SpecError(f"Two formulas are for {left}. Join their terms with +.")
        lefts.append(left)
    return lefts


def acting_family(family: Family, formulas: Sequence[Formula]) -> tuple[Family, dict[str, int]]:
    """The family that holds the law of every row, and the place of each formula's variable in it."""
    lefts, own = left_sides(family, formulas), family.parameters
    added = {}
    for action in (action for action in ACTIONS if action in lefts and action not in own):
        if not _is_closed(family, action):
            added[action] = len(family.parameters)
            spec = composite_spec(bundled_generators()[ACTIONS[action]], [family.kernels.module.SPEC], [])
            family = family_of(derived_module("models", spec))
    places = {action: len(family.parameters) + i for i, action in enumerate(ACTIONS)} | added
    return family, {left: own.index(left) if left in own else places[left] for left in lefts}


def _is_closed(family: Family, action: str) -> bool:
    return (
        family.hazard_scales if action == "hazard" else family.scales and family.support[0] in (0, -math.inf)
    )
