"""The posterior of a family's parameters."""

import math
import warnings
from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import replace
from functools import cached_property, partial, update_wrapper
from typing import Any, TypeVar, cast, overload

import numpy as np

from entrofit.diagnostics import Diagnostics
from entrofit.display import estimate_tables
from entrofit.display.blocks import Block, Row
from entrofit.display.summaries import chain_blocks, describe_sample
from entrofit.distributions import Model, describe_model
from entrofit.estimates import Estimate, Estimates, OneSetting, Several, joined, single_estimate
from entrofit.likelihoods import formulas_of, likelihood_of
from entrofit.parsing.estimands import Estimand, read_estimand, read_estimands
from entrofit.parsing.losses import read_loss
from entrofit.parsing.parameters import fixed_values, free_names
from entrofit.parsing.priors import read_prior
from entrofit.parsing.spelling import number
from entrofit.reading import Reading, plain_reading
from entrofit.results import Result
from entrofit.runtime.arrays import Floats
from entrofit.runtime.bayes.conjugate import Conjugate
from entrofit.runtime.bayes.grid import NoGridError
from entrofit.runtime.bayes.losses import Loss
from entrofit.runtime.bayes.mcmc import Mcmc
from entrofit.runtime.bayes.methods import default_method, posterior_method
from entrofit.runtime.bayes.posterior import MATERIAL
from entrofit.runtime.errors import ConvergenceWarning, EntrofitError
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.estimation.sides import two_sided_level
from entrofit.samples.sample import Sample
from entrofit.stored import Fields, public

Method = TypeVar("Method", bound=Callable[..., Any])


class _NoChainsError(EntrofitError, AttributeError):
    """It is an AttributeError too, so that `hasattr` tells whether a posterior has draws."""


def _needs_chains(method: Method) -> Method:
    class Guarded:
        def __get__(self, posterior: "Posterior | None", owner: type) -> Any:
            if posterior is not None and posterior.diagnostics is None:
                raise _NoChainsError(
                    f'{method.__name__} needs Markov chains. Make the posterior with method="mcmc".'
                )
            return np.errstate(all="ignore")(method).__get__(posterior, owner)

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
        beside_spacings: bool = False,
    ) -> None:
        self._beside_spacings = beside_spacings
        self._compute(model, sample, fits, prior, method, options)
        if self.diagnostics and self.diagnostics.problem:
            warnings.warn(self.diagnostics.problem, ConvergenceWarning, stacklevel=4)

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
        at: OneSetting | None = ...,
        versus: OneSetting | None = ...,
    ) -> Estimate: ...
    @overload
    def estimate(
        self,
        target: str | Several = ...,
        loss: str = ...,
        interval: str | None = ...,
        level: float = ...,
        *,
        side: str = ...,
        check: bool = ...,
        at: object = ...,
        versus: object = ...,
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
        at: object = None,
        versus: object = None,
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
        at : mapping or data frame, optional
            Under covariates, the value of each. A frame, or a mapping of lists, has a setting in each row.
        versus : mapping or data frame, optional
            A second setting, which takes what it does not say from `at`. The estimate is then the target at
            the first less that at the second, and "stress_strength" is the chance that the first outlives the
            second.

        Returns
        -------
        Estimate or Estimates
            Several targets or settings give a list. An exact method's `stderr` is the posterior standard
            deviation, and an approximation's is right only to first order. A number that does not exist is
            NaN, and its `problem` says why.

        Examples
        --------
        >>> import entrofit as ef
        >>> lindley = ef.posterior("exponential", [1, 2, 5, 4], "gamma(1, 2)", "lindley")
        >>> found = lindley.estimate("rate", check=True)
        >>> round(found.value, 4), round(found.exact, 4)
        (0.3611, 0.3571)
        """
        two_sided_level(level := number(level, "The level", "unit"), side)
        estimands, is_table = read_estimands(self.core.likelihood, target, at, versus)
        rule, kind = read_loss(loss), self.core.interval_kind(interval)
        found = [self._estimate(each, rule, kind, level, side) for each in estimands]
        if check and not self.exact:
            found = [
                beside_exact(each, partial(self._exact_estimate, estimand, rule))
                for each, estimand in zip(found, estimands, strict=True)
            ]
        return Estimates(found) if is_table else found[0]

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
        return Posterior(
            self.model, self.sample, self.core.fits, self._given_prior, method, options, self._beside_spacings
        )

    @_needs_chains
    def draws(self, target: str, *, at: OneSetting | None = None, versus: OneSetting | None = None) -> Floats:
        """Give the Markov chains' draws of a parameter or another target.

        Parameters
        ----------
        target : str
            As for `estimate`.
        at, versus : mapping, optional
            Under covariates, one setting or two, as for `estimate`.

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
        return cast(Mcmc, self.core).draws(read_estimand(self.core.likelihood, target, at, versus).target)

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
        names = (*free_names(self.core.likelihood), *targets)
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
            "diagnostics". The key "estimates" has each free parameter's posterior mean. A regression has
            its formulas as "covariates".
        """
        return (
            plain_reading(self.sample.reading)
            | {
                "model": self.model.name,
                "n": self.sample.n,
                "method": self.method,
                "prior": self.prior,
                "fixed": fixed_values(self.core.likelihood),
                "estimates": self._rows(),
                "diagnostics": self.diagnostics.to_dict() if self.diagnostics else None,
            }
            | ({"covariates": list(formulas)} if (formulas := formulas_of(self.core.likelihood)) else {})
        )

    def _compute(
        self,
        model: Model,
        sample: Sample,
        fits: Fits,
        prior: object,
        method: str | None,
        options: Mapping[str, Any],
    ) -> None:
        self.model, self.sample = model, sample
        self._fallback: str | None = None
        kind = posterior_method(
            default_method(len(fits.likelihood.parameters.free)) if method is None else method, options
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
        found = (
            self.core.convergence.in_order(free_names(fits.likelihood))
            if isinstance(self.core, Mcmc)
            else None
        )
        self.diagnostics = Diagnostics(*found) if found else None
        if isinstance(self.core, Conjugate):
            self.shape, self.rate = float(self.core.shape[0]), float(self.core.rate[0])

    def _estimate(
        self, estimand: Estimand, loss: Loss, kind: str | None, level: float, side: str
    ) -> Estimate:
        with np.errstate(all="ignore"):
            found = self.core.estimate(self.core.marginal(estimand.target), loss, kind, level, side)
            caution = joined(found.warning, _caution(found.stderr.item(), found.error))
            warning = None if found.problems.first else joined(self.core.warning, caution, self._fallback)
        if self._beside_spacings:
            warning = joined(
                warning, "this posterior rests on the likelihood, and not on the product of spacings"
            )
        return single_estimate(
            found, estimand, kind, level, side, warning, method=self.method, loss=loss.name
        )

    def _exact_estimate(self, estimand: Estimand, loss: Loss) -> Estimate:
        return self._exact._estimate(estimand, loss, None, 0.95, "both")  # noqa: SLF001

    @cached_property
    def _exact(self) -> "Posterior":
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # its estimates carry it
            return self.by()

    def _how_read(self) -> Reading | None:
        return self.sample.reading

    def _rows(self) -> list[Row]:
        return [self.estimate(name).to_dict() for name in free_names(self.core.likelihood)]

    def _blocks(self) -> list[Block]:
        means = self._rows()
        return [
            describe_model(self.model),
            *(formulas_of(self.core.likelihood) or ()),
            describe_sample(self.sample),
            f"prior: {self.prior}; posterior by {self.method}",
            estimate_tables.posterior_means(means),
            *(chain_blocks(self.diagnostics.to_dict()) if self.diagnostics else []),
            *estimate_tables.notes(means),
        ]

    def _store(self) -> Fields:
        """Kernels' addresses mean nothing in another process, so the posterior is computed again there."""
        given = {
            "fixed": fixed_values(self.core.likelihood),
            "prior": self._given_prior,
            "options": self._options,
        }
        return {
            "model": self.model,
            "sample": self.sample,
            "method": self.method,
            "fallback": self._fallback,
            "beside_spacings": self._beside_spacings,
            "interior": self.core.fits.interior,
            "covariates": formulas_of(self.core.likelihood),
            **given,
        }

    def _restore(self, fields: Fields) -> None:
        model, sample = fields["model"], fields["sample"]
        likelihood = likelihood_of(model, sample, fields["fixed"], fields.get("covariates"))
        fits = Fits(likelihood, interior=fields.get("interior", False))
        self._compute(model, sample, fits, fields["prior"], fields["method"], deepcopy(fields["options"]))
        self._fallback = fields.get("fallback")
        self._beside_spacings = fields.get("beside_spacings", False)

    def __repr__(self) -> str:
        return (
            f"<Posterior of {self.model.name} on {self.sample.n} units by {self.method}; prior {self.prior}>"
        )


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
    if error > MATERIAL * stderr > 0:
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
        warning=joined(far if abs(distance) > MATERIAL else None, estimate.warning),
    )
