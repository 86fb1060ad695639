"""The likelihood that a fit or a posterior starts from, with covariates or without."""

from collections.abc import Mapping

import numpy as np

from entrofit.distributions import Model
from entrofit.parsing.designs import Coding, coding_of
from entrofit.parsing.parameters import read_parameters, read_values
from entrofit.parsing.terms import read_formulas
from entrofit.parsing.written import check_as_written
from entrofit.runtime.arrays import Flags
from entrofit.runtime.errors import EntrofitError, NoMaximumError, unknown
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.families.units import Units
from entrofit.runtime.models.covariates import regression_likelihood
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.models.objectives import METHODS
from entrofit.runtime.models.plain import sample_likelihood
from entrofit.samples.sample import Sample

MAXIMA = ("global", "interior")

_MOST_NAMED = 5


def likelihood_of(
    model: Model,
    sample: Sample,
    fixed: Mapping[str, float] | None,
    covariates: object = None,
    method: object = "mle",
    units: Units | None = None,
) -> Likelihood:
    if not isinstance(method, str) or method not in METHODS:
        raise EntrofitError(unknown("method of fitting", method, METHODS))
    if covariates is None or not (formulas := read_formulas(covariates)):
        return sample_likelihood(model.core, read_parameters(model.core, fixed), sample, method, units)
    coding = Coding(model.core, formulas, sample.covariates, len(sample.lower))
    return regression_likelihood(
        coding.family, coding, read_values(coding, fixed or {}), sample, method, units
    )


def fits_of(likelihood: Likelihood, method: str = "mle", maximum: object = "global") -> Fits:
    """The fits to users' own samples, each held against the spec's formula."""
    return check_as_written(Fits(likelihood, method, None, wants_interior(maximum)))


def wants_interior(maximum: object) -> bool:
    if maximum not in MAXIMA:
        raise EntrofitError(unknown("maximum", maximum, MAXIMA))
    return maximum == "interior"


def formulas_of(likelihood: Likelihood) -> tuple[str, ...] | None:
    coding = coding_of(likelihood)
    return coding.texts if coding else None


def required(fits: Fits) -> Fits:
    """The fit, or the error that says why there is none, which begins with any level that has no failures."""
    try:
        return fits.require()
    except NoMaximumError as error:
        coding, sample = coding_of(fits.likelihood), fits.likelihood.sample
        if coding is None or sample is None or "tends to" not in str(error):
            raise
        low = coding.family.support[0]
        for is_seen, state in (
            (sample.upper < np.inf, "No unit failed"),
            (sample.lower > low, "No unit was seen working"),
        ):
            if empty := _levels_without(coding, is_seen):
                cure = "Merge that level with another, take the covariate as a number, or use a proper prior."
                raise NoMaximumError(
                    f"{state} where {empty}. {str(error).rpartition('. ')[0]}. {cure}"
                ) from None
        raise


def _levels_without(coding: Coding, rows: Flags) -> str:
    """Of the categories, and of the numbers that take only two values."""
    found = [
        f"{name} is {level}"
        for name, levels in coding.levels.items()
        for place, level in enumerate(levels)
        if not rows[coding.places[name] == place].any()
    ]
    for name, ends in coding.ranges.items():
        if np.isin(column := coding.columns[name], ends).all():
            found += [f"{name} is {end:g}" for end in ends if not rows[column == end].any()]
    return ", or where ".join(found[:_MOST_NAMED])
