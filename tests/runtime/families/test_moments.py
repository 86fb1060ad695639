import math

import pytest
from scipy import stats

import entrofit as ef

pytestmark = pytest.mark.may_run_uncompiled


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        (ef.model("weibull").at(shape=1.7, scale=30), stats.weibull_min(1.7, scale=30)),
        (ef.model("gumbel").at(mu=-2, scale=3), stats.gumbel_r(-2, 3)),
    ],
)
def test_moments_and_shape_match_scipy(law, peer):
    assert law.stats("mvsk") == pytest.approx(peer.stats("mvsk"), rel=1e-9)
    assert [law.moment(k) for k in range(4)] == pytest.approx([peer.moment(k) for k in range(4)], rel=1e-9)


def test_a_moment_that_diverges_is_infinite():
    assert ef.model("lomax").at(shape=2.5, scale=1).moment(3) == math.inf
