"""What LLVM makes of a loop over each branch-free function."""

import platform
import re

import numba
import numpy as np
import pytest

from entrofit.runtime import numerics
from entrofit.runtime.numerics import accumulate, clamp, expit, select, softplus

BRANCH_FREE = [
    *("exp", "expm1", "log", "log1p", "sqrt"),
    *("softplus", "expit", "log_gumbel_cdf", "log_expm1"),
    *("erf", "erfc", "log_normal_cdf", "inverse_mills", "log_half_normal_cdf"),
]
PACKED = re.compile(r"\b(v?(mul|add)pd|vfmadd\d+pd)\b|\bf(mla|mul|add)(\.2d|\s+v\d+\.2d)")
LIBM = re.compile(r"\b_?(exp|exp2|expm1|log|log1p|pow|erfc?|sqrt|fma|fmin|fmax|fabs|copysign)\b")

# Assembly cannot be inspected in cached code, so the probes do not use the package's decorators.
probe = numba.njit(fastmath={"contract"}, error_model="numpy")
known_processor = pytest.mark.skipif(
    platform.machine().lower() not in {"x86_64", "amd64", "aarch64", "arm64"},
    reason="the packed instructions of this processor are not listed",
)


def weighted_sum(function):
    @probe
    def loop(x, weights):
        total = 0.0
        for i in range(x.size):
            total = accumulate(total, weights[i], function(clamp(x[i], 50.0)))
        return total

    return loop


def instructions(loop):
    lines = loop.inspect_asm(loop.signatures[0]).splitlines()
    return "\n".join(line for line in lines if re.match(r"\s+[a-z]", line))


@known_processor
@pytest.mark.parametrize("name", BRANCH_FREE)
def test_a_sum_is_packed_and_agrees_with_scalar_calls(name):
    function = getattr(numerics, name)
    x, weights = np.random.default_rng(1).uniform(0.01, 4, (2, 203))
    loop = weighted_sum(function)
    assert loop(x, weights) == pytest.approx(weights @ [function(value) for value in x], rel=1e-14)
    assert PACKED.search(instructions(loop))
    assert not LIBM.search(instructions(loop))


@pytest.mark.skipif(numba.version_info.short < (0, 62), reason="LLVM 15 does not merge the two")
def test_the_logistic_functions_share_one_exponential():
    together = probe(lambda t: (softplus(t), expit(t), expit(-t)))
    alone = probe(lambda t: expit(t))
    together(1.0), alone(1.0)
    shifts = [f.inspect_llvm(f.signatures[0]).count(" lshr ") for f in (together, alone)]
    assert shifts[0] == shifts[1] > 0


def test_select_gives_floats_and_ignores_the_other_value():
    choose = probe(lambda x: select(x > 0, 1, x))
    assert [repr(choose(x)) for x in (np.inf, -0.0, np.nan, -3)] == ["1.0", "-0.0", "nan", "-3.0"]


def test_accumulate_leaves_its_arguments_in_order():
    rounded = probe(lambda x: accumulate(0, 1, (x + 2.0**53) - 2.0**53))
    assert rounded(0.25) == 0.0
