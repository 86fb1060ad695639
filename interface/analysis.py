"""Everything that `entrofit fit` is asked for, as one record that tables, JSON and reports are made from."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from entrofit import estimation
from entrofit.runtime.bayes import credible
from entrofit.runtime.bayes.posterior import Posterior
from entrofit.runtime.errors import ConvergenceWarning, EntrofitError, NoMaximumError, unknown
from entrofit.runtime.estimate import Estimate
from entrofit.runtime.estimation import intervals
from entrofit.runtime.estimation.fit import Fit
from entrofit.runtime.estimation.goodness import GoodnessOfFit
from entrofit.runtime.estimation.methods import FITS
from entrofit.runtime.families.model import Model
from entrofit.runtime.results import Result, Row
from entrofit.runtime.samples import Sample

# An approximation gets a warning past this distance from the exact value, in posterior standard deviations.
MATERIAL_DISTANCE = 0.1


@dataclass(frozen=True)
class Request:
    targets: Sequence[str] = ()
    prior: str | Mapping[str, str] | None = None
    losses: Sequence[str] = ()
    methods: Sequence[str] = ()
    intervals: Sequence[str] = ()
    fixed: Mapping[str, float] | None = None
    level: float = 0.95
    information: str = "observed"
    resamples: int = 2000
    seed: int = 0
    goodness: bool = False
    chain_options: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Analysis(Result):
    model: Model
    sample: Sample
    fit: Fit | None
    """None if the likelihood has no maximum but a posterior was asked for."""
    posteriors: Sequence[Posterior]
    estimates: Sequence[Estimate]
    goodness: GoodnessOfFit | None

    def to_dict(self) -> dict[str, Any]:
        missing = dict.fromkeys(self.model.parameters, math.nan)
        found: dict[str, Any] = {"model": self.model.name, "n": self.sample.n}
        found |= {"failures": self.sample.n_failures, "censored": self.sample.n - self.sample.n_failures}
        found |= {key: getattr(self.fit, key, missing) for key in ("params", "stderr")}
        found |= {key: getattr(self.fit, key, math.nan) for key in ("loglik", "aic", "bic")}
        found["estimates"] = self._rows()
        for posterior in self.posteriors:
            if posterior.diagnostics is not None:
                found["diagnostics"] = posterior.diagnostics.to_dict()
        return found | ({"goodness_of_fit": self.goodness.to_dict()} if self.goodness else {})

    def _rows(self) -> list[Row]:
        return [estimate.to_dict() for estimate in self.estimates]


def analyse(model: Model, sample: Sample, request: Request) -> Analysis:
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # each estimate carries it
        return _Analyst(model, sample, request).run()


class _Analyst:
    def __init__(self, model: Model, sample: Sample, request: Request) -> None:
        self.model, self.sample, self.request = model, sample, request
        methods, kinds = list(dict.fromkeys(request.methods)), list(dict.fromkeys(request.intervals))
        self.fit_methods = [method for method in methods if method in FITS] or ["mle"]
        self.bayes_methods = [method for method in methods if method not in FITS]
        self.confidence = [kind for kind in kinds if kind in intervals.KINDS] or ["delta"]
        self.credible = [kind for kind in kinds if kind in credible.KINDS]
        self.posteriors: dict[str, Posterior] = {}
        self._check(kinds)

    def _check(self, kinds: Sequence[str]) -> None:
        for kind in set(kinds) - {*intervals.KINDS, *credible.KINDS}:
            raise EntrofitError(unknown("interval", kind, intervals.KINDS + credible.KINDS))
        if self.bayes_methods:
            from entrofit.runtime.bayes.methods import METHODS

            for method in set(self.bayes_methods) - set(METHODS):
                raise EntrofitError(unknown("method", method, [*FITS, *METHODS]))
        if self.request.prior is None and (self.bayes_methods or self.request.losses or self.credible):
            raise EntrofitError(
                'A Bayes estimate needs a prior, as in --prior jeffreys or --prior "shape=gamma(1,1)".'
            )

    def run(self) -> Analysis:
        request, estimates = self.request, []
        fits = {method: self._fit(method) for method in self.fit_methods}
        posteriors = (
            [self._posterior(m) for m in self.bayes_methods or [""]] if request.prior is not None else []
        )
        if request.chain_options and not any(posterior.diagnostics for posterior in posteriors):
            raise EntrofitError("--chains, --draws, --burn-in and --thin are for --method mcmc.")
        if self.credible and not any(posterior.exact for posterior in posteriors):
            raise EntrofitError("A credible interval needs an exact posterior. Add --method quadrature.")
        for target in request.targets or ["shannon"]:
            estimates += [
                self._classical(method, fit, target, kind)
                for method, fit in fits.items()
                for kind in self.confidence
            ]
            for posterior in posteriors:
                estimates += [
                    e for loss in request.losses or ["squared"] for e in self._bayes(posterior, target, loss)
                ]
        first = next(iter(fits.values()))
        fit = first if isinstance(first, Fit) else None
        goodness = fit.goodness_of_fit(request.resamples, request.seed) if fit and request.goodness else None
        return Analysis(self.model, self.sample, fit, posteriors, estimates, goodness)

    def _fit(self, method: str) -> Fit | NoMaximumError:
        try:
            return estimation.fit(self.model, self.sample, fixed=self.request.fixed, method=method)
        except NoMaximumError as error:
            if self.request.prior is None:
                raise
            return error

    def _posterior(self, method: str = "") -> Posterior:
        from entrofit.runtime.bayes.methods import default_method

        request = self.request
        method = method or default_method(len(self.model.parameters) - len(request.fixed or {}))
        if method not in self.posteriors:
            options: dict[str, Any] = (
                {**request.chain_options, "seed": request.seed} if method == "mcmc" else {}
            )
            assert request.prior is not None
            self.posteriors[method] = estimation.posterior(
                self.model, self.sample, request.prior, method, fixed=request.fixed, **options
            )
        return self.posteriors[method]

    def _classical(self, method: str, fit: Fit | NoMaximumError, target: str, kind: str) -> Estimate:
        if isinstance(fit, NoMaximumError):
            return Estimate(target, method, problem="the likelihood has no finite maximum")
        request = self.request
        information = request.information if kind == "delta" else "observed"
        return fit.estimate(
            target,
            kind,
            request.level,
            information=information,
            resamples=request.resamples,
            seed=request.seed,
        )

    def _bayes(self, posterior: Posterior, target: str, loss: str) -> list[Estimate]:
        if posterior.exact:
            return [
                posterior.estimate(target, loss, kind, self.request.level)
                for kind in self.credible or ["auto"]
            ]
        estimate = posterior.estimate(target, loss)
        return [estimate if estimate.problem else self._beside_exact(estimate)]

    def _beside_exact(self, estimate: Estimate) -> Estimate:
        try:
            exact = self._posterior().estimate(estimate.target, estimate.loss or "squared", None)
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
        far += f", {exact.value:.5g}; use --method {exact.method}"
        return replace(
            estimate,
            exact=exact.value,
            distance=distance,
            warning=far if abs(distance) > MATERIAL_DISTANCE else None,
        )
