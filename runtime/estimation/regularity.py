"""Where the usual theory of maximum likelihood fails, so that standard errors and expansions mislead."""

import numpy as np

from entrofit.runtime.estimation.batches import Problems
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.estimation.interior import is_spurious
from entrofit.runtime.families.edges import contact

_THEORY = "so the usual theory behind standard errors, intervals and expansions does not hold"


@np.errstate(all="ignore")
def irregularities(fits: Fits) -> Problems:
    """The first reason for each fit of a batch."""
    found, family, parameters = Problems(len(fits)), fits.likelihood.family, fits.likelihood.parameters
    if fits.below_an_edge is not None:
        found.add(fits.below_an_edge, f"the likelihood is higher at an edge of the family, {_THEORY}")
    if not (family.unbounded or parameters.closed_ends):
        return found
    for i in parameters.free:
        found.add(fits.on_boundary[:, i], f"{parameters.names[i]} is on its boundary, {_THEORY}")
    if family.standard is not None:
        # Smith (1985): the information is infinite unless the density vanishes faster than linearly.
        is_steep = contact(fits.laws(), parameters.free).min(axis=1) <= 2
        found.add(
            is_steep,
            f"the density is too steep where its support ends (a shape of 2 or less there), {_THEORY}",
        )
    if family.unbounded and family.several_peaks:
        spurious = [is_spurious(fits.likelihood.select(np.array([i])), u) for i, u in enumerate(fits.us)]
        found.add(
            np.array(spurious), f"one part is a narrow hump on a few failures, and may be spurious, {_THEORY}"
        )
    values, stderr, _ = fits.natural()
    for i in (
        i for i in parameters.free if parameters.domains[parameters.names[i]] not in ("real", "positive")
    ):
        for end in parameters.bounds(i):
            is_near = abs(values[:, i] - end) < 2 * stderr[:, i]
            found.add(is_near, f"{parameters.names[i]} is within two standard errors of {end:g}, {_THEORY}")
    return found
