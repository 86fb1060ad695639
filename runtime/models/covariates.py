"""The likelihood of a regression on one sample."""

from collections.abc import Mapping

import numpy as np

from entrofit.runtime.arrays import Ints
from entrofit.runtime.errors import DataError
from entrofit.runtime.families.family import Family
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.families.units import Units
from entrofit.runtime.models.causes import cause_numbers
from entrofit.runtime.models.coefficients import Coefficients, pooled_parameters
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.models.objectives import sample_window
from entrofit.runtime.models.plain import in_given_units, sample_likelihood, terms_of
from entrofit.runtime.models.predictors import Design
from entrofit.runtime.models.regression import Regression
from entrofit.runtime.samples.lifetimes import Lifetimes
from entrofit.runtime.samples.rows import Rows


def regression_likelihood(
    family: Family,
    design: Design,
    fixed: Mapping[str, float],
    sample: Lifetimes,
    method: str = "mle",
    units: Units | None = None,
) -> Regression:
    """The design has a row for each of the sample's."""
    if method != "mle":
        raise DataError('Spacings need one law for all units, so they take no covariates. Use method="mle".')
    pooled = sample_likelihood(family, pooled_parameters(family, design.predictors, fixed), sample)
    typical, inside, moved = Laws(family, pooled.start(), pooled.units), pooled.sample, pooled.moved_ends
    del pooled
    assert inside is not None
    coefficients = Coefficients(
        family, design, sample.weights, fixed, typical.in_units(units) if units else typical
    )
    likelihood = on_rows(coefficients, inside, coefficients.settings)
    likelihood.moved_ends = moved
    return likelihood


def on_rows(coefficients: Coefficients, sample: Lifetimes, settings: Ints) -> Regression:
    """Rows with the same setting are put together, so that a kernel takes them in one call."""
    family, size = coefficients.family, len(sample.lower)
    is_shared = coefficients.basis.columns.shape[1] < size
    order = np.argsort(settings, kind="stable") if is_shared else slice(None)
    window, weights = sample_window(sample, family), sample.weights
    if window is not None:
        window, weights = (
            (np.broadcast_to(window[0], size)[order], np.broadcast_to(window[1], size)[order]),
            sample.counts,
        )
    rows = Rows(sample.lower[order], sample.upper[order], weights[order] if weights.size else weights)
    causes = None if family.causes is None else cause_numbers(family, sample, "mle")[None, order]
    how = in_given_units(family, coefficients.units)
    terms = terms_of(family, rows, window, "mle", 1, how, causes, settings[order])
    return Regression(coefficients, terms, sample, coefficients.units, settings=settings)


def with_fixed(likelihood: Likelihood, fixed: Mapping[str, float]) -> Likelihood:
    """The ordinary likelihood of the same model on the same sample, with more parameters held."""
    family, sample = likelihood.family, likelihood.sample
    assert sample is not None
    if not isinstance(likelihood, Regression):
        return sample_likelihood(family, likelihood.parameters.holding(fixed), sample)
    own = likelihood.parameters
    return regression_likelihood(family, own.design, {**own.fixed, **fixed}, sample)
