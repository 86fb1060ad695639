"""The posterior of a family's parameters."""

import math
import warnings
from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import replace
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast, overload

import numpy as np

from entrofit.diagnostics import Diagnostics
from entrofit.display import estimate_tables
from entrofit.display.blocks import Block, Row
from entrofit.display.summaries import chain_blocks, describe_sample
from entrofit.distributions import Model, describe_model
from entrofit.estimates import Estimate, Estimates, Several, about_failures, joined, single_estimate
from entrofit.parsing.losses import read_loss
from entrofit.parsing.parameters import read_parameters
from entrofit.parsing.priors import read_prior
from entrofit.parsing.spelling import number
from entrofit.parsing.targets import read_target
from entrofit.reading import Reading, plain_reading
from entrofit.results import Result
from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes.conjugate import Conjugate
from entrofit.runtime.bayes.grid import NoGridError
from entrofit.runtime.bayes.mcmc import Mcmc
from entrofit.runtime.bayes.methods import default_method, posterior_method
from entrofit.runtime.errors import ConvergenceWarning, EntrofitError
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.estimation.sides import two_sided_level
from entrofit.runtime.models.plain import sample_likelihood
from entrofit.samples.sample import Sample
from entrofit.stored import Fields, public

Method = TypeVar("Method", bound=Callable[..., Any])

# A numerical error, or a distance from the exact value, gets a warning past this many standard deviations.
_MATERIAL = 0.1


class _NoChainsError(EntrofitError, AttributeError):
    """It is an AttributeError too, so that `hasattr` tells whether a posterior has draws."""


def _needs_chains(method: Method) -> Method:
    class Guarded:
        def __get__(self, posterior: "Posterior | None", owner: type) -> Any:
            if posterior is not None and posterior.diagnostics is None:
                raise _NoChainsError(
                    f'{method.__name__} needs Markov chains. Make the posterior with method="mcmc".'
                )
            return method.__get__(posterior, owner)

    return cast(Method, update_wrapper(cast(Any, Guarded()), method))


@public
class Posterior(Result):
    """The posterior of a family's parameters. `entrofit.posterior` and `Fit.posterior` return one.

    A row of its frame is a free parameter's posterior mean. It is pickled as its model, data, prior and
    options, so loading it takes as long as making it did, and MCMC gives the same draws again.

    Attributes
    ----------
    model : Model
        The family.
    sample : Sample
        The data.
    prior : str
        The prior, in its standard spelling.
    method : str
        How the posterior was found.
    exact : bool
        False for a method that approximates means and gives no intervals.
    diagnostics : Diagnostics or None
        The checks on the chains, for MCMC.
    shape, rate : float
        Those of the gamma posterior, for the conjugate method only.

    Examples
    --------
    >>> import entrofit as ef
    >>> posterior = ef.posterior("exponential", [1, 2, 5], {"rate": "gamma(1, 2)"})
    >>> round(posterior.estimate("rate").value, 6)
    0.4
    """

    def __init__(
        self,
        model: Model,
        sample: Sample,
        fits: Fits,
        prior: object,
        method: str | None,
        options: Mapping[str, Any],
    ) -> None:
        self._compute(model, sample, fits, prior, method, options)
        if self.diagnostics and self.diagnostics.problem:
            warnings.warn(self.diagnostics.problem, ConvergenceWarning, stacklevel=3)

    @overload
    def estimate(
        self,
        target: str = ...,
        loss: str = ...,
        interval: str | None = ...,
        level: float = ...,
        *,
        side: str = ...,
        check: bool = ...,
    ) -> Estimate: ...
    @overload
    def estimate(
        self,
        target: Several,
        loss: str = ...,
        interval: str | None = ...,
        level: float = ...,
        *,
        side: str = ...,
        check: bool = ...,
    ) -> Estimates: ...
    def estimate(
        self,
        target: str | Several = "shannon",
        loss: str = "squared",
        interval: str | None = "auto",
        level: float = 0.95,
        *,
        side: str = "both",
        check: bool = False,
    ) -> Estimate | Estimates:
        """Give the Bayes estimate of a function of the parameters, with a credible interval.

        Parameters
        ----------
        target : str or sequence of str
            A name such as "shannon", a call such as "quantile(0.1)", a parameter, or a formula in any of
            those and in integrals. `entrofit.targets` has the names.
        loss : str
            One of `entrofit.losses`, a formula in d and H, or the path of a loss's spec.
        interval : {"auto", "equal_tailed", "hpd"} or None
            By default it is equal-tailed, if the method is exact. The HPD interval is the shortest one.
        level : float
            The interval's posterior probability.
        side : {"both", "lower", "upper"}
            With "lower" or "upper" the interval is a one-sided bound, and its other end is the target's own.
        check : bool
            Whether to hold an approximation against the exact value. That fills in the estimate's `exact`
            and `distance`, and gives it a `warning` past 0.1 posterior standard deviations.

        Returns
        -------
        Estimate or Estimates
            A list of targets gives a list. An exact method's `stderr` is the posterior standard deviation,
            and an approximation's is right only to first order. A number that does not exist is NaN, and its
            `problem` says why.

        Examples
        --------
        >>> import entrofit as ef
        >>> lindley = ef.posterior("exponential", [1, 2, 5, 4], "gamma(1, 2)", "lindley")
        >>> found = lindley.estimate("rate", check=True)
        >>> round(found.value, 4), round(found.exact, 4)
        (0.3611, 0.3571)
        """
        if isinstance(target, list | tuple):
            return Estimates(
                self.estimate(each, loss, interval, level, side=side, check=check) for each in target
            )
        two_sided_level(number(level, "The level", "unit"), side)
        wanted, rule = read_target(self.model.core, target), read_loss(loss)
        kind, level = self.core.interval_kind(interval), number(level, "The level", "unit")
        with np.errstate(all="ignore"):
            found = self.core.estimate(self.core.marginal(wanted), rule, kind, level, side)
            warning = (
                None
                if found.problems.first
                else self.core.warning or _caution(found.stderr.item(), found.error) or self._fallback
            )
        warning = None if found.problems.first else joined(warning, about_failures(wanted))
        labels = {"target": wanted.name, "method": self.method, "loss": rule.name, "warning": warning}
        estimate = single_estimate(found, kind, level, side, **labels)
        if check and not self.exact:
            return beside_exact(estimate, lambda: self._exact.estimate(target, loss, None))
        return estimate

    def by(self, method: str | None = None, **options: Any) -> "Posterior":
        """Find the same posterior by another method.

        Parameters
        ----------
        method : str, optional
            One of the methods of `entrofit.posterior`. By default it is the usual exact one.
        **options
            That method's options.

        Returns
        -------
        Posterior
            It has the same model, data and prior.

        Examples
        --------
        >>> import entrofit as ef
        >>> ef.posterior("exponential", [1, 2, 5], "jeffreys", "lindley").by().method
        'quadrature'
        """
        return Posterior(self.model, self.sample, self.core.fits, self._given_prior, method, options)

    @_needs_chains
    def draws(self, target: str) -> Floats:
        """Give the Markov chains' draws of a parameter or another target.

        Parameters
        ----------
        target : str
            As for `estimate`.

        Returns
        -------
        ndarray
            A row for each chain, after burn-in and thinning.

        Raises
        ------
        EntrofitError
            If the method is not MCMC.

        Examples
        --------
        >>> import entrofit as ef
        >>> ef.posterior("exponential", [1, 2, 5], "gamma(1, 2)", "mcmc").draws("shannon").shape
        (4, 2500)
        """
        return cast(Mcmc, self.core).draws(read_target(self.model.core, target))

    @_needs_chains
    def to_arviz(self, *targets: str) -> Any:
        """Give the Markov chains' draws as ArviZ holds them.

        Parameters
        ----------
        *targets : str
            Targets to include beside the free parameters. ArviZ allows no slash in a name, so a slash is
            written as the division sign there: "renyi(1/2)" becomes "renyi(1÷2)".

        Returns
        -------
        xarray.DataTree or arviz.InferenceData
            Whichever the installed ArviZ uses, with the draws as its group "posterior".

        Raises
        ------
        EntrofitError
            If the method is not MCMC, or ArviZ is not installed.
        """
        try:
            import arviz
        except ImportError:
            raise EntrofitError('This needs ArviZ. Install it with: pip install ".[arviz]"') from None
        names = (*self._parameters.free_names, *targets)
        draws = {str(name).replace("/", "÷"): self.draws(name) for name in names}
        if arviz.__version__.startswith("0."):
            return arviz.from_dict(posterior=draws)
        return arviz.from_dict({"posterior": draws})

    def to_dict(self) -> dict[str, Any]:
        """Give the posterior as plain values.

        Returns
        -------
        dict
            The sample's "reading" and the family's name as "model", with "n", "method", "prior", "fixed" and
            "diagnostics". The key "estimates" has each free parameter's posterior mean.
        """
        return plain_reading(self.sample.reading) | {
            "model": self.model.name,
            "n": self.sample.n,
            "method": self.method,
            "prior": self.prior,
            "fixed": dict(self._parameters.fixed),
            "estimates": self._rows(),
            "diagnostics": self.diagnostics.to_dict() if self.diagnostics else None,
        }

    def _compute(
        self,
        model: Model,
        sample: Sample,
        fits: Fits,
        prior: object,
        method: str | None,
        options: Mapping[str, Any],
    ) -> None:
        self.model, self.sample, self._parameters = model, sample, fits.likelihood.parameters
        self._fallback: str | None = None
        kind = posterior_method(
            default_method(len(self._parameters.free)) if method is None else method, options
        )
        options = _settled(options)
        self._given_prior = dict(prior) if isinstance(prior, Mapping) else prior
        self._options = deepcopy(options)  # running the chains advances a generator
        try:
            with np.errstate(all="ignore"):
                self.core = kind(fits, read_prior(fits.likelihood, prior), **options).require()
        except NoGridError:
            if method is not None:
                raise
            self._compute(model, sample, fits, prior, Mcmc.method, {})
            self._fallback = "no grid could hold this posterior, so it was sampled by MCMC"
            return
        self.prior, self.method, self.exact = self.core.prior.name, kind.method, kind.exact
        self.diagnostics = Diagnostics(*self.core.convergence) if isinstance(self.core, Mcmc) else None
        if isinstance(self.core, Conjugate):
            self.shape, self.rate = float(self.core.shape[0]), float(self.core.rate[0])

    @cached_property
    def _exact(self) -> "Posterior":
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # its estimates carry it
            return self.by()

    def _how_read(self) -> Reading | None:
        return self.sample.reading

    def _rows(self) -> list[Row]:
        return [self.estimate(name).to_dict() for name in self._parameters.free_names]

    def _blocks(self) -> list[Block]:
        means = self._rows()
        return [
            describe_model(self.model),
            describe_sample(self.sample),
            f"prior: {self.prior}; posterior by {self.method}",
            estimate_tables.posterior_means(means),
            *(chain_blocks(self.diagnostics.to_dict()) if self.diagnostics else []),
            *estimate_tables.notes(means),
        ]

    def _store(self) -> Fields:
        """Kernels' addresses mean nothing in another process, so the posterior is computed again there."""
        given = {"fixed": self._parameters.fixed, "prior": self._given_prior, "options": self._options}
        return {
            "model": self.model,
            "sample": self.sample,
            "method": self.method,
            "fallback": self._fallback,
            **given,
        }

    def _restore(self, fields: Fields) -> None:
        model, sample = fields["model"], fields["sample"]
        fits = unsolved_fits(model, sample, fields["fixed"])
        self._compute(model, sample, fits, fields["prior"], fields["method"], deepcopy(fields["options"]))
        self._fallback = fields.get("fallback")

    def __repr__(self) -> str:
        return (
            f"<Posterior of {self.model.name} on {self.sample.n} units by {self.method}; prior {self.prior}>"
        )


def unsolved_fits(model: Model, sample: Sample, fixed: Mapping[str, float] | None) -> Fits:
    """What a posterior starts from. It looks for the maximum only if its method needs one."""
    return Fits(sample_likelihood(model.core, read_parameters(model.core, fixed), sample))


def _settled(options: Mapping[str, Any]) -> dict[str, Any]:
    """With the tolerance as a number, and a seed chosen if none is, so that a pickle repeats the draws."""
    settled = dict(options)
    if settled.get("tolerance") is not None:
        settled["tolerance"] = number(settled["tolerance"], "The tolerance", "unit")
    if settled.get("seed", 0) is None:
        settled["seed"] = np.random.SeedSequence().entropy
    return settled


def _caution(stderr: float, error: float) -> str | None:
    if math.isnan(stderr):
        return "the posterior standard deviation is infinite"
    if error > _MATERIAL * stderr > 0:
        return f"the numerical error is {error / stderr:.2g} posterior standard deviations"
    return None


def beside_exact(
    estimate: Estimate, find_exact: Callable[[], Estimate], cure: str = 'method="{}"'
) -> Estimate:
    """An approximation with its distance from the exact value. `cure` is how a user asks for a method."""
    if estimate.problem:
        return estimate
    try:
        exact = find_exact()
    except EntrofitError as error:
        return replace(
            estimate, warning=f"there is no exact value to check it against. {str(error).rstrip('.')}"
        )
    if exact.problem:
        return replace(
            estimate, warning=f"it approximates a value that does not exist, since {exact.problem}"
        )
    spread = exact.stderr if math.isfinite(exact.stderr) else estimate.stderr
    distance = (estimate.value - exact.value) / spread if spread else 0.0
    far = f"it is {abs(distance):.2g} posterior standard deviations from the exact value"
    far += f", {exact.value:.5g}; use {cure.format(exact.method)}"
    return replace(
        estimate,
        exact=exact.value,
        distance=distance,
        warning=joined(far if abs(distance) > _MATERIAL else None, estimate.warning),
    )
