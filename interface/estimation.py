"""The functions that estimate."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from entrofit import families
from entrofit.runtime.estimation.fit import Fit
from entrofit.runtime.estimation.likelihood import Likelihood
from entrofit.runtime.estimation.methods import fit_method
from entrofit.runtime.samples import Sample

if TYPE_CHECKING:
    from entrofit.runtime.bayes.posterior import Posterior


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
    return fit_method(method)(Likelihood(families.model(model), as_sample(sample), fixed))


def posterior(
    model: families.ModelLike,
    sample: Sample | ArrayLike,
    prior: str | Mapping[str, str],
    method: str | None = None,
    *,
    fixed: Mapping[str, float] | None = None,
    **options: Any,
) -> "Posterior":
    """The posterior of a family's parameters. The exact methods need no maximum-likelihood estimate.

    `prior` is one for each free parameter, or a joint one such as "jeffreys". `method` is "quadrature"
    (the default up to three free parameters), "mcmc" (the default above), "conjugate", "lindley" or
    "tierney_kadane". MCMC takes the options chains, draws, burn_in, thin and seed.

    >>> round(posterior("weibull", [3, 5, 8, 13], "jeffreys").estimate("shannon").value, 3)
    2.786
    """
    from entrofit.runtime.bayes.methods import make_posterior

    return make_posterior(
        Likelihood(families.model(model), as_sample(sample), fixed), None, prior, method, options
    )


def as_sample(data: Sample | ArrayLike) -> Sample:
    """Plain numbers are a complete sample. A frame is read as a file would be."""
    if isinstance(data, Sample):
        return data
    if hasattr(type(data), "columns") or isinstance(data, dict) or type(data).__name__ == "CensoredData":
        from entrofit.readers import read_sample

        return read_sample(data)  # type: ignore[arg-type]
    return Sample(data)
