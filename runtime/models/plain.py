"""The model of one family. It is one term with the identity map, unless its failures have known causes."""

import math
from functools import cache, lru_cache

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.errors import DataError
from entrofit.runtime.families.family import Family
from entrofit.runtime.families.sampling import Sampler, Window
from entrofit.runtime.families.units import Units
from entrofit.runtime.models.causes import cause_numbers, cause_rows
from entrofit.runtime.models.ends import moved_inside
from entrofit.runtime.models.likelihood import Likelihood, Term
from entrofit.runtime.models.objectives import objective_rows, sample_rows
from entrofit.runtime.models.parameters import Parameters
from entrofit.runtime.models.regression import Regression
from entrofit.runtime.numerics.scales import EDGE
from entrofit.runtime.samples.lifetimes import Lifetimes
from entrofit.runtime.samples.rows import UNWEIGHTED, Rows
from entrofit.runtime.samples.sorting import (
    ON_THE_LINE,
    OUTSIDE,
    Standardisation,
    first_outside,
    sort_rows,
    with_settings,
)

# A unit that never fails is recorded as still working at this place: on a log scale, and on the line.
_FOR_EVER = (50.0, 1e20)


def sample_likelihood(
    family: Family, parameters: Parameters, sample: Lifetimes, method: str = "mle", units: Units | None = None
) -> Likelihood:
    """Of one sample, in the units that suit it unless others are given."""
    rows = sample_rows(sample, family, method)
    likelihood = group_likelihood(family, parameters, rows, _offsets(len(rows.lower)), sample, units)
    if not likelihood.kinds >> OUTSIDE and family.causes is not None:
        numbers, how = cause_numbers(family, sample, method)[None], in_given_units(family, likelihood.units)
        return Likelihood(parameters, terms_of(family, rows, None, method, 1, how, numbers), sample)
    if not likelihood.kinds >> OUTSIDE:
        return likelihood
    moved, ends = moved_inside(family, parameters, Rows(sample.lower, sample.upper, sample.weights))
    if not ends:
        raise _outside(family, sample)
    if units is None and (kept := moved.lower == sample.lower).any():  # which the moved times would spoil
        others = Rows(moved.lower[kept], moved.upper[kept], UNWEIGHTED).flattened()
        units = group_likelihood(family, parameters, others, _offsets(len(others.lower))).units
    inside = Lifetimes(moved, sample.scheme, sample.truncation, sample.causes)
    likelihood = sample_likelihood(family, parameters, inside, method, units)
    likelihood.moved_ends = ends
    return likelihood


def group_likelihood(
    family: Family,
    parameters: Parameters,
    rows: Rows,
    offsets: Ints,
    sample: Lifetimes | None = None,
    units: Units | None = None,
) -> Likelihood:
    """Of samples of any sizes, each in its own units. Group i has rows offsets[i] to offsets[i + 1]."""
    how = (
        _standardisation(family, parameters.can_standardise)
        if units is None
        else in_given_units(family, units)
    )
    arranged = sort_rows(rows, offsets, how)
    if not arranged.kinds >> OUTSIDE or sample is not None:
        return Likelihood(parameters, (Term(family, arranged),), sample)
    moved, ends = moved_inside(family, parameters, rows)
    likelihood = Likelihood(parameters, (Term(family, sort_rows(moved.flattened(), offsets, how)),))
    likelihood.moved_ends = ends
    return likelihood


@lru_cache(64)
def _offsets(rows: int) -> Ints:
    return np.array([0, rows])


def in_given_units(family: Family, units: Units) -> Standardisation:
    return Standardisation(*family.support, origin=units.origin.item(), log_unit=units.log_unit.item())


@cache
def _standardisation(family: Family, chooses: bool) -> Standardisation:
    return Standardisation(*family.support, chooses and family.shifts, chooses and family.scales)


def block_likelihood(
    sampler: Sampler,
    parameters: Parameters,
    block: Rows,
    near: Floats,
    method: str = "mle",
    causes: Ints | None = None,
    settings: Ints | None = None,
) -> Likelihood:
    """Of a block that `sampler` drew, with times already on the line. `near` has fixed coordinates too."""
    family, near = sampler.law.family, near.copy()
    for i, side in parameters.closed_ends:  # a search cannot leave the very end
        near[:, i] = np.where(side * near[:, i] > EDGE / 2, 3.0 * side, near[:, i])
    if family.failures is not None:
        block = block._replace(lower=np.minimum(block.lower, _FOR_EVER[family.on_line]))
    terms = terms_of(family, block, sampler.window, method, len(block.lower), ON_THE_LINE, causes, settings)
    kind = Likelihood if settings is None else Regression
    return kind(parameters, terms, units=sampler.law.units, near=near, settings=settings)


def terms_of(
    family: Family,
    block: Rows,
    window: Window | None,
    method: str,
    samples: int,
    how: Standardisation,
    causes: Ints | None,
    settings: Ints | None = None,
) -> list[Term]:
    """For samples of one size. Under covariates each row has a setting, and a window of its own if any."""
    rows = objective_rows(block, window, method, family)
    offsets = np.arange(samples + 1) * (len(rows.lower) // samples)
    parts = [(family, rows)] if causes is None else cause_rows(family, rows, causes)
    if settings is None:
        return [Term(law, sort_rows(own, offsets, how)) for law, own in parts]
    settings = np.tile(settings, len(rows.lower) // len(settings))
    return [Term(law, with_settings(own, offsets, how, settings)) for law, own in parts]


def _outside(family: Family, sample: Lifetimes) -> DataError:
    low, high = family.support
    row = first_outside(sample.lower, sample.upper, Standardisation(low, high))
    ends = [f"{end:g}" for end in dict.fromkeys((sample.lower[row], sample.upper[row])) if math.isfinite(end)]
    what = f"The time {ends[0]}" if len(ends) == 1 else f"The interval from {ends[0]} to {ends[1]}"
    return DataError(
        f"{what} (row {row + 1} of the sample) is outside ({low:g}, {high:g}), the support of {family.name}. "
        "Correct it, record it as censored, or choose a model whose support includes it."
    )
