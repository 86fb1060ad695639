"""The ways to fit a model, by name."""

from entrofit.runtime.errors import EntrofitError, unknown
from entrofit.runtime.estimation.fit import Fit
from entrofit.runtime.estimation.spacings import SpacingsFit

FITS: dict[str, type[Fit]] = {"mle": Fit, "mps": SpacingsFit}


def fit_method(name: object) -> type[Fit]:
    if not isinstance(name, str) or name not in FITS:
        raise EntrofitError(unknown("method of fitting", name, FITS))
    return FITS[name]
