"""A simulated sample, as its experimenter would record it."""

import numpy as np

from entrofit.runtime.families.laws import Laws
from entrofit.runtime.samples.lifetimes import shared_if_equal
from entrofit.runtime.samples.rows import Rows
from entrofit.runtime.samples.schemes import Experiment
from entrofit.samples import checks
from entrofit.samples.sample import Sample, from_rows


def drawn_sample(experiment: Experiment, law: Laws, drawn: Rows) -> Sample:
    """From one line of a block."""
    lower, upper = (np.where(np.isinf(end), end, law.times(end)) for end in (drawn.lower, drawn.upper))
    checks.times(np.where(drawn.lower == -np.inf, upper, lower))  # a heavy tail can overflow
    rows = Rows(lower, shared_if_equal(lower, upper), np.array(drawn.weights))
    return from_rows(Sample, *experiment.scheme.record(rows, experiment.n))
