"""A family fitted to a sample."""

import math
import os
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from entrofit.display.blocks import Block, Row
from entrofit.display.summaries import describe_sample, fit_blocks
from entrofit.distributions import Distribution, Model, describe_model, restore_law, store_law
from entrofit.estimates import Estimate, Estimates, OneSetting, Several, joined, single_estimate
from entrofit.goodness import GoodnessOfFit, Statistic
from entrofit.likelihoods import fits_of, formulas_of, likelihood_of
from entrofit.parsing.arrays import Values, as_array
from entrofit.parsing.estimands import Estimand, read_estimands
from entrofit.parsing.parameters import by_name, fixed_values, free_names, named_by, read_values
from entrofit.parsing.spelling import number
from entrofit.reading import Reading, plain_reading
from entrofit.results import Result
from entrofit.runtime.arguments import whole_number
from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.estimation.bootstrap import MAX_RESAMPLES
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.estimation.goodness import bootstrap_distances, ljung_box
from entrofit.runtime.estimation.intervals import Frequentist
from entrofit.runtime.estimation.profile import profile_loglik
from entrofit.runtime.estimation.regularity import irregularities
from entrofit.runtime.seeds import Seed, generator
from entrofit.samples.sample import Sample
from entrofit.stored import Fields, public

if TYPE_CHECKING:
    from entrofit.posteriors import Posterior


@public
class Fit(Result):
    """A family fitted to a sample. `entrofit.fit` returns one, and a row of its frame is a parameter.

    Attributes
    ----------
    model : Model
        The family.
    sample : Sample
        The data.
    method : {"mle", "mps"}
        Maximum likelihood, or maximum product of spacings.
    loglik : float
        The log-likelihood at the estimates, with no combinatorial constant.

    Examples
    --------
    >>> import entrofit as ef
    >>> fit = ef.fit("exponential", ef.Sample([1, 2, 5]))
    >>> round(fit.params["rate"], 3), round(fit.estimate("shannon").value, 3)
    (0.375, 1.981)
    """

    def __init__(self, model: Model, sample: Sample, fits: Fits) -> None:
        self.model, self.sample, self.method, self.loglik = model, sample, fits.method, fits.loglik().item()
        self._fits, self._parameters, self._natural = fits, fits.likelihood.parameters, fits.natural()

    @property
    def n(self) -> int:
        """The number of units on test."""
        return self.sample.n

    @property
    def fixed(self) -> dict[str, float]:
        """The parameters that were held, with their values."""
        return fixed_values(self._fits.likelihood)

    @property
    def params(self) -> dict[str, float]:
        """The estimates by name, fixed parameters included."""
        found = self._by_name(self._natural.values)
        return found | self.fixed if self._parameters.fixed else found

    @property
    def stderr(self) -> dict[str, float]:
        """Standard errors from the curvature, by name. They are 0 if fixed, and NaN on a boundary."""
        return self._by_name(self._natural.stderr)

    @property
    def problem(self) -> str | None:
        """Why a parameter is NaN. Targets such as the entropy are not affected."""
        lost = [name for name, value in self.params.items() if math.isnan(value)]
        cure = ", or subtract a typical value within each term" * (self._fits.likelihood.settings is not None)
        return out_of_range(", ".join(lost)) + cure if lost else None

    @property
    def maximum(self) -> str:
        """The kind of maximum: "global", "boundary", or "interior" if an edge may be higher."""
        is_interior = self._is_below_an_edge or (
            self._fits.likelihood.family.unbounded and self.method == "mle" and len(self._parameters.free)
        )
        return "boundary" if self._fits.on_boundary.any() else "interior" if is_interior else "global"

    @property
    def warning(self) -> str | None:
        """Says if this is an interior maximum, or one at which the usual theory fails."""
        interior = "this is the best interior maximum"
        if self._fits.likelihood.has_spikes:
            interior += ", as the likelihood of such a model may have no upper bound"
        return joined(interior if self.maximum == "interior" else None, self._irregularity)

    @property
    def cov(self) -> Floats:
        """The estimates' covariance, in the order of `params`. A fixed parameter's row and column are 0."""
        places = list(self._places.values())
        stderr, correlation = (
            self._natural.stderr[0, places],
            self._natural.correlation[0][np.ix_(places, places)],
        )
        with np.errstate(all="ignore"):
            return np.asarray(correlation * stderr[:, None] * stderr)

    @property
    def observed_information(self) -> Floats:
        """Minus the Hessian of the log-likelihood, or of the log spacings, in the free parameters."""
        free = [self._places[name] for name in free_names(self._fits.likelihood)]
        stderr, correlation = self._natural.stderr[0, free], self._natural.correlation[0][np.ix_(free, free)]
        if self.maximum == "boundary":
            raise EntrofitError(
                "The maximum is on a boundary, where the information says nothing of its error."
            )
        with np.errstate(all="ignore"):
            return np.asarray(np.linalg.inv(correlation) / stderr[:, None] / stderr)

    @property
    def aic(self) -> float:
        """Akaike's information criterion, which counts the free parameters."""
        return 2 * len(self._parameters.free) - 2 * self.loglik

    @property
    def bic(self) -> float:
        """The Bayesian information criterion, with n the number of units on test, censored ones included."""
        return len(self._parameters.free) * math.log(self.n) - 2 * self.loglik

    @property
    def distribution(self) -> Distribution:
        """The fitted law."""
        return Distribution(self.model, self._fits.laws(), self.params)

    @overload
    def estimate(
        self,
        target: str = ...,
        interval: str | None = ...,
        level: float = ...,
        *,
        side: str = ...,
        information: str = ...,
        resamples: int = ...,
        seed: Seed = ...,
        at: OneSetting | None = ...,
        versus: OneSetting | None = ...,
    ) -> Estimate: ...
    @overload
    def estimate(
        self,
        target: str | Several = ...,
        interval: str | None = ...,
        level: float = ...,
        *,
        side: str = ...,
        information: str = ...,
        resamples: int = ...,
        seed: Seed = ...,
        at: object = ...,
        versus: object = ...,
    ) -> Estimates: ...
    def estimate(
        self,
        target: str | Several = "shannon",
        interval: str | None = "delta",
        level: float = 0.95,
        *,
        side: str = "both",
        information: str = "observed",
        resamples: int = 2000,
        seed: Seed = 0,
        at: object = None,
        versus: object = None,
    ) -> Estimate | Estimates:
        """Estimate a function of the parameters, with its standard error and a confidence interval.

        The estimate is the target at the fitted parameters, and its standard error is always the delta
        method's. The delta and bootstrap-t intervals are formed on a scale that has no bounds, such as the
        log for a positive target, so they stay in range. The delta interval of a survival probability is
        formed on the fitted law's own probability paper.

        Parameters
        ----------
        target : str or sequence of str
            A name such as "shannon", a call such as "quantile(0.1)", a parameter, or a formula in any of
            those and in integrals. `entrofit.targets` has the names.
        interval : {"delta", "profile", "bootstrap", "bootstrap_t"} or None
            The kind of interval. The bootstraps are parametric, and repeat the sample's own experiment.
        level : float
            The interval's confidence.
        side : {"both", "lower", "upper"}
            With "lower" or "upper" the interval is a one-sided bound, and its other end is the target's own.
        information : {"observed", "expected"}
            What the delta method takes the covariance from. The expected information needs a complete sample.
        resamples : int
            The size of a bootstrap.
        seed : int or numpy.random.Generator or None
            Seeds a bootstrap. Further calls with the same whole number share its resamples.
        at : mapping or data frame, optional
            Under covariates, the value of each. A frame, or a mapping of lists, has a setting in each row.
        versus : mapping or data frame, optional
            A second setting, which takes what it does not say from `at`. The estimate is then the target at
            the first less that at the second, and "stress_strength" is the chance that the first outlives the
            second.

        Returns
        -------
        Estimate or Estimates
            Several targets or settings give a list. A number that does not exist is NaN, and its `problem`
            says why.

        Examples
        --------
        >>> import entrofit as ef
        >>> ef.fit("weibull", [3, 5, 8, 13]).estimate("quantile(0.5)", interval="profile")
        <Estimate of quantile(0.5) by mle: 6.8985, stderr 1.97, 95% profile (2.9625, 12.368)>
        """
        estimands, is_table = read_estimands(self._fits.likelihood, target, at, versus)
        level = number(level, "The level", "unit")
        options: dict[str, Any] = {"information": information, "resamples": resamples, "seed": seed}
        found = [self._estimate(each, interval, level, side, options) for each in estimands]
        return Estimates(found) if is_table else found[0]

    def summary(self, interval: str | None = "delta", level: float = 0.95) -> Estimates:
        """Estimate each free parameter, the mean, the median and Shannon's entropy.

        Parameters
        ----------
        interval : {"delta", "profile", "bootstrap", "bootstrap_t"} or None
            The kind of interval.
        level : float
            The intervals' confidence.

        Returns
        -------
        Estimates
            They show and export as one table.

        Examples
        --------
        >>> import entrofit as ef
        >>> [estimate.target for estimate in ef.fit("weibull", [3, 5, 8, 13]).summary()]
        ['shape', 'scale', 'mean', 'median', 'shannon']
        """
        names = dict.fromkeys([*self._parameters.free_names, "mean", "median", "shannon"])
        return self.estimate(list(names), interval, level)

    def profile_loglik(self, /, **values: ArrayLike) -> Values:
        """Give the highest log-likelihood with some parameters held at given values.

        Parameters
        ----------
        **values : array_like
            Values of one or more parameters, by name. Arrays are broadcast together.

        Returns
        -------
        float or ndarray
            The log-likelihood, maximised over the other free parameters. It is NaN where that has no maximum.

        Examples
        --------
        >>> import entrofit as ef
        >>> ef.fit("weibull", [3, 5, 8, 13]).profile_loglik(shape=[1, 2]).round(3)
        array([-11.924, -10.679])
        """
        known = named_by(self._fits.likelihood)
        named = by_name(known, values)
        try:
            columns = np.broadcast_arrays(*map(as_array, named.values()))
        except ValueError as error:
            raise EntrofitError(
                f"The values must be numbers, in arrays of matching shapes: {error}"
            ) from None
        if not columns or not columns[0].size:
            raise EntrofitError(f"Give a value to hold, as in profile_loglik({self.model.parameters[0]}=2).")
        for extreme in (np.min, np.max):
            read_values(known, {name: extreme(c) for name, c in zip(named, columns, strict=True)})
        held = {name: column.ravel() for name, column in zip(named, columns, strict=True)}
        return profile_loglik(self._fits, held).reshape(columns[0].shape)[()]

    def by(self, method: str = "mle") -> "Fit":
        """Fit the same model to the same sample by another method.

        Parameters
        ----------
        method : {"mle", "mps"}
            Maximum likelihood, or maximum product of spacings.

        Returns
        -------
        Fit
            The fixed parameters stay fixed. It is this very fit if the method is its own.
        """
        if method == self.method:
            return self
        likelihood = likelihood_of(
            self.model, self.sample, self.fixed, formulas_of(self._fits.likelihood), method
        )
        return Fit(self.model, self.sample, fits_of(likelihood, method, self._asked).require())

    def goodness_of_fit(self, resamples: int = 2000, seed: Seed = 0, lags: int = 1) -> GoodnessOfFit:
        """Test the fit against the sample's own distribution, and the sample for independence.

        The sample must be complete or right censored, without truncation. Under covariates the tests are of
        the Cox-Snell residuals.

        Parameters
        ----------
        resamples : int
            The size of the bootstrap that gives the distances their p-values. With 0 they have none.
        seed : int or numpy.random.Generator or None
            Seeds the bootstrap.
        lags : int
            The number of lags in the Ljung-Box test.

        Returns
        -------
        GoodnessOfFit
            The Kolmogorov-Smirnov, Anderson-Darling, Cramer-von Mises and Ljung-Box tests.

        Examples
        --------
        >>> import entrofit as ef
        >>> round(ef.fit("exponential", [1, 2, 5]).goodness_of_fit(0).kolmogorov_smirnov.statistic, 4)
        0.3127
        """
        count, rng = whole_number(resamples, "resamples", 0, MAX_RESAMPLES), generator(seed)
        lags = whole_number(lags, "lags", 1, 1000)
        if (found := bootstrap_distances(self._fits, count, rng)) is None:
            return GoodnessOfFit(
                problem="these statistics need complete or right-censored data, without truncation"
            )
        ks, ad, cvm = map(Statistic, found.statistics.tolist(), found.p_values.tolist())
        return GoodnessOfFit(
            ks,
            ad,
            cvm,
            Statistic(*ljung_box(self._in_series(), lags)),
            count,
            found.failed,
            found.problem,
            found.rounding,
        )

    def posterior(
        self, prior: str | Mapping[str, str], method: str | None = None, **options: Any
    ) -> "Posterior":
        """Find the posterior of the same model on the same sample.

        It rests on the likelihood, even if this fit is by spacings. Its estimates then warn of that.

        Parameters
        ----------
        prior : str or mapping
            A prior for each free parameter, or a joint one such as "jeffreys".
        method : str, optional
            One of the methods of `entrofit.posterior`, which describes them.
        **options
            That method's options.

        Returns
        -------
        Posterior
            The fixed parameters stay fixed.

        Examples
        --------
        >>> import entrofit as ef
        >>> ef.fit("exponential", [1, 2, 5]).posterior("gamma(1, 2)", "lindley")
        <Posterior of exponential on 3 units by lindley; prior rate ~ gamma(1, 2)>
        """
        from entrofit.posteriors import Posterior

        fits = self._fits.by_likelihood()
        return Posterior(self.model, self.sample, fits, prior, method, options, self.method == "mps")

    def report(
        self,
        path: str | os.PathLike[str],
        targets: str | Sequence[str] = (),
        *,
        intervals: str | Sequence[str] = (),
        level: float = 0.95,
        side: str = "both",
        prior: str | Mapping[str, str] | None = None,
        losses: str | Sequence[str] = (),
        methods: str | Sequence[str] = (),
        goodness: bool = False,
        resamples: int = 2000,
        seed: int = 0,
        at: object = None,
        versus: object = None,
    ) -> None:
        """Write one web page with estimates, plots and any warnings, as `entrofit fit --report` does.

        Parameters
        ----------
        path : str or path
            Where to write the page. Its name ends in .html.
        targets : str or sequence of str
            What to estimate, as for `estimate`. By default it is "shannon".
        intervals : str or sequence of str, optional
            Kinds of confidence or credible interval. By default they are "delta" and "equal_tailed".
        level : float
            The level of the intervals.
        side : {"both", "lower", "upper"}
            With "lower" or "upper" the interval is a one-sided bound, and its other end is the target's own.
        prior : str or mapping, optional
            A prior, as for `posterior`, under which to add Bayes estimates.
        losses : str or sequence of str, optional
            Their losses. By default it is "squared".
        methods : str or sequence of str, optional
            Methods to show beside the fit's own, such as "lindley" or "mps".
        goodness : bool
            Whether to test the fit.
        resamples : int
            The size of any bootstrap.
        seed : int
            Seeds the bootstrap and MCMC.
        at, versus : mapping or data frame, optional
            Under covariates, the settings at which to estimate, as for `estimate`. The plots show the first.

        Returns
        -------
        None
            The page is the result.

        Raises
        ------
        EntrofitError
            If the page cannot be written, or would replace the data.
        """
        from entrofit.report import write_report

        lists = {"targets": targets, "intervals": intervals, "losses": losses, "methods": methods}
        single = {"level": level, "prior": prior, "goodness": goodness, "resamples": resamples, "seed": seed}
        write_report(
            self,
            self.sample,
            self.method,
            self._asked,
            path,
            lists,
            single | {"side": side, "at": at, "versus": versus},
        )

    def to_dict(self) -> dict[str, Any]:
        """Give the fit as plain values.

        Returns
        -------
        dict
            The sample's "reading" and the family's name as "model", with "method", "n", "params", "stderr",
            "fixed", "loglik", "aic", "bic", "problem", "maximum", "warning" and "cov".
        """
        fields = (
            "method",
            "n",
            "params",
            "stderr",
            "fixed",
            "loglik",
            "aic",
            "bic",
            "problem",
            "maximum",
            "warning",
        )
        found = {field: getattr(self, field) for field in fields}
        return {
            **plain_reading(self.sample.reading),
            "model": self.model.name,
            **found,
            "cov": self.cov.tolist(),
        }

    def _estimate(
        self, estimand: Estimand, interval: str | None, level: float, side: str, options: dict[str, Any]
    ) -> Estimate:
        found = self._frequentist.estimate(estimand.target, interval, level, side=side, **options)
        warning = f"{found.failed} of {found.resamples} resamples gave no estimate" if found.failed else None
        kind = None if np.isnan(found.value[0]) else interval
        if not found.problems.first:
            warning = joined(self._irregularity, found.warning, warning)
        return single_estimate(found, estimand, kind, level, side, warning, method=self.method)

    def _by_name(self, row: Floats) -> dict[str, float]:
        found = dict(zip(self._parameters.names, row.tolist()[0]))  # noqa: B905  # a keyword slows each fit
        return (
            found if self._fits.likelihood.settings is None else {name: found[name] for name in self._places}
        )

    @property
    def _asked(self) -> str:
        """The `maximum` that was asked for."""
        return "interior" if self._fits.interior else "global"

    @property
    def _is_below_an_edge(self) -> bool | None:
        """None unless an interior peak was asked for."""
        return None if self._fits.below_an_edge is None else bool(self._fits.below_an_edge[0])

    @property
    def _places(self) -> dict[str, int]:
        """Of each name among the likelihood's parameters, in the order in which they are shown."""
        names = self._parameters.names
        return {name: names.index(name) for name in named_by(self._fits.likelihood).parameters}

    @cached_property
    def _irregularity(self) -> str | None:
        return irregularities(self._fits).first

    @cached_property
    def _frequentist(self) -> Frequentist:
        return Frequentist(self._fits)

    def _in_series(self) -> Sample:
        """What should show no serial correlation."""
        return self.sample

    def _how_read(self) -> Reading | None:
        return self.sample.reading

    def _rows(self) -> list[Row]:
        return [
            {"parameter": name, "value": value, "stderr": self.stderr[name], "fixed": name in self.fixed}
            for name, value in self.params.items()
        ]

    def _blocks(self) -> list[Block]:
        return [describe_model(self.model), describe_sample(self.sample), *fit_blocks(self.to_dict())]

    def _store(self) -> Fields:
        fields = {name: getattr(self, name) for name in ("model", "sample", "method", "fixed", "loglik")}
        fields |= {"covariates": formulas_of(self._fits.likelihood), "below_an_edge": self._is_below_an_edge}
        return fields | store_law(self._fits.laws()) | {"covariance": self._fits.covariances[0].tolist()}

    def _restore(self, fields: Fields) -> None:
        model, sample, method = fields["model"], fields["sample"], fields["method"]
        stated = partial(likelihood_of, model, sample, fields["fixed"], fields.get("covariates"), method)
        law, covariances = restore_law(model, fields), np.array([fields["covariance"]])
        likelihood, is_below = stated(law.units), fields.get("below_an_edge")
        if likelihood.family.can_take(law.units) and len(likelihood.parameters) == law.us.shape[1]:
            Fit.__init__(self, model, sample, Fits.known(likelihood, method, law.us, covariances, is_below))
            is_same = math.isclose(self.loglik, fields["loglik"], rel_tol=1e-6, abs_tol=1e-6)
            if is_same or model.core.is_bundled:
                self.loglik = fields["loglik"]
                return
        # It was the fit of another model, through an identity that the spec does not have.
        Fit.__init__(
            self, model, sample, fits_of(stated(), method, "interior" if is_below else "global").require()
        )

    def __repr__(self) -> str:
        params = ", ".join(f"{name}={value:.6g}" for name, value in self.params.items())
        kind = f"; {self.maximum} maximum" * (self.maximum != "global")
        subject = f"{type(self).__name__} of {self.model.name} to {self.n} units"
        return f"<{subject}: {params}; loglik={self.loglik:.6g}{kind}>"


def out_of_range(name: str) -> str:
    return f"{name} is past the range of floating point; change the unit of time"
