"""Cox and Snell's (1968) residuals of a regression."""

import numpy as np

from entrofit.runtime.arrays import Floats
from entrofit.runtime.families.sampling import Window
from entrofit.runtime.models.regression import RegressionLaws
from entrofit.runtime.samples.lifetimes import Lifetimes, shared_if_equal
from entrofit.runtime.samples.rows import Rows


@np.errstate(all="ignore")
def cox_snell(laws: RegressionLaws, sample: Lifetimes) -> tuple[Rows, Window | None]:
    """The sample's rows and any window, as cumulative hazards under each row's own law."""
    own = laws.observed(laws.coefficients.settings)

    def hazards(times: Floats) -> Floats:
        return own.cumulative_hazards(np.broadcast_to(own.to_line(times), len(own)))

    lower, ends = hazards(sample.lower), sample.truncation
    rows = Rows(lower, shared_if_equal(lower, hazards(sample.upper)), np.array(sample.weights))
    return rows, None if ends is None else (hazards(ends[0]), hazards(ends[1]))
