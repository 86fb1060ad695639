"""The functions that estimate."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from entrofit import families
from entrofit.fits import Fit, fit_sample
from entrofit.runtime.errors import DataError
from entrofit.samples.sample import Sample

if TYPE_CHECKING:
    from entrofit.posteriors import Posterior

SampleLike = Sample | ArrayLike | os.PathLike[str]


def fit(
    model: families.ModelLike,
    sample: SampleLike,
    *,
    fixed: Mapping[str, float] | None = None,
    method: str = "mle",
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

    Returns
    -------
    Fit
        The estimates, their covariance, and the means to estimate any function of them.

    Raises
    ------
    NoMaximumError
        If the likelihood has no finite maximum. The message says why.
    DataError
        If the sample cannot be used, or lies outside the family's support.

    Examples
    --------
    >>> round(fit("weibull", [3, 5, 8, 13], fixed={"shape": 1}).params["scale"], 6)
    7.25
    """
    return fit_sample(families.model(model), as_sample(sample), fixed, method)


def posterior(
    model: families.ModelLike,
    sample: SampleLike,
    prior: str | Mapping[str, str],
    method: str | None = None,
    *,
    fixed: Mapping[str, float] | None = None,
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
    **options
        Quadrature takes `tolerance`. MCMC takes `chains` (4), `draws` (2,500 a chain), `burn_in` (2,000),
        `thin` (the number of free parameters, squared) and `seed` (0).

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
    from entrofit.posteriors import Posterior, unsolved_fits

    chosen, data = families.model(model), as_sample(sample)
    return Posterior(chosen, data, unsolved_fits(chosen, data, fixed), prior, method, options)


def as_sample(data: SampleLike) -> Sample:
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
            return read_sample(data)  # type: ignore[arg-type]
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
