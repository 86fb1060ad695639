"""Many values from a few, and small matrices by rotations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import entrofit as ef
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.numerics.interpolation import interpolated
from entrofit.runtime.numerics.rotations import lower_root
from entrofit.runtime.targets import entropies

POINTS = np.column_stack([np.random.default_rng(0).uniform(-1, 2, (3000, 2)), np.full(3000, 0.5)])


def test_a_smooth_function_needs_few_values():
    asked = []

    def function(points):
        asked.append(len(points))
        x, y, z = points.T
        return np.column_stack([np.exp(x * z) + y, np.sin(x) * y**2])

    found = interpolated(function, POINTS)
    assert sum(asked) < 400
    assert_allclose(found, function(POINTS), atol=1e-11, rtol=0)


@pytest.mark.parametrize(
    "function",
    [lambda p: abs(p[:, :1] - 0.3), lambda p: np.log(p[:, :1]), lambda p: 1 / (p[:, 1:2] - 2.001)],
    ids=["a kink", "no value", "a pole close by"],
)
def test_what_is_not_smooth_is_left_alone(function):
    assert interpolated(function, POINTS) is None


@pytest.mark.parametrize("low", [0.0, -3.0], ids=["finite", "partly infinite"])
@np.errstate(all="ignore")
def test_many_entropies_are_those_of_each_law(low):
    family, us = ef.model("generalized_inverse_exponential").core, POINTS[:, :2] / 4 + [1 + low / 3, 0]
    many = entropies.renyi(Laws(family, us, derivatives=2), 0.5)
    few = entropies.renyi(Laws(family, us[:40], derivatives=2), 0.5)
    assert np.isinf(many.value).any() == (low < 0)
    assert_allclose(many.packed()[:40], few.packed(), rtol=1e-9, atol=1e-10)


@pytest.mark.parametrize("size", [1, 2, 5])
def test_a_lower_root_is_choleskys(size):
    root = np.random.default_rng(size).normal(size=(size, size))
    assert_allclose(lower_root(root.copy()), np.linalg.cholesky(root @ root.T), atol=1e-12)
