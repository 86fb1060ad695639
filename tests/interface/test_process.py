"""Ctrl-C and forks at awkward moments. Each case runs in a process of its own."""

import os
import subprocess
import sys

import pytest

INTERRUPTED = """
import signal, sys
import entrofit as ef

class Keyboard:
    def find_spec(self, name, path, target=None):
        if name == sys.argv[1]:
            sys.meta_path.remove(self)
            signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
sys.meta_path.insert(0, Keyboard())
for _ in range(2):
    try:
        print(round(ef.fit("exponential", [1, 2, 3]).params["rate"], 9), bool(ef.formulas("exponential")))
    except KeyboardInterrupt:
        print("interrupted")
assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
assert type(sys.modules["entrofit.estimation"].__spec__.loader).__name__ == "SourceFileLoader"
"""
# The other thread stops in `pause` until the child has ended, or for a while if the fork waits for it.
FORKED = """
import os, signal, sys, threading
import entrofit as ef

parent, reached, ended = os.getpid(), threading.Event(), threading.Event()

def pause():
    if os.getpid() == parent and not reached.is_set():
        reached.set()
        ended.wait(1)

def pausing(function):
    return lambda *arguments, **options: (pause(), function(*arguments, **options))[1]

{case}
threading.Thread(target=work).start()
assert reached.wait(100)
if not os.fork():
    signal.alarm(30)
    print(work(), flush=True)
    os._exit(0)
os.wait()
ended.set()
"""
CASES = {
    "derivation": """
from entrofit.parsing import cache
cache.derive_source = pausing(lambda *_: "ANSWER = 0.5")
work = lambda: cache.derived_module("models", "a").ANSWER
""",
    "import": """
class Slow:
    def create_module(self, spec): pass
    def exec_module(self, module): pause()
    def find_spec(self, name, path, target=None):
        return type(sys.__spec__)(name, self) if name == "platformdirs" else None
sys.meta_path.insert(sys.meta_path.index(__import__("importlib").machinery.PathFinder), Slow())
work = lambda: round(ef.model("exponential").at(rate=2).mean(), 9)
""",
    "kernel": """
from entrofit.runtime.kernels import loading
loading.callback = pausing(loading.callback)
work = lambda: round(ef.fit("exponential", [1, 2, 3]).params["rate"], 9)
""",
    "compilation": """
from numba.core import compiler
from entrofit.runtime.execution.policy import machine_code
from entrofit.runtime.numerics.jit import compiled
compiler.compile_extra = pausing(compiler.compile_extra)
half = compiled(lambda: 0.5)
work = machine_code(lambda: half())
""",
    "cached property": """
from entrofit import fits
fits.irregularities = pausing(fits.irregularities)
work = lambda: round(ef.fit("exponential", [1, 2, 3]).estimate("rate").value, 9)
""",
}


def printed(script, *arguments, **variables):
    command = [sys.executable, "-c", script, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | variables)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_a_call_works_after_an_interrupt_in_a_late_import():
    module = "sympy.polys.domains.pythonfinitefield"
    assert printed(INTERRUPTED, module) == ["interrupted", "0.5", "True"]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.parametrize("name", CASES)
def test_a_child_can_repeat_what_another_thread_was_doing_at_the_fork(name, tmp_path):
    assert printed(FORKED.format(case=CASES[name]), ENTROFIT_CACHE=str(tmp_path)) == ["0.5"]
