"""A regression's targets: one at a setting of the covariates, and those that compare two settings."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.families.validity import is_distribution
from entrofit.runtime.kernels.jets import Jet
from entrofit.runtime.models.regression import RegressionLaws
from entrofit.runtime.numerics.scales import BOUNDS
from entrofit.runtime.targets.papers import Paper
from entrofit.runtime.targets.stress_strength import stress_strength
from entrofit.runtime.targets.target import Target


def at_setting(target: Target, setting: Floats) -> Target:
    """`setting` has the value of each of the design's columns."""

    def paper(laws: Laws) -> Paper:
        assert isinstance(laws, RegressionLaws) and target.paper is not None
        placed, coordinates = laws.at(setting)
        place, back, later = target.paper(placed)
        return Paper(
            place.through(coordinates), back, None if later is None else lambda: later().through(coordinates)
        )

    return replace(
        target, function=lambda laws: _of_laws(laws, target.function, setting), paper=target.paper and paper
    )


def difference(first: Target, second: Target) -> Target:
    """Of one target at two settings."""
    width = first.bounds[1] - first.bounds[0]
    return replace(
        first, function=lambda laws: first(laws) - second(laws), bounds=(-width, width), paper=None
    )


def outlives(name: str, first: Floats, second: Floats) -> Target:
    return Target(name, lambda laws: _of_laws(laws, stress_strength, first, second), BOUNDS["unit"])


def _of_laws(laws: Laws, function: Callable[..., Jet], *settings: Floats) -> Jet:
    assert isinstance(laws, RegressionLaws)
    placed, coordinates = zip(*map(laws.at, settings), strict=True)
    found = function(*placed).through([jet for jets in coordinates for jet in jets])
    if not laws.family.may_be_invalid:
        return found
    return found.where(np.all([is_distribution(law) for law in placed], axis=0), found.constant(np.nan))
