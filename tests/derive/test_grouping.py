import pytest

import entrofit as ef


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
