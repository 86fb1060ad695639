"""The branch-free functions against mpmath."""

import math
import os
import subprocess
import sys
from math import inf, nan

import mpmath as mp
import numpy as np
import pytest

from entrofit.runtime import numerics

TINY = 5e-324
HUGE = sys.float_info.max
POINTS = 300


def uniform(low, high):
    return np.random.default_rng(1).uniform(low, high, POINTS)


def decades(low, high):
    return 10.0 ** uniform(low, high)


def signed(low, high):
    return np.concatenate([decades(low, high), -decades(low, high)])


def log_normal_cdf(z):
    return mp.log(mp.ncdf(z)) if z < 0 else mp.log1p(-mp.ncdf(-z))


def log_gumbel_cdf(t):
    z = mp.exp(t)
    return mp.log(-mp.expm1(-z)) if z < 1 else mp.log1p(-mp.exp(-z))


def log_half_normal_cdf(t):
    x = mp.exp(t) / mp.sqrt(2)
    return mp.log(mp.erf(x)) if x < 1 else mp.log1p(-mp.erfc(x))


# name: (reference, bound in ulp, arguments)
CASES = {
    "exp": (mp.exp, 2, [uniform(-746, 709.78), uniform(-746, -707), uniform(-2, 2), signed(-320, 0)]),
    "expm1": (mp.expm1, 2, [uniform(-40, 40), uniform(700, 709.78), uniform(-1.1, 1.1), signed(-323, 0)]),
    "log": (mp.log, 2, [decades(-323, 308), uniform(0.3, 3), 1 + signed(-16, -1), [TINY, HUGE]]),
    "log1p": (mp.log1p, 2, [decades(0, 308), uniform(-1, 3), signed(-323, 0), decades(-15, 0) - 1, [HUGE]]),
    "sqrt": (mp.sqrt, 0.5, [decades(-323, 308)]),
    "softplus": (lambda t: mp.log1p(mp.exp(t)), 3, [uniform(-750, 50), uniform(-4, 4), signed(-20, 6)]),
    "expit": (lambda t: 1 / (1 + mp.exp(-t)), 4, [uniform(-750, 50), uniform(-4, 4), signed(-20, 6)]),
    "log_expm1": (lambda z: mp.log(mp.expm1(z)), 3, [decades(-323, -1), uniform(0, 0.4), decades(0, 6)]),
    "log_gumbel_cdf": (log_gumbel_cdf, 4, [-decades(-9, 6), uniform(-2, 1), uniform(0, 7)]),
    "erf": (mp.erf, 2, [uniform(-6, 6), uniform(-1.5, 1.5), signed(-323, 2)]),
    "erfc": (mp.erfc, 5, [uniform(-6, 28), uniform(-2, 4), signed(-20, 1)]),
    "log_normal_cdf": (log_normal_cdf, 6, [uniform(-40, 40), uniform(-3, 3), -decades(-20, 100)]),
    "inverse_mills": (
        lambda z: mp.npdf(z) / mp.ncdf(z),
        5,
        [uniform(-40, 40), uniform(-3, 3), -decades(-9, 9)],
    ),
    "log_half_normal_cdf": (log_half_normal_cdf, 6, [-decades(-9, 6), uniform(-2, 1), uniform(0, 4)]),
}

# These fall like exp(-g(t)), so rounding e^t moves them by g'(t) ulp: less than rounding t itself does.
AMPLIFICATION = {"log_gumbel_cdf": math.exp, "log_half_normal_cdf": lambda t: math.exp(2 * t)}

LIMITS = {
    "exp": [(-inf, 0.0), (-HUGE, 0.0), (-745.2, 0.0), (-745.1, TINY), (-0.0, 1.0), (709.79, inf), (inf, inf)],
    "expm1": [(-inf, -1.0), (-0.0, -0.0), (0.0, 0.0), (TINY, TINY), (709.79, inf), (inf, inf)],
    "log": [(-inf, nan), (-TINY, nan), (-0.0, -inf), (0.0, -inf), (1.0, 0.0), (inf, inf)],
    "log1p": [(-inf, nan), (-1.5, nan), (-1.0, -inf), (-0.0, -0.0), (0.0, 0.0), (TINY, TINY), (inf, inf)],
    "sqrt": [(-1.0, nan), (-0.0, -0.0), (inf, inf)],
    "softplus": [(-inf, 0.0), (-745.1, TINY), (HUGE, HUGE), (inf, inf)],
    "expit": [(-inf, 0.0), (-0.0, 0.5), (0.0, 0.5), (inf, 1.0)],
    "log_expm1": [(-1.0, nan), (-0.0, -inf), (0.0, -inf), (HUGE, HUGE), (inf, inf)],
    "log_gumbel_cdf": [(-inf, -inf), (-HUGE, -HUGE), (-1e6, -1e6), (800.0, -0.0), (inf, -0.0)],
    "erf": [(-inf, -1.0), (-0.0, -0.0), (0.0, 0.0), (HUGE, 1.0), (inf, 1.0)],
    "erfc": [(-inf, 2.0), (-0.0, 1.0), (0.0, 1.0), (HUGE, 0.0), (inf, 0.0)],
    "log_normal_cdf": [(-inf, -inf), (-HUGE, -inf), (-(2.0**512), -(2.0**1023)), (HUGE, -0.0), (inf, -0.0)],
    "inverse_mills": [(-inf, inf), (-HUGE, HUGE), (-1e200, 1e200), (HUGE, 0.0), (inf, 0.0)],
    "log_half_normal_cdf": [(-inf, -inf), (-HUGE, -HUGE), (400.0, -0.0), (800.0, -0.0), (inf, -0.0)],
}


def error_in_ulp(name, x):
    with mp.workdps(50):
        exact = CASES[name][0](mp.mpf(x))
        error = float(abs(getattr(numerics, name)(x) - exact) / math.ulp(float(exact)))
    return error / AMPLIFICATION[name](max(x, 0)) if name in AMPLIFICATION else error


@pytest.mark.parametrize("name", CASES)
def test_error_is_within_its_bound(name):
    _, bound, arguments = CASES[name]
    errors = {x: error_in_ulp(name, x) for x in np.concatenate(arguments).tolist()}
    assert {x: error for x, error in errors.items() if not error <= bound} == {}


@pytest.mark.parametrize("name", CASES)
def test_limits_signed_zeros_and_nan(name):
    cases = [*LIMITS[name], (nan, nan), (-nan, nan)]
    assert [repr(getattr(numerics, name)(x)) for x, _ in cases] == [repr(value) for _, value in cases]


@pytest.mark.parametrize("name", CASES)
def test_an_integer_is_taken_as_a_float(name):
    assert getattr(numerics, name)(2) == getattr(numerics, name)(2.0)


def test_log_expm1_has_a_small_absolute_error_around_its_root():
    with mp.workdps(30):
        assert all(abs(numerics.log_expm1(z) - mp.log(mp.expm1(z))) < 2**-51 for z in uniform(0.4, 1))


def test_clamp_keeps_nan():
    assert [numerics.clamp(x, 2) for x in (-inf, 1.0, 3.0, inf)] == [-inf, 1.0, 2.0, 2.0]
    assert math.isnan(numerics.clamp(nan, 2.0))


def test_the_bounds_hold_without_fused_multiply_add():
    tests = [f"{__file__}::test_error_is_within_its_bound", f"{__file__}::test_limits_signed_zeros_and_nan"]
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *tests],
        env={**os.environ, "NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout + run.stderr
