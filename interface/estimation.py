"""The functions that estimate."""

from collections.abc import Mapping

from numpy.typing import ArrayLike

from entrofit import families
from entrofit.runtime.estimation.fit import Fit
from entrofit.runtime.estimation.likelihood import Likelihood
from entrofit.runtime.samples import Sample


def fit(
    model: families.ModelLike, sample: Sample | ArrayLike, *, fixed: Mapping[str, float] | None = None
) -> Fit:
    """Fits a family by maximum likelihood. Plain numbers are a complete sample.

    >>> round(fit("weibull", [3, 5, 8, 13], fixed={"shape": 1}).params["scale"], 6)
    7.25
    """
    return Fit(
        Likelihood(families.model(model), sample if isinstance(sample, Sample) else Sample(sample), fixed)
    )
