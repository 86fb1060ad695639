"""One true law and one design, with the study's estimators made ready for them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.bayes.conjugate import gamma_prior
from entrofit.runtime.bayes.losses import Loss, resolve_loss
from entrofit.runtime.bayes.prior_spelling import resolve_prior
from entrofit.runtime.bayes.priors import Prior
from entrofit.runtime.compiled.rows import EXACT, RIGHT
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.estimation.likelihood import Likelihood
from entrofit.runtime.estimation.methods import FITS
from entrofit.runtime.families.members import Members
from entrofit.runtime.families.targets import Target, resolve_target
from entrofit.runtime.samples import Sample
from entrofit.runtime.simulation.law import Law
from entrofit.runtime.simulation.study import Arm, Estimator, Study


@dataclass(frozen=True)
class Ready:
    """An estimator for one target."""

    estimator: Estimator
    target: Target
    truth: float
    fixed: Mapping[str, float]
    start: Floats
    free: Ints
    prior: Prior | None
    loss: Loss | None
    gamma: tuple[float, float] | None
    """The conjugate method's prior."""
    is_parameter: bool

    @property
    def setting(self) -> str:
        """Estimators with the same setting share a fit."""
        return repr(sorted(self.fixed.items()))

    @property
    def batched(self) -> bool:
        """Whether a whole block is estimated at once, and not one sample at a time."""
        method, interval = self.estimator.method, self.estimator.interval
        if method in FITS or method == "lindley":
            return interval in (None, "delta")
        closed = self.loss is not None and self.loss.closed_under_gamma
        return method == "conjugate" and closed and interval != "hpd" and self.is_parameter


class Cell:
    def __init__(self, study: Study, truth: Mapping[str, float], arm: Arm) -> None:
        self.study, self.arm, self._truth = study, arm, truth
        law = study.model.at(**truth)
        self._natural, self._typical = law._members, Sample(law.ppf([0.25, 0.75]))
        frames = {(like.origin, like.log_unit) for like in map(self._likelihood, study.estimators)}
        self._frame = frames.pop() if len(frames) == 1 else (0.0, 0.0)
        self.law = Law(Members(study.model, self._standardise(self._natural.us), *self._frame))
        self.outputs = [_blamed(self._ready, target, estimator) for target, estimator in study.outputs()]

    def _standardise(self, us: Floats) -> Floats:
        return Members(self.study.model, us, *self._frame).standardised().us

    def _likelihood(self, estimator: Estimator) -> Likelihood:
        fixed = {
            name: self._truth[name] if value is None else value for name, value in estimator.fixed.items()
        }
        return Likelihood(self.study.model, self._typical, fixed)

    def _ready(self, text: str, estimator: Estimator) -> Ready:
        model, likelihood = self.study.model, self._likelihood(estimator)
        target = resolve_target(model, text)
        truth = target(self._natural).value.item()
        if not math.isfinite(truth):
            raise EntrofitError(f"{text} has no true value at {dict(self._truth)}: {target.fault(truth)}.")
        coordinates = self._natural.us.copy()
        for i, value in model._unconstrained(likelihood.fixed).items():
            coordinates[0, i] = value
        start, free = self._standardise(coordinates)[0], likelihood.free
        start[free] = self.law.member.us[0, free]
        prior = None if estimator.prior is None else resolve_prior(likelihood, estimator.prior)
        loss = (
            None
            if estimator.loss is None
            else resolve_loss(estimator.loss, model._derive, self.study.files.__getitem__)
        )
        complete = self.arm.scheme == "complete"
        if estimator.options.get("information") == "expected" and not complete:
            raise EntrofitError(
                "the expected information is that of a complete sample, and a design is censored."
            )
        conjugate = estimator.method == "conjugate"
        gamma = (
            gamma_prior(likelihood, prior, 1 << EXACT | (not complete) << RIGHT)
            if conjugate and prior
            else None
        )
        names = tuple(model.parameters[i] for i in free)
        return Ready(
            estimator, target, truth, likelihood.fixed, start, free, prior, loss, gamma, target.name in names
        )


def _blamed(prepare: Callable[[str, Estimator], Ready], target: str, estimator: Estimator) -> Ready:
    try:
        with np.errstate(all="ignore"):
            return prepare(target, estimator)
    except EntrofitError as error:
        raise EntrofitError(f"estimator {estimator.name!r}: {error}") from None
