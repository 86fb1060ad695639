"""The functions that estimate."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from entrofit import families
from entrofit.cures import with_cures
from entrofit.fits import Fit
from entrofit.likelihoods import fits_of, likelihood_of
from entrofit.regression import RegressionFit, fit_model
from entrofit.runtime.errors import DataError, NoMaximumError
from entrofit.samples.sample import Sample

if TYPE_CHECKING:
    from entrofit.posteriors import Posterior

SampleLike = Sample | ArrayLike | os.PathLike[str]


@overload
def fit(
    model: families.ModelLike,
    sample: SampleLike,
    *,
    fixed: Mapping[str, float] | None = ...,
    method: str = ...,
    covariates: str | Sequence[str],
    maximum: str = ...,
) -> RegressionFit: ...
@overload
def fit(
    model: families.ModelLike,
    sample: SampleLike,
    *,
    fixed: Mapping[str, float] | None = ...,
    method: str = ...,
    covariates: None = ...,
    maximum: str = ...,
) -> Fit: ...
@np.errstate(all="ignore")
def fit(
    model: families.ModelLike,
    sample: SampleLike,
    *,
    fixed: Mapping[str, float] | None = None,
    method: str = "mle",
    covariates: str | Sequence[str] | None = None,
    maximum: str = "global",
) -> Fit:
    """Fit a family to a sample. No starting values are needed.

    Parameters
    ----------
    model : str, path or Model
        A bundled family's name, the path of a spec, or anything else that `entrofit.model` takes.
    sample : Sample, array_like, path or data frame
        Plain numbers are a complete sample. A file or a frame is read as `entrofit.read_sample` reads it.
    fixed : mapping, optional
        Parameters to hold, with their values.
    method : {"mle", "mps"}
        Maximum likelihood, or maximum product of spacings.
    covariates : str or list of str, optional
        Formulas such as "scale ~ arrhenius(celsius) + lot". On the left is a parameter, `time` for
        accelerated failure time, or `hazard` for proportional hazards. A `Sample` must have kept the columns
        that they name.
    maximum : {"global", "interior"}
        With "interior" the fit is the best interior peak, with a warning, even where the likelihood is higher
        at an edge of the family.

    Returns
    -------
    Fit
        The estimates, their covariance, and the means to estimate any function of them. With covariates it is
        a `RegressionFit`.

    Raises
    ------
    NoMaximumError
        If the likelihood has no finite maximum. The message says why, and names requests that succeed.
    DataError
        If the sample cannot be used, or lies outside the family's support.

    Examples
    --------
    >>> round(fit("weibull", [3, 5, 8, 13], fixed={"shape": 1}).params["scale"], 6)
    7.25
    """
    chosen, data = families.model(model), as_sample(sample, covariates)
    try:
        return fit_model(chosen, data, fixed, covariates, method, maximum)
    except NoMaximumError as error:
        raise with_cures(error, chosen, data, fixed, covariates, method, maximum) from None


@np.errstate(all="ignore")
def posterior(
    model: families.ModelLike,
    sample: SampleLike,
    prior: str | Mapping[str, str],
    method: str | None = None,
    *,
    fixed: Mapping[str, float] | None = None,
    covariates: str | Sequence[str] | None = None,
    **options: Any,
) -> "Posterior":
    """Find the posterior of a family's parameters.

    Parameters
    ----------
    model : str, path or Model
        A bundled family's name, the path of a spec, or anything else that `entrofit.model` takes.
    sample : Sample, array_like, path or data frame
        Plain numbers are a complete sample. A file or a frame is read as `entrofit.read_sample` reads it.
    prior : str or mapping
        A prior for each free parameter, one that applies to each of them, or a joint one such as "jeffreys".
        `entrofit.priors` has them all.
    method : {"quadrature", "mcmc", "conjugate", "lindley", "tierney_kadane"}, optional
        The first three are exact, and need no maximum-likelihood estimate. The default is quadrature up to
        three free parameters, and MCMC above that or where no grid can hold the posterior.
    fixed : mapping, optional
        Parameters to hold, with their values.
    covariates : str or list of str, optional
        Formulas, as for `entrofit.fit`. In a prior, a formula's left side stands for all its coefficients.
    **options
        Quadrature takes `tolerance`. MCMC takes `chains` (4), `draws` (2,500 a chain), `burn_in` (2,000),
        `thin` (the number of free parameters, squared) and `seed` (0). Under covariates it is Hamiltonian
        Monte Carlo, and `thin` is 1.

    Returns
    -------
    Posterior
        It gives Bayes estimates under any loss and, for MCMC, the draws.

    Raises
    ------
    ImproperPosteriorError
        If the posterior does not integrate.

    Warns
    -----
    ConvergenceWarning
        If Markov chains fail a diagnostic.

    Examples
    --------
    >>> round(posterior("weibull", [3, 5, 8, 13], "jeffreys").estimate("shannon").value, 3)
    2.786
    """
    from entrofit.posteriors import Posterior

    chosen, data = families.model(model), as_sample(sample, covariates)
    return Posterior(
        chosen, data, fits_of(likelihood_of(chosen, data, fixed, covariates)), prior, method, options
    )


def as_sample(data: SampleLike, covariates: str | Sequence[str] | None = None) -> Sample:
    if isinstance(data, Sample):
        return data
    if (
        isinstance(data, str | os.PathLike | dict)
        or hasattr(type(data), "columns")
        or hasattr(data, "read")
        or type(data).__name__ == "CensoredData"
    ):
        from entrofit.readers import read_sample

        with options_belong_to("read_sample"):
            return read_sample(data, covariates=covariates)  # type: ignore[arg-type]
    return Sample(data)


@contextmanager
def options_belong_to(reader: str) -> Iterator[None]:
    """A refusal may offer an option that the function which was called does not take."""
    try:
        yield
    except DataError as error:
        if not re.search(r"\(\w+=", str(error)):
            raise
        raise DataError(f"{error} Give the option to entrofit.{reader}, and pass on its result.") from None
