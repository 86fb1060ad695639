"""A simulated sample, as its experimenter would record it."""

import numpy as np

from entrofit.runtime.arrays import Ints
from entrofit.runtime.errors import DataError
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.samples.lifetimes import shared_if_equal
from entrofit.runtime.samples.rows import Rows
from entrofit.runtime.samples.schemes import Experiment
from entrofit.samples import checks
from entrofit.samples.sample import Sample, from_rows


def drawn_rows(law: Laws, drawn: Rows) -> Rows:
    """One line of a block, in the data's units."""
    if law.family.failures is not None and (drawn.lower == np.inf).any():
        raise DataError(
            "Some units never fail, so this test would never end. Use a scheme with a time limit."
        )
    lower, upper = (np.where(np.isinf(end), end, law.times(end)) for end in (drawn.lower, drawn.upper))
    checks.times(np.where(drawn.lower == -np.inf, upper, lower))  # a heavy tail can overflow
    return Rows(lower, shared_if_equal(lower, upper), np.array(drawn.weights))


def drawn_sample(experiment: Experiment, law: Laws, drawn: Rows, causes: Ints | None) -> Sample:
    """From one line of a block."""
    lower, upper, _ = rows = drawn_rows(law, drawn)
    sample = from_rows(Sample, *experiment.scheme.record(rows, experiment.n))
    if causes is None:
        return sample
    # A scheme may put the rows in another order.
    labels, exact = np.array([*(law.family.causes or ()), ""])[causes], np.flatnonzero(lower == upper)
    failures = sample.lower[sample.lower == sample.upper]
    return sample.with_causes(labels[exact[np.argsort(lower[exact])]][np.argsort(np.argsort(failures))])
