"""A design with covariates: one scheme, run at each of some settings."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from entrofit.distributions import Model
from entrofit.likelihoods import likelihood_of
from entrofit.parsing.columns import matching
from entrofit.parsing.schemes import read_experiment
from entrofit.parsing.settings import given_rows
from entrofit.parsing.terms import columns_of, read_formulas
from entrofit.runtime.arrays import Floats
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.families.units import Units
from entrofit.runtime.models.regression import Regression
from entrofit.samples.sample import Sample
from entrofit.studies.study import Design, Stratum


def read_strata(
    scheme: object, shared: Mapping[str, Any], settings: object, covariates: Sequence[str]
) -> Design:
    """A key of a setting that is no covariate is one of the scheme's, and holds at that setting alone."""
    if settings is None:
        raise EntrofitError(
            "settings: a study with covariates needs them, as in settings = { celsius = [150, 190] }."
        )
    names, strata, labels = columns_of(read_formulas(covariates)), [], dict[str, None]()
    for row in given_rows(settings)[0]:
        keys = list(row)
        if missing := [name for name in names if not matching(keys, name)]:
            raise EntrofitError(f"settings: one has no value for {', '.join(missing)}.")
        values = {name: row[keys[matching(keys, name)[0]]] for name in names}
        own = {key: value for key, value in row.items() if not matching(names, key)}
        experiment, label = read_experiment(scheme, {**shared, **own})
        strata.append(Stratum(values, experiment))
        labels[label] = None
    return Design(
        next(iter(labels)) if len(labels) == 1 else str(scheme), strata[0].experiment, tuple(strata)
    )


def design_likelihood(
    model: Model,
    covariates: Sequence[str],
    design: Design,
    fixed: Mapping[str, float] | None = None,
    times: Floats | None = None,
    units: Units | None = None,
) -> Regression:
    """Of a stand-in for the design's samples, which has a row for each stratum and a typical time in it."""
    if times is None:
        law = Laws(model.core, np.zeros((1, len(model.parameters))))
        times = law.times(law.failures.at_log_hazard(np.zeros(1))).repeat(len(design.strata))
    columns = {
        name: [stratum.setting[name] for stratum in design.strata] for name in design.strata[0].setting
    }
    sample = Sample(times, [stratum.experiment.n for stratum in design.strata]).with_covariates(columns)
    found = likelihood_of(model, sample.with_causes([""] * len(times)), fixed, covariates, "mle", units)
    assert isinstance(found, Regression)
    return found
