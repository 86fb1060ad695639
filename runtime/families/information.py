"""The expected Fisher information of one complete observation."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.families.members import Members
from entrofit.runtime.families.model import Model
from entrofit.runtime.jets import layout


def information(members: Members, order: int = 0) -> Floats:
    """Indexed by member, by two coordinates of u, and by the value and (if `order` is 1) its gradient."""
    count, back = members.us.shape[1], np.arange(len(members))
    if len(members) > 100 and (scale := _scale_coordinate(members.model)) is not None:
        # The information does not depend on the scale, so a grid has few distinct integrals.
        shapes = np.ascontiguousarray(np.where(np.arange(count) == scale, 0.0, members.us))
        _, first, back = np.unique(shapes.view(f"V{8 * count}").ravel(), True, True)
        members = replace(members, us=shapes[first])
    peak, results = members.integrals(f"information_{order}")
    entries = results.reshape(len(members), -1, 1 + order * count) * np.exp(peak)[:, None, None]
    return entries[back][:, layout(count, 2) - 1 - count]


def free_information(members: Members, free: Ints) -> Floats:
    """Each member's matrix in the free coordinates."""
    return information(members)[:, free[:, None], free, 0]


def expected_covariances(members: Members, free: Ints, n: int) -> Floats:
    """The inverse of the information in n observations on the free coordinates, and 0 for the rest."""
    matrices, count = n * free_information(members, free), members.us.shape[1]
    usable = np.linalg.det(np.nan_to_num(matrices, posinf=0, neginf=0)) > 0
    inverses, covariances = np.full_like(matrices, np.nan), np.zeros((len(members), count, count))
    inverses[usable] = np.linalg.inv(matrices[usable])
    covariances[:, free[:, None], free] = inverses
    return covariances


@lru_cache(64)
def _scale_coordinate(model: Model) -> int | None:
    """The coordinate that a change of units shifts by a constant, if that is all that the change does."""
    point = np.full((1, len(model.parameters)), 0.5)
    moved = np.flatnonzero(Members(model, point, 0.0, 1.0).coordinate_values() - point)
    alone = len(moved) == 1 and model._module.FOLLOWS[moved[0]] == (moved[0],)
    return int(moved[0]) if alone and model.support[0] > -np.inf else None
