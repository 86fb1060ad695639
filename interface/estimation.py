"""The functions that estimate."""

from collections.abc import Mapping

from numpy.typing import ArrayLike

from entrofit import families
from entrofit.runtime.estimation.fit import Fit
from entrofit.runtime.estimation.likelihood import Likelihood
from entrofit.runtime.estimation.methods import fit_method
from entrofit.runtime.samples import Sample


def fit(
    model: families.ModelLike,
    sample: Sample | ArrayLike,
    *,
    fixed: Mapping[str, float] | None = None,
    method: str = "mle",
) -> Fit:
    """Fits a family by maximum likelihood, or by maximum product of spacings with method="mps".

    Plain numbers are a complete sample.

    >>> round(fit("weibull", [3, 5, 8, 13], fixed={"shape": 1}).params["scale"], 6)
    7.25
    """
    return fit_method(method)(Likelihood(families.model(model), _as_sample(sample), fixed))


def _as_sample(data: Sample | ArrayLike) -> Sample:
    return data if isinstance(data, Sample) else Sample(data)
