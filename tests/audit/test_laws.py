"""The reference is right far from where its searches begin, and where a tail underflows."""

import mpmath
import numpy as np
import pytest
from laws import log_gamma_tails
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


@np.errstate(all="ignore")
def test_an_upper_gamma_tail_that_underflows():
    wanted = mpmath.log(mpmath.gammainc(900, 3000, regularized=True))
    assert log_gamma_tails(900.0, np.log(3000.0))[1] == pytest.approx(float(wanted), rel=1e-12)
