"""A regression's jets in its working coordinates, to third order, against mpmath."""

import mpmath as mp
import numpy as np
import pytest

import entrofit as ef
from entrofit.likelihoods import likelihood_of
from entrofit.runtime.kernels.jets import packing

LOWER, UPPER = [1.0, 2.0, 0.0, 0.5, 3.0, 1.2], [1.0, np.inf, 1.5, 2.5, 3.0, 1.2]
SAMPLE = ef.Sample.intervals(LOWER, UPPER).with_covariates(
    {"x": [0.1, 0.7, 0.3, 1.0, 0.5, 0.1], "z": [2, 1, 1, 5, 3, 2]}
)


@pytest.mark.parametrize(
    "covariates", [["shape ~ x", "scale ~ x + z"], ["shape ~ x", "hazard ~ z", "time ~ x"]]
)
def test_the_chain_rule(covariates):
    likelihood = likelihood_of(ef.model("weibull"), SAMPLE, None, covariates)
    own, unit = likelihood.parameters, mp.exp(likelihood.units.log_unit.item())
    matrices = [own.variables(own.basis.columns[:, setting]) for setting in own.settings]

    def loglik(*w):
        total = 0
        for matrix, lower, upper in zip(matrices, LOWER, UPPER, strict=True):
            shape, scale, stretch, factor = (mp.exp(mp.fdot(row, w)) for row in matrix.tolist())
            first, last = (factor * (x / (unit * scale * stretch)) ** shape for x in (lower, upper))
            total += (
                mp.log(first * shape * unit / lower) - first
                if lower == upper
                else mp.log(mp.exp(-first) - mp.exp(-last))
            )
        return total

    point = np.array([0.2, 0.1, -0.3, 0.25, 0.15])
    with mp.workdps(30):
        wanted = [
            float(mp.diff(loglik, point, np.bincount(index, minlength=5).tolist()))
            for index in map(list, packing(5, 3))
            if index
        ]
        wanted = [float(loglik(*point)), *wanted]
    for order in range(4):
        found = likelihood.jets(point[None], order)[0]
        np.testing.assert_allclose(found, wanted[: len(found)], rtol=1e-10, atol=1e-11)
