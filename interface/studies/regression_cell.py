"""One truth and one design of a study with covariates."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from entrofit.parsing.estimands import read_estimand
from entrofit.parsing.parameters import named_by, read_values
from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.execution.policy import machine_code
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.families.sampling import Sampler
from entrofit.runtime.families.units import Units
from entrofit.runtime.families.validity import is_distribution, valid_range
from entrofit.runtime.models.coefficients import Coefficients
from entrofit.runtime.models.covariates import on_rows
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.models.regression import Regression, RegressionLaws
from entrofit.runtime.samples.lifetimes import Lifetimes
from entrofit.runtime.samples.resampling import Strata
from entrofit.runtime.samples.rows import Rows
from entrofit.runtime.targets.target import Target
from entrofit.samples.drawn import drawn_rows
from entrofit.studies.cell import Cell, Output
from entrofit.studies.strata import design_likelihood
from entrofit.studies.study import Design, Study


@machine_code
def make_cell(study: Study, truth: Mapping[str, float], design: Design) -> Cell:
    return (RegressionCell if study.covariates else Cell)(study, truth, design)


def read_truth(likelihood: Likelihood, values: Mapping[str, float]) -> dict[str, float]:
    names = named_by(likelihood)
    truth = read_values(names, values)
    if missing := [name for name in names.parameters if name not in truth]:
        raise EntrofitError(f"it also needs a value for {', '.join(missing)}.")
    return {name: truth[name] for name in names.parameters}


class RegressionCell(Cell):
    def alone(self, output: Output, rows: Rows, causes: Ints | None, method: str) -> Likelihood:
        assert isinstance(output.parameters, Coefficients)
        assert self.settings is not None
        law, kept = self.sampler.law, rows.weights > 0
        labels = None if causes is None else np.array([*(law.family.causes or ()), ""])[causes]
        sample = Lifetimes(drawn_rows(replace(law, us=law.us[:1]), rows), None, None, labels)
        return on_rows(output.parameters, sample, self.settings[kept])

    def _prepare(self) -> None:
        self._times: Floats | None = None
        rough = self._likelihood({})
        laws = self._laws(rough, read_truth(rough, self.truth)).observed(rough.parameters.settings)
        if not is_distribution(laws).all():
            raise EntrofitError(
                f"{laws.family.name} is no distribution at some setting: {valid_range(laws)}."
            )
        self._times = Laws(laws.family, laws.us[:1], laws.units).times(
            laws.failures.at_log_hazard(laws.column(0.0))
        )

    def _set_sampler(self, units: Units) -> None:
        likelihood = self._likelihood({}, units)
        laws, settings = self._laws(likelihood, self.truth).observed(), likelihood.parameters.settings
        samplers = [Sampler(replace(laws, us=laws.us[[setting]])) for setting in settings]
        parts = [
            (stratum.experiment, sampler)
            for stratum, sampler in zip(self.design.strata, samplers, strict=True)
        ]
        widths = [part.draw(sampler, np.random.default_rng(0), 1).lower.shape[1] for part, sampler in parts]
        self.experiment, self.settings = Strata(parts), settings.repeat(widths)
        self.sampler = Sampler(replace(laws, us=laws.us[self.settings]))

    def _likelihood(self, fixed: Mapping[str, float], units: Units | None = None) -> Regression:
        return design_likelihood(
            self.study.model, self.study.covariates, self.design, fixed, self._times, units
        )

    def _true_laws(self, likelihood: Likelihood) -> tuple[Laws, Floats]:
        assert isinstance(likelihood, Regression)
        laws = self._laws(likelihood, self.truth)
        return laws, laws.us

    def _target(self, likelihood: Likelihood, text: str) -> Target:
        return read_estimand(likelihood, text, self.study.at, self.study.versus).target

    @staticmethod
    def _laws(likelihood: Regression, values: Mapping[str, float]) -> RegressionLaws:
        parameters = likelihood.parameters
        return likelihood.laws(parameters.working(parameters.unconstrained(values), likelihood.units))
