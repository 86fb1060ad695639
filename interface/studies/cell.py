"""One true law and one design, with the study's estimators made ready for them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from entrofit.parsing.losses import read_loss
from entrofit.parsing.priors import read_prior
from entrofit.parsing.targets import read_target
from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.bayes.conjugate import gamma_prior
from entrofit.runtime.bayes.losses import Loss
from entrofit.runtime.bayes.priors import Prior
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.families.ordering import in_order
from entrofit.runtime.families.sampling import Sampler
from entrofit.runtime.families.units import OWN_UNITS, Units
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.models.objectives import METHODS as FITS
from entrofit.runtime.models.parameters import Parameters, parameters_of
from entrofit.runtime.models.plain import sample_likelihood
from entrofit.runtime.samples.resampling import Repeatable
from entrofit.runtime.samples.rows import Rows
from entrofit.runtime.samples.schemes import Complete
from entrofit.runtime.samples.sorting import EXACT, RIGHT
from entrofit.runtime.targets.target import Target
from entrofit.samples.drawn import drawn_sample
from entrofit.samples.sample import Sample
from entrofit.studies.study import Design, Estimator, Study


@dataclass(frozen=True)
class Output:
    """One estimator of one target, which makes one row of the results."""

    estimator: Estimator
    target: Target
    true_value: float
    parameters: Parameters
    near: Floats
    """The truth in working coordinates, with the estimator's own fixed values."""
    prior: Prior | None
    loss: Loss | None

    @property
    def batched(self) -> bool:
        """Whether a whole block is estimated at once. It sets the tasks' sizes, which checkpoints rely on."""
        method, interval = self.estimator.method, self.estimator.interval
        if method in FITS or method == "lindley":
            return interval in (None, "delta")
        closed = self.loss is not None and self.loss.closed_under_gamma
        return (
            method == "conjugate"
            and closed
            and interval != "hpd"
            and self.target.name in self.parameters.free_names
        )


class Cell:
    experiment: Repeatable
    sampler: Sampler
    settings: Ints | None = None
    """Under covariates, that of each row of a drawn sample."""

    def __init__(self, study: Study, truth: Mapping[str, float], design: Design) -> None:
        self.study, self.truth, self.design = study, truth, design
        self._targets: dict[str, Target] = {}
        self._prepare()
        # Samples are drawn in the units that suit every estimator, if any do.
        first, *others = (self._likelihood(self._fixed(estimator)).units for estimator in study.estimators)
        self._set_sampler(first if all(np.array_equal(first, other) for other in others) else OWN_UNITS)
        self.outputs = [self._blamed(target, estimator) for target, estimator in study.outputs()]

    def alone(self, output: Output, rows: Rows, causes: Ints | None, method: str) -> Likelihood:
        """That of one drawn sample, as its experimenter would record it."""
        law = self.sampler.law
        return sample_likelihood(
            law.family, output.parameters, drawn_sample(self.design.experiment, law, rows, causes), method
        )

    def _prepare(self) -> None:
        self._law = self.study.model.at(**self.truth).core
        self._typical = Sample(_quartiles(self._law)).with_causes(["", ""])

    def _set_sampler(self, units: Units) -> None:
        self.experiment, self.sampler = self.design.experiment, Sampler(self._law.in_units(units))

    def _fixed(self, estimator: Estimator) -> dict[str, float]:
        return {name: self.truth[name] if value is None else value for name, value in estimator.fixed.items()}

    def _likelihood(self, fixed: Mapping[str, float], units: Units | None = None) -> Likelihood:
        """Of a typical sample. Only a regression's depends on the `units` in which samples are drawn."""
        return sample_likelihood(
            self._law.family, parameters_of(self._law.family).holding(fixed), self._typical
        )

    def _true_laws(self, likelihood: Likelihood) -> tuple[Laws, Floats]:
        """The truth, and its working coordinates."""
        return self._law, self.sampler.law.us

    def _target(self, likelihood: Likelihood, text: str) -> Target:
        return read_target(likelihood.family, text)

    def _blamed(self, target: str, estimator: Estimator) -> Output:
        try:
            with np.errstate(all="ignore"):
                return self._output(target, estimator)
        except EntrofitError as error:
            raise EntrofitError(f"estimator {estimator.name!r}: {error}") from None

    def _output(self, text: str, estimator: Estimator) -> Output:
        drawn = self.sampler.law
        likelihood = self._likelihood(self._fixed(estimator), drawn.units)
        parameters, (law, truth) = likelihood.parameters, self._true_laws(likelihood)
        target = self._targets.setdefault(text, self._target(likelihood, text))
        if not math.isfinite(value := target(law).value.item()):
            raise EntrofitError(f"{text} has no true value at {dict(self.truth)}: {target.fault(value)}.")
        if (in_order(law, parameters.orderings) != law.us).any():
            raise EntrofitError(
                "fits give parts in the order of their medians. Put the truth in that order too."
            )
        if estimator.method == "mps" and (drawn.family.causes or self.study.covariates):
            raise EntrofitError(
                f"spacings take no account of {'covariates' if self.study.covariates else 'causes'}."
            )
        near = parameters.working(parameters.unconstrained({**self.truth, **parameters.fixed}), drawn.units)
        near[:, parameters.free] = truth[:, parameters.free]
        prior = None if estimator.prior is None else read_prior(likelihood, estimator.prior)
        loss = None if estimator.loss is None else read_loss(estimator.loss, self.study.files.__getitem__)
        complete = all(experiment.scheme == Complete() for experiment in self.design.experiments)
        if estimator.options.get("information") == "expected" and not complete:
            raise EntrofitError(
                "the expected information is that of a complete sample, and a design is censored."
            )
        if estimator.method == "conjugate" and prior:
            gamma_prior(likelihood, prior, 1 << EXACT | (not complete) << RIGHT)
        return Output(estimator, target, value, parameters, near, prior, loss)


def _quartiles(law: Laws) -> Floats:
    """Of the units that fail."""
    return law.times(Sampler(law.failures).at_hazard(-np.log1p(-np.array([0.25, 0.75]))))
