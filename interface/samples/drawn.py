"""A simulated sample, as its experimenter would record it."""

from entrofit.runtime.arrays import Floats
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.samples.schemes import Experiment
from entrofit.samples import checks
from entrofit.samples.sample import Sample, from_rows


def drawn_sample(experiment: Experiment, law: Laws, lower: Floats, upper: Floats) -> Sample:
    """From one line of a block."""
    times = checks.times(law.times(lower))  # a heavy tail can overflow
    return from_rows(Sample, *experiment.scheme.record(times, lower == upper, experiment.n))
