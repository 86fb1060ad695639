"""When code is compiled, and what happens where Python and machine code meet."""

import _thread
import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest

import entrofit as ef
from entrofit.runtime.execution.drivers import driver
from entrofit.runtime.execution.policy import machine_code
from entrofit.runtime.execution.routines import Compilable, Routine
from entrofit.runtime.numerics import calls
from entrofit.runtime.numerics.calls import run
from entrofit.runtime.numerics.jit import callback

pytestmark = pytest.mark.may_run_uncompiled

FIT = ["fit", "examples/guinea_pigs_progressive.csv", "--model", "inverse_weibull", "--json"]
STEPPED = """
import sys, entrofit as ef
seen = set()
sys.settrace(lambda frame, *_: seen.add((frame.f_code.co_filename[-10:], frame.f_code.co_name)))
ef.samplers.complete(ef.fit("weibull", [1, 2, 4, 5]).distribution, 5, seed=1)
assert {("weibull.py", "exact_2"), ("weibull.py", "draw"), ("/newton.py", "ascend")} <= seen
"""
WITHOUT_PYTHON = """
import entrofit as ef
from entrofit.runtime.execution import policy
policy.Account.attempt = None
print(ef.posterior("exponential", ef.Sample.type2([1, 2, 5], 4), "jeffreys").estimate("rate").value)
"""
AFTER_PYTHON = """
import entrofit as ef, entrofit.runtime.numerics.jit  # which sets the mode on import
from entrofit.runtime.execution.policy import machine_code, mode
def answer():
    return ef.fit("weibull", [3, 5, 8, 13, 15, 21, 22, 30]).posterior("jeffreys").to_json()
if {is_after}:
    mode.never = True
    answer()
    mode.never = False
print(machine_code(answer)())
"""


def cold(folder, *arguments, **variables):
    """What a process prints, and the functions that it leaves compiled."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder), **variables}
    done = subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, check=True)
    return done.stdout, {path.name.rsplit("_", 1)[0] for path in folder.rglob("*.nbi")}


def record_of(routine):
    record = np.zeros(calls.RECORD_SIZE, np.int64)
    record[calls.ADDRESS], record[calls.RESULTS] = routine.address, 1
    return record


def doubled(theta, ts, uppers, weights, n, out):
    out[0] = 2 * theta[0]


def count_up(kernel, counts, times):
    for _ in range(times):
        counts[0] += 1
        run(kernel, counts, counts, counts, counts, 0, counts[1:])


def test_a_first_analysis_compiles_nothing(tmp_path):
    options = ["--prior", "jeffreys", "--interval", "profile", "--interval", "hpd"]
    printed, compiled = cold(tmp_path, "-m", "entrofit", *FIT, *options)
    assert not compiled
    with machine_code:
        wanted = ef.fit("inverse_weibull", FIT[1]).estimate().value
    assert json.loads(printed)["estimates"][0]["value"] == pytest.approx(wanted, rel=1e-12)


def test_machine_code_gives_the_same_digits_whatever_ran_uncompiled_before():
    scripts = (AFTER_PYTHON.format(is_after=is_after) for is_after in (False, True))
    alone, after = (subprocess.check_output([sys.executable, "-c", script]) for script in scripts)
    assert alone == after


def test_a_debugger_sees_kernels_and_drivers(tmp_path):
    assert cold(tmp_path, "-c", STEPPED, NUMBA_DISABLE_JIT="1") == (b"", set())


def test_a_loop_ends_in_machine_code():
    found = driver(lambda: "python", lambda: "machine", lambda: False)
    ran = [found() for _ in range(500)]
    assert set(ran[:250]) == {"python"}
    assert ran == sorted(ran, reverse=True)
    assert ran[-1] == "machine"


@pytest.mark.parametrize(("size", "is_cached", "wanted"), [(50, False, 0), (10**5, False, 1), (50, True, 1)])
def test_a_large_array_or_a_cache_goes_to_machine_code(size, is_cached, wanted):
    assert driver(lambda _: 0, lambda _: 1, lambda: is_cached)(np.zeros(size)) == wanted


def test_an_attempt_that_runs_too_long_leaves_its_arrays_as_they_were():
    routine, counts = Routine(doubled), np.array([3.0, 0.0])
    found = driver(count_up, lambda _, given, times: given.tolist(), lambda: False)
    assert found(record_of(routine), counts, 10**6) == [3.0, 0.0]


@pytest.mark.parametrize("source", [lambda x: 1 / x, lambda x: 1 / int(x), lambda x: (x + 1e200) ** 2])
def test_an_infinity_is_no_fault(source):
    assert driver(source, lambda x: np.inf, lambda: False)(0.0) == np.inf


@pytest.mark.parametrize(
    ("source", "error"),
    [
        (lambda x: x[len(x)], IndexError),
        (lambda x: len(x[0]), TypeError),
        (lambda x: x[int(x[0] * np.nan)], ValueError),
        (lambda x: x[int(x[0] * np.inf)], OverflowError),
    ],
)
def test_a_fault_is_not_run_again_as_machine_code(source, error):
    with pytest.raises(error):
        driver(source, lambda x: 1006.0, lambda: False)(np.array([1.0, 2.0, 3.0]))


def test_a_kernel_is_compiled_under_a_driver_that_already_has_its_record():
    compiled = []

    def compile():
        compiled.append(machine_code(callback)(doubled, calls.KERNEL)._compiled)
        return compiled[0]

    routine = Compilable(doubled, compile, False)
    thetas = np.arange(100_000.0)[:, None]
    assert (calls.run_each(record_of(routine), thetas, thetas[:, 0].copy()) == 2 * thetas).all()
    assert len(compiled) == 1


@pytest.mark.parametrize("rows", [3, 100_000])
def test_an_interrupt_crosses_machine_code(rows, request):
    def interrupted(theta, ts, uppers, weights, n, out):
        _thread.interrupt_main()

    routine = Routine(interrupted).open_to_machine_code()
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    with pytest.raises(KeyboardInterrupt):
        calls.run_each(record_of(routine), np.zeros((rows, 1)), np.zeros(rows))


def test_warming_leaves_nothing_to_compile():
    ef.warm("exponential", workers=1)
    printed = subprocess.run([sys.executable, "-c", WITHOUT_PYTHON], capture_output=True, check=True).stdout
    assert float(printed) == pytest.approx(3 / 13)
