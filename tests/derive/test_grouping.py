import numpy as np
import pytest

import entrofit as ef
from entrofit.runtime.models.parameters import parameters_of
from entrofit.runtime.models.plain import sample_likelihood

pytestmark = pytest.mark.may_run_uncompiled


@pytest.mark.parametrize(
    ("name", "params", "x", "limit"),
    [
        ("burr_xii", {"c": 1e17, "k": 2e-17}, 3, 2 / 27),
        ("exponentiated_weibull", {"a": 2e-17, "c": 1e17}, 0.3, 0.6),
        ("generalized_gamma", {"a": 2e-17, "c": 1e17}, 0.3, 0.6),
    ],
)
def test_a_density_keeps_its_digits_at_the_pareto_and_power_function_limits(name, params, x, limit):
    assert ef.model(name).at(**params, scale=1).pdf(x) == pytest.approx(limit, rel=1e-12)


def test_censored_rows_past_an_overflow_keep_their_derivatives():
    """Near the power-function limit, F is x^2 below 1 and 1 above it."""
    sample = ef.Sample.intervals([0, 0.5], [3, 3])
    family = ef.model("generalized_gamma").core
    likelihood = sample_likelihood(family, parameters_of(family), sample)
    (jet,) = likelihood.jets(likelihood.parameters.working(np.log([[2e-12, 1e12, 1]]), likelihood.units), 3)
    assert np.isfinite(jet).all()
    assert (jet[0], jet[3]) == pytest.approx((np.log(0.75), 2 / 3))
