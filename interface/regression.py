"""A family fitted to a sample with covariates."""

import warnings
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from entrofit.display.blocks import Block, Row
from entrofit.display.summaries import describe_sample, fit_blocks, term_blocks
from entrofit.distributions import Distribution, Model, describe_model
from entrofit.estimates import Estimates, joined
from entrofit.fits import Fit
from entrofit.likelihoods import fits_of, likelihood_of, required
from entrofit.parsing.actions import ACTIONS
from entrofit.parsing.cache import derived_module
from entrofit.parsing.designs import Coding, coding_of
from entrofit.parsing.estimands import other_columns
from entrofit.parsing.parameters import free_names
from entrofit.parsing.settings import Setting, extrapolation, given_rows, read_setting
from entrofit.runtime.errors import EntrofitError, ExtrapolationWarning
from entrofit.runtime.families.validity import is_distribution, valid_range
from entrofit.runtime.models.regression import RegressionLaws
from entrofit.runtime.models.residuals import cox_snell
from entrofit.samples.sample import Sample, from_rows, keeping
from entrofit.stored import public
from entrofit.term_tests import TermTests, tests_of

# A baseline is far from the data if the mean of its predictor's columns is so many of their spreads from 0.
_FAR_BASELINE = 5.0


@public
class RegressionFit(Fit):
    """A `Fit` with covariates, which `entrofit.fit` returns when it is given some.

    Its `params` are the coefficients, and the parameters that have no formula. A row of its frame is one of
    them, with its delta interval. `estimate` takes the covariates' values as `at`.

    Examples
    --------
    >>> import entrofit as ef
    >>> data = {"time": [1, 2, 3, 10, 20, 30], "lot": ["A", "A", "A", "B", "B", "B"]}
    >>> fit = ef.fit("exponential", data, covariates="time ~ lot")
    >>> round(fit.params["time.lot[B]"], 4), round(fit.estimate("mean", at={"lot": "B"}).value, 4)
    (2.3026, 20.0)
    """

    @property
    def covariates(self) -> tuple[str, ...]:
        """The formulas."""
        return self._coding.texts

    @property
    def columns(self) -> dict[str, NDArray[Any]]:
        """Each covariate's value in every row of the sample, by its name in the formulas."""
        return dict(self._coding.columns)

    @property
    def distribution(self) -> Distribution:
        """A regression has no single law, so this is an error. `at` gives the law at a setting."""
        raise _NoSingleLawError(
            "Under covariates each setting has its own law. Use fit.at(...) for one of them."
        )

    @property
    def warning(self) -> str | None:
        """Says if this is an interior maximum, if the usual theory fails, or if a baseline is remote."""
        return joined(super().warning, *self._remote_baselines())

    def at(self, setting: Any = None, /, **values: Any) -> Any:
        """Give the fitted law at a setting of the covariates.

        Parameters
        ----------
        setting : mapping or data frame, optional
            The value of every covariate. A frame, or a mapping of lists, has a setting in each row.
        **values
            The same by keyword.

        Returns
        -------
        Distribution or list of Distribution
            One for each row, if rows were given.

        Warns
        -----
        ExtrapolationWarning
            If a setting lies outside the data.

        Examples
        --------
        >>> import entrofit as ef
        >>> data = {"time": [1, 2, 3, 10, 20, 30], "volts": [9, 9, 9, 3, 3, 3]}
        >>> ef.fit("exponential", data, covariates="rate ~ log(volts)").at(volts=3)
        exponential(rate=0.05)
        """
        if setting is not None and values:
            raise EntrofitError("Give the setting as a mapping or by keywords, and not both ways.")
        rows, is_table = given_rows(values if setting is None else setting)
        others = None if is_table else other_columns(self._fits.likelihood)
        settings = [read_setting(self._coding, row, others) for row in rows]
        outside = (extrapolation(self._coding, self._laws.coefficients, each) for each in settings)
        if first := next(filter(None, outside), None):
            warnings.warn(f"{first[0].upper()}{first[1:]}.", ExtrapolationWarning, stacklevel=3)
        laws = list(map(self._distribution, settings))
        return laws if is_table else laws[0]

    def summary(self, interval: str | None = "delta", level: float = 0.95) -> Estimates:
        """Estimate each free coefficient and parameter.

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
        """
        return self.estimate(free_names(self._fits.likelihood), interval, level)

    def term_tests(self) -> TermTests:
        """Test that each term's coefficients are 0, by the ratio of two likelihoods.

        A term that is part of an interaction is tested with that interaction left out of both models. These
        are the Type II tests, which do not depend on a base level or on a covariate's origin.

        Returns
        -------
        TermTests
            A row for each term that has a free coefficient.

        Examples
        --------
        >>> import entrofit as ef
        >>> data = {"time": [1, 2, 3, 10, 20, 30], "lot": ["A", "A", "A", "B", "B", "B"]}
        >>> ef.fit("exponential", data, covariates="time ~ lot").term_tests()
        <TermTests: time.lot p=0.00996>
        """
        return self._term_tests

    def residuals(self) -> Sample:
        """Give the Cox-Snell residuals, which are each row's cumulative hazard under its own fitted law.

        Returns
        -------
        Sample
            It is censored and truncated as the data are, and has their covariates. If the model holds, its
            law is the standard exponential.
        """
        rows, window = cox_snell(self._laws, self.sample)
        return keeping(from_rows(Sample, rows, None, window), self.sample.covariates)

    def to_dict(self) -> dict[str, Any]:
        """Give the fit as plain values.

        Returns
        -------
        dict
            What `Fit.to_dict` has, with the formulas as "covariates", and the rows of its frame as
            "coefficients".
        """
        return super().to_dict() | {"covariates": list(self.covariates), "coefficients": self._rows()}

    @cached_property
    def _coding(self) -> Coding:
        coding = coding_of(self._fits.likelihood)
        assert coding is not None
        return coding

    @cached_property
    def _laws(self) -> RegressionLaws:
        laws = self._fits.laws()
        assert isinstance(laws, RegressionLaws)
        return laws

    @cached_property
    def _term_tests(self) -> TermTests:
        return tests_of(self._fits, self._coding, self._irregularity)

    def _distribution(self, setting: Setting) -> Distribution:
        law, family = self._laws.at(setting.columns)[0], self._coding.family
        if not is_distribution(law)[0]:
            raise EntrofitError(f"{family.name} is no distribution at {setting.values}: {valid_range(law)}.")
        is_own = family.parameters == self.model.parameters
        model = self.model if is_own else Model(derived_module("models", family.kernels.module.SPEC))
        with np.errstate(all="ignore"):
            return Distribution(
                model, law, {name: law.parameter(name).value.item() for name in family.parameters}
            )

    def _remote_baselines(self) -> list[str]:
        """Where a family cannot take up a factor, the covariates' origin is part of the model."""
        coefficients, found = self._laws.coefficients, []
        for predictor in self._coding.predictors:
            if predictor.name not in self.model.parameters and predictor.variable < coefficients.count:
                own = np.equal(coefficients.owners[coefficients.count :], predictor.variable)
                explained = (coefficients.basis.mean(coefficients.basis.columns[own]) ** 2).sum()
                if explained > _FAR_BASELINE**2 * (1 - explained):
                    found.append(
                        f"under a factor on the {predictor.name} the law is "
                        f"{ACTIONS[predictor.name]}({self.model.name}), and is {self.model.name} itself only "
                        "where the terms are 0, which is far from the data; subtract a typical value within "
                        "each term to move that place"
                    )
        return found

    def _in_series(self) -> Sample:
        return self.residuals()

    def _rows(self) -> list[Row]:
        ends: Mapping[str, Any] = {estimate.target: estimate for estimate in self.summary()}
        return [
            row | {end: getattr(ends.get(row["parameter"]), end, np.nan) for end in ("lower", "upper")}
            for row in super()._rows()
        ]

    def _blocks(self) -> list[Block]:
        lead = [describe_model(self.model), *self.covariates, describe_sample(self.sample)]
        return [*lead, *fit_blocks(self.to_dict()), *term_blocks(self.term_tests().to_dict())]


class _NoSingleLawError(EntrofitError, AttributeError):
    """It is an AttributeError too, so that `hasattr` and a notebook's completion pass over it."""


def fit_model(
    model: Model,
    sample: Sample,
    fixed: Mapping[str, float] | None,
    covariates: object,
    method: object,
    maximum: object = "global",
) -> Fit:
    """A `RegressionFit` if there are covariates."""
    likelihood = likelihood_of(model, sample, fixed, covariates, method)
    return (Fit if likelihood.settings is None else RegressionFit)(
        model, sample, required(fits_of(likelihood, str(method), maximum))
    )
