"""A maximum-likelihood fit."""

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.estimate import Estimate
from entrofit.runtime.estimation import intervals
from entrofit.runtime.estimation.bootstrap import MAX_RESAMPLES, Bootstrap, resample
from entrofit.runtime.estimation.goodness import GoodnessOfFit, assess
from entrofit.runtime.estimation.likelihood import Likelihood
from entrofit.runtime.estimation.maximum import find_maximum
from entrofit.runtime.estimation.objectives import Rows
from entrofit.runtime.families.distribution import Distribution
from entrofit.runtime.families.members import Members
from entrofit.runtime.families.model import Model
from entrofit.runtime.families.targets import Target, resolve_target
from entrofit.runtime.results import Result, Row
from entrofit.runtime.samples import Sample
from entrofit.runtime.seeds import Seed, generator
from entrofit.runtime.simulation.designs import Design
from entrofit.runtime.simulation.law import Law
from entrofit.runtime.simulation.replicates import Replicates
from entrofit.runtime.simulation.resampling import repeat_experiment
from entrofit.runtime.spelling import number, whole_number

if TYPE_CHECKING:
    from entrofit.runtime.bayes.posterior import Posterior


def out_of_range(positive: Any) -> Any:
    """Whether a positive estimate, or each of an array, has overflowed or lost digits to underflow."""
    return (positive < 1e-307) | (positive > 1e307)


class Fit(Result):
    """A model fitted to a sample. `entrofit.fit` returns one.

    >>> import entrofit as ef
    >>> fit = ef.fit("exponential", ef.Sample([1, 2, 5]))
    >>> round(fit.params["rate"], 3), round(fit.estimate("shannon").value, 3)
    (0.375, 1.981)
    """

    method = "mle"
    _resampled: tuple[object, Bootstrap] | None = None

    def __init__(self, likelihood: Likelihood) -> None:
        self._likelihood = likelihood
        self.loglik, self._table = find_maximum(likelihood)

    @property
    def model(self) -> Model:
        return self._likelihood.model

    @property
    def sample(self) -> Sample:
        return self._likelihood.sample

    @property
    def n(self) -> int:
        return self.sample.n

    @property
    def fixed(self) -> dict[str, float]:
        return dict(self._likelihood.fixed)

    @property
    def params(self) -> dict[str, float]:
        """The estimates by name, fixed parameters included."""
        return self._by_name(1) | self._likelihood.fixed

    @property
    def stderr(self) -> dict[str, float]:
        """Standard errors from the observed information. A fixed parameter's is 0."""
        return self._by_name(2)

    @property
    def problem(self) -> str | None:
        """Why a parameter is NaN. Targets such as the entropy are not affected."""
        lost = [name for name, value in self.params.items() if math.isnan(value)]
        return (
            f"{', '.join(lost)} is past the range of floating point; change the unit of time"
            if lost
            else None
        )

    @property
    def cov(self) -> Floats:
        """The estimates' covariance, in the model's order. A fixed parameter's row and column are 0."""
        stderr = np.array(list(self.stderr.values()))
        with np.errstate(all="ignore"):
            return np.asarray(self._table[3 + len(stderr) :] * stderr[:, None] * stderr)

    @property
    def observed_information(self) -> Floats:
        """Minus the log-likelihood's Hessian at the maximum, in the free parameters."""
        free = self._likelihood.free
        stderr, correlation = self._table[2, free], self._table[3 + self._table.shape[1] :]
        with np.errstate(all="ignore"):
            return np.asarray(np.linalg.inv(correlation[np.ix_(free, free)]) / stderr[:, None] / stderr)

    @property
    def aic(self) -> float:
        return 2 * len(self._likelihood.free) - 2 * self.loglik

    @property
    def bic(self) -> float:
        """With n the number of units on test, censored ones included."""
        return len(self._likelihood.free) * math.log(self.n) - 2 * self.loglik

    @property
    def distribution(self) -> Distribution:
        return Distribution(self._members(0), self.params)

    def estimate(
        self,
        target: str | Target = "shannon",
        interval: str | None = "delta",
        level: float = 0.95,
        *,
        information: str = "observed",
        resamples: int = 2000,
        seed: Seed = 0,
    ) -> Estimate:
        """The target at the fitted parameters, with its delta-method standard error and an interval.

        `interval` is "delta", "profile", "bootstrap", "bootstrap_t" or None. The delta method takes the
        "observed" information or, for a complete sample, the "expected" one.
        """
        wanted, level = resolve_target(self.model, target), number(level, "The level", "unit")
        intervals.check_kinds(interval, information)
        with np.errstate(all="ignore"):
            covariance = (
                self._covariance if information == "observed" else intervals.expected_covariance(self)
            )
            point = intervals.point_estimate(self, wanted, covariance)
            if interval is None or point.problem:
                return point
            return intervals.with_interval(self, wanted, point, interval, level, resamples, seed)

    def goodness_of_fit(self, resamples: int = 2000, seed: Seed = 0, lags: int = 1) -> GoodnessOfFit:
        """Distances from the data's own distribution, and a test of independence.

        With no resamples the distances have no p-values. `lags` is for the Ljung-Box test.
        """
        count, rng = whole_number(resamples, "resamples", 0, MAX_RESAMPLES), generator(seed)

        def blocks() -> Iterator[tuple[Rows, Replicates]]:
            if count:
                yield from resample(*self._experiment(), count, rng)

        with np.errstate(all="ignore"):
            return assess(self.sample, Law(self._members(0)), blocks(), whole_number(lags, "lags", 1, 1000))

    def _experiment(self) -> tuple[Design, Law, Ints, str]:
        return *repeat_experiment(self.sample, self._members(0)), self._likelihood.free, self.method

    def _bootstrap(self, resamples: int, seed: Seed) -> Bootstrap:
        """The last one is kept, so that further targets and intervals share its fits."""
        key = (whole_number(resamples, "resamples", 1, MAX_RESAMPLES), seed)
        if self._resampled is None or self._resampled[0] != key or not isinstance(seed, int):
            self._resampled = key, Bootstrap(*self._experiment(), key[0], generator(seed))
        return self._resampled[1]

    def posterior(
        self, prior: str | Mapping[str, str], method: str | None = None, **options: Any
    ) -> "Posterior":
        """The posterior of the same model on the same sample. `entrofit.posterior` has the details."""
        from entrofit.runtime.bayes.methods import make_posterior

        return make_posterior(*self._for_bayes(), prior, method, options)

    def _for_bayes(self) -> "tuple[Likelihood, Fit | None]":
        """The likelihood, and its maximum if this fit is that."""
        return self._likelihood, self

    @property
    def _covariance(self) -> Floats:
        """Of the working coordinates."""
        return self._table[3 : 3 + self._table.shape[1]]

    def _members(self, order: int) -> Members:
        return self._likelihood.members(self._table[:1], order)

    def _by_name(self, row: int) -> dict[str, float]:
        model, values = self._likelihood.model, self._table[row].tolist()
        for i, estimate in enumerate(self._table[1].tolist()):
            if out_of_range(estimate) and model.domains[model.parameters[i]] != "real":
                values[i] = math.nan
        return dict(zip(model.parameters, values, strict=True))

    def to_dict(self) -> dict[str, Any]:
        fields = ("method", "n", "params", "stderr", "fixed", "loglik", "aic", "bic", "problem")
        found = {field: getattr(self, field) for field in fields}
        return {"model": self.model.name, **found, "cov": self.cov.tolist()}

    def _rows(self) -> list[Row]:
        return [
            {"parameter": name, "value": value, "stderr": self.stderr[name], "fixed": name in self.fixed}
            for name, value in self.params.items()
        ]

    def __repr__(self) -> str:
        params = ", ".join(f"{name}={value:.6g}" for name, value in self.params.items())
        return f"<Fit of {self.model.name} to {self.n} units: {params}; loglik={self.loglik:.6g}>"
