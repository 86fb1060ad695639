"""The reference's quantiles are right however far they lie from where its search begins."""

import mpmath
import numpy as np
import pytest
from reference import Reference


@pytest.mark.parametrize("log_lam", [8.0, -250.0, -1325.0])
@np.errstate(all="ignore")
def test_the_entropy_of_an_inverse_gaussian_whose_bulk_is_far_below_its_mean(log_lam):
    mu, lam = mpmath.exp(9), mpmath.exp(log_lam)
    ratio = 2 * lam / mu
    wanted = mpmath.log(2 * mpmath.pi * mpmath.e * mu**3 / lam) / 2 - 1.5 * mpmath.exp(ratio) * mpmath.e1(
        ratio
    )
    found = Reference("inverse_gaussian", (0, np.inf)).target("shannon", None, [9.0, log_lam])
    assert found == pytest.approx(float(wanted), rel=1e-7)
