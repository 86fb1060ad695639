"""Everything that `entrofit fit` or a report is asked for, as one record that all their displays show."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

from entrofit.display import estimate_tables
from entrofit.display.blocks import Block, Note, Row
from entrofit.display.summaries import chain_blocks, describe_sample, fit_blocks, goodness_blocks, term_blocks
from entrofit.display.views import FitView, RegressionView
from entrofit.distributions import Model, describe_model
from entrofit.estimates import Estimate, flat_rows
from entrofit.goodness import GoodnessOfFit
from entrofit.likelihoods import fits_of, likelihood_of
from entrofit.parsing.estimands import read_estimands
from entrofit.parsing.parameters import free_names
from entrofit.reading import Reading, plain_reading
from entrofit.results import Result
from entrofit.runtime.bayes import credible
from entrofit.runtime.errors import ConvergenceWarning, EntrofitError, NoMaximumError, unknown
from entrofit.runtime.estimation import intervals
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.models.objectives import METHODS as FITS
from entrofit.runtime.seeds import Seed
from entrofit.samples.sample import Sample

if TYPE_CHECKING:
    from entrofit.posteriors import Posterior


class Fitted(FitView, Protocol):
    """An `entrofit.Fit`, which asks for analyses itself and so cannot be named here."""

    def estimate(
        self,
        target: str,
        interval: str | None,
        level: float,
        *,
        side: str = ...,
        information: str = ...,
        resamples: int = ...,
        seed: Seed = ...,
        at: Any = ...,
        versus: Any = ...,
    ) -> Any: ...
    def goodness_of_fit(self, resamples: int, seed: Seed) -> GoodnessOfFit: ...
    def to_dict(self) -> dict[str, Any]: ...


@dataclass(frozen=True)
class Request:
    targets: Sequence[str] = ()
    prior: str | Mapping[str, str] | None = None
    losses: Sequence[str] = ()
    methods: Sequence[str] = ()
    intervals: Sequence[str] = ()
    fixed: Mapping[str, float] | None = None
    maximum: str = "global"
    level: float = 0.95
    side: str = "both"
    information: str = "observed"
    resamples: int = 2000
    seed: int = 0
    goodness: bool = False
    covariates: Sequence[str] = ()
    at: object = None
    versus: object = None
    chain_options: Mapping[str, int] = field(default_factory=dict)
    ask_prior: str = '--prior jeffreys or --prior "shape=gamma(1,1)"'
    ask_method: str = "--method {}"
    """These two are how a message tells this user to ask."""


@dataclass(frozen=True)
class Analysis(Result):
    model: Model
    sample: Sample
    fit: Fitted | None
    """None if the likelihood has no maximum but a posterior was asked for."""
    posteriors: Sequence["Posterior"]
    estimates: Sequence[Estimate]
    goodness: GoodnessOfFit | None
    request: Request

    @cached_property
    def fitted(self) -> Row | None:
        """The fit as plain values. A regression has its tests, and intervals at the level asked for."""
        if not isinstance(self.fit, RegressionView):
            return self.fit.to_dict() if self.fit else None
        found, level = self.fit.to_dict(), self.request.level
        ends = {e.target: {"lower": e.lower, "upper": e.upper} for e in self.fit.summary("delta", level)}
        rows = [row | ends.get(row["parameter"], {}) for row in found["coefficients"]]
        return found | {"coefficients": rows, "level": level, "term_tests": self.fit.term_tests().to_dict()}

    def model_blocks(self) -> list[Block]:
        blocks: list[Block] = [f"prior: {posterior.prior}" for posterior in self.posteriors[:1]]
        blocks += fit_blocks(self.fitted) if self.fitted else []
        return blocks + (
            term_blocks(self.fitted["term_tests"]) if self.fitted and "term_tests" in self.fitted else []
        )

    def plain_estimates(self) -> list[Row]:
        return [estimate.to_dict() for estimate in self.estimates]

    def to_dict(self) -> dict[str, Any]:
        missing = dict.fromkeys(self.model.parameters, math.nan)
        found = plain_reading(self.sample.reading) | {"model": self.model.name, "n": self.sample.n}
        found |= {"failures": self.sample.n_failures, "censored": self.sample.n - self.sample.n_failures}
        found |= {key: getattr(self.fit, key, missing) for key in ("params", "stderr")}
        found |= {key: getattr(self.fit, key, math.nan) for key in ("loglik", "aic", "bic")}
        found |= {key: getattr(self.fit, key, None) for key in ("maximum", "warning")}
        found |= {"covariates": list(self.request.covariates)} if self.request.covariates else {}
        found |= {
            key: self.fitted[key]
            for key in ("coefficients", "term_tests")
            if self.fitted and key in self.fitted
        }
        found["estimates"] = self.plain_estimates()
        for posterior in self.posteriors:
            if posterior.diagnostics is not None:
                found["diagnostics"] = posterior.diagnostics.to_dict()
        return found | ({"goodness_of_fit": self.goodness.to_dict()} if self.goodness else {})

    def _how_read(self) -> Reading | None:
        return self.sample.reading

    def _rows(self) -> list[Row]:
        return flat_rows(self._for_a_table())

    def _for_a_table(self) -> list[Estimate]:
        """A regression's begins with its coefficients."""
        first: list[Estimate] = (
            self.fit.summary("delta", self.request.level) if isinstance(self.fit, RegressionView) else []
        )
        return [*(e for e in first if e not in self.estimates), *self.estimates]

    def checks(self) -> list[Block]:
        chains = [
            block for p in self.posteriors if p.diagnostics for block in chain_blocks(p.diagnostics.to_dict())
        ]
        return chains + (goodness_blocks(self.goodness.to_dict()) if self.goodness else [])

    def blocks(self) -> list[Block]:
        """With every problem and warning at the end."""
        blocks: list[Block] = [
            describe_model(self.model),
            *self.request.covariates,
            describe_sample(self.sample),
        ]
        rows = self.plain_estimates()
        blocks += [
            *self.model_blocks(),
            *estimate_tables.grids(rows),
            *self.checks(),
            *estimate_tables.notes(rows),
        ]
        return sorted(blocks, key=lambda block: isinstance(block, Note))

    def _blocks(self) -> list[Block]:
        return self.blocks()

    def _paper_blocks(self) -> list[Block]:
        lead = [f"{self.model.title} fitted to {describe_sample(self.sample)}", *self.request.covariates]
        lead += [f"Prior: {posterior.prior}" for posterior in self.posteriors[:1]]
        return [*lead, *estimate_tables.together([e.to_dict() for e in self._for_a_table()])]


def analyse(model: Model, sample: Sample, request: Request, fit_by: Callable[[str], Fitted]) -> Analysis:
    """`fit_by` fits the model to the sample by a method, with the request's parameters fixed."""
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # each estimate carries it
        return _Analyst(model, sample, request).run(fit_by)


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
            raise EntrofitError(f"A Bayes estimate needs a prior, as in {self.request.ask_prior}.")

    def run(self, fit_by: Callable[[str], Fitted]) -> Analysis:
        request, estimates = self.request, []
        fits = {method: self._fit(fit_by, method) for method in self.fit_methods}
        posteriors = (
            [self._posterior(m) for m in self.bayes_methods or [""]] if request.prior is not None else []
        )
        if request.chain_options and not any(posterior.diagnostics for posterior in posteriors):
            raise EntrofitError("--chains, --draws, --burn-in and --thin are for --method mcmc.")
        if self.credible and not any(posterior.exact for posterior in posteriors):
            cure = request.ask_method.format("quadrature")
            raise EntrofitError(f"A credible interval needs an exact posterior. Add {cure}.")
        for target, place in self._wanted():
            estimates += [
                self._classical(method, fit, target, place, kind)
                for method, fit in fits.items()
                for kind in self.confidence
            ]
            for posterior in posteriors:
                estimates += [
                    e
                    for loss in request.losses or ["squared"]
                    for e in self._bayes(posterior, target, place, loss)
                ]
        first = next(iter(fits.values()))
        fit = None if isinstance(first, NoMaximumError) else first
        goodness = fit.goodness_of_fit(request.resamples, request.seed) if fit and request.goodness else None
        return Analysis(self.model, self.sample, fit, posteriors, estimates, goodness, request)

    @cached_property
    def _unsolved(self) -> Likelihood:
        return likelihood_of(self.model, self.sample, self.request.fixed, self.request.covariates)

    def _wanted(self) -> list[tuple[str, dict[str, Any]]]:
        """Each target with each of its settings. A regression with none has its coefficients as targets."""
        request, usual = self.request, ["shannon"]
        if not request.covariates and request.at is None and request.versus is None:
            return [(target, {}) for target in request.targets or usual]
        if request.at is None and request.versus is None:
            is_asked = request.prior is not None or self.confidence != ["delta"]
            usual = free_names(self._unsolved) if is_asked else []
        return [
            (target, {"at": each.at, "versus": each.versus})
            for target in request.targets or usual
            for each in read_estimands(self._unsolved, target, request.at, request.versus)[0]
        ]

    def _fit(self, fit_by: Callable[[str], Fitted], method: str) -> Fitted | NoMaximumError:
        try:
            return fit_by(method)
        except NoMaximumError as error:
            if self.request.prior is None:
                raise
            return error

    def _posterior(self, method: str = "") -> "Posterior":
        from entrofit.posteriors import Posterior
        from entrofit.runtime.bayes.methods import default_method

        request = self.request
        given, method = (
            method or None,
            method or default_method(len(self._unsolved.parameters.free)),
        )
        if method not in self.posteriors:
            options: dict[str, Any] = (
                {**request.chain_options, "seed": request.seed} if method == "mcmc" else {}
            )
            fits = fits_of(self._unsolved, maximum=request.maximum)
            self.posteriors[method] = Posterior(
                self.model, self.sample, fits, request.prior, given, options, "mps" in self.fit_methods
            )
        return self.posteriors[method]

    def _classical(
        self, method: str, fit: Fitted | NoMaximumError, target: str, place: dict[str, Any], kind: str
    ) -> Estimate:
        if isinstance(fit, NoMaximumError):
            return Estimate(target, method, problem="the likelihood has no finite maximum", **place)
        request = self.request
        information = request.information if kind == "delta" else "observed"
        found: Estimate = fit.estimate(
            target,
            kind,
            request.level,
            side=request.side,
            information=information,
            resamples=request.resamples,
            seed=request.seed,
            **place,
        )
        return found

    def _bayes(self, posterior: "Posterior", target: str, place: dict[str, Any], loss: str) -> list[Estimate]:
        if posterior.exact:
            return [
                posterior.estimate(target, loss, kind, self.request.level, side=self.request.side, **place)
                for kind in self.credible or ["auto"]
            ]
        from entrofit.posteriors import beside_exact

        estimate = posterior.estimate(target, loss, **place)
        cure = self.request.ask_method
        return [beside_exact(estimate, lambda: self._posterior().estimate(target, loss, None, **place), cure)]
