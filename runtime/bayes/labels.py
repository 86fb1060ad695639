"""Refuses a prior that names a mixture's parts in another order than that of their medians.

A posterior is confined to that order, which would cut away nearly all of such a prior.
"""

import numpy as np

from entrofit.runtime.bayes.priors import Prior
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.families.ordering import exchanges, in_order

_LOG_ODDS = 3.0


@np.errstate(all="ignore")
def check_labels(fits: Fits, prior: Prior) -> None:
    """It looks at the maximum of the likelihood, and at that of the prior."""
    likelihood, parameters = fits.likelihood, fits.likelihood.parameters
    if not parameters.orderings or len(fits) > 1:
        return
    top = parameters.unconstrained(parameters.fixed)
    for i, own in prior.independent.items():
        top[0, i] = own.top[0] if own.top else np.nan
    points = np.vstack([fits.us, parameters.working(top, likelihood.units)])
    for u in points[np.isfinite(points).all(axis=1)]:
        ordered = in_order(likelihood.laws(u[None]), parameters.orderings)[0]
        kept, *others = prior.log_density(likelihood.laws(exchanges(ordered, parameters.orderings)))
        if max(others) > kept + _LOG_ODDS:
            raise EntrofitError(
                "The parts are kept in the order of their medians, the earliest first, and this prior "
                "favours another order. Exchange the parts' priors, so that part1's is for the earliest."
            )
