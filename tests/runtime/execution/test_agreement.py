"""The same analyses as Python and as machine code."""

import dis
import importlib
import pkgutil
from types import ModuleType, SimpleNamespace

import numpy as np
import pytest
from modes import uncompiled
from numpy.testing import assert_allclose

import entrofit as ef
from entrofit import runtime
from entrofit.runtime.execution.plain import as_python

PIGS = ef.read_sample("examples/guinea_pigs.csv")
REMOVED = ef.read_sample("examples/guinea_pigs_progressive.csv")
MIXED = ef.Sample.intervals([0, 1, 2, 2.5, 3, 4, 6, 7], [1.5, 1, 2, 4, 3, np.inf, 6, np.inf])
TIMES = np.sqrt(-np.log1p(-(np.arange(30) + 0.5) / 30))
SHORT = {"chains": 2, "draws": 100, "burn_in": 50}


def fitted(model, data, target="shannon", at=None, **options):
    fit = ef.fit(model, data, **options)
    found = fit.estimate(target, at=at)
    return [fit.loglik, *fit.params.values(), *fit.stderr.values(), found.value, found.stderr]


def ends(found):
    return [found.value, found.stderr, found.lower, found.upper]


ANALYSES = {
    "every kind of row": lambda: fitted("weibull", MIXED),
    "truncation": lambda: fitted("lognormal", PIGS.truncated(left=5), "quantile(0.1)"),
    "incomplete gamma": lambda: fitted("gamma", MIXED, "median"),
    "integrated entropy": lambda: fitted("generalized_inverse_exponential", REMOVED, "renyi(1.5)"),
    "joined integrand": lambda: fitted("weibull", PIGS, "extropy"),
    "integrated tails": lambda: fitted("beta", ef.Sample.type2(TIMES[:25] / 3, 30), "mean"),
    "spacings": lambda: fitted("inverse_weibull", TIMES, method="mps"),
    "search": lambda: fitted("weibull", TIMES[::8]),
    "runs of rows": lambda: fitted(
        "lognormal", "examples/motors.csv", at={"celsius": 160}, covariates="time ~ celsius"
    ),
    "rows apart": lambda: fitted(
        "weibull", {"time": TIMES, "x": np.sin(np.arange(30))}, at={"x": 0}, covariates="scale ~ x"
    ),
    "lindley": lambda: ends(ef.posterior("weibull", PIGS, "gamma(0, 0)", "lindley").estimate())[:2],
    "quadrature": lambda: ends(ef.posterior("inverse_weibull", REMOVED, "jeffreys").estimate(interval=None))[
        :2
    ],
    "profile": lambda: ends(ef.fit("inverse_weibull", REMOVED).estimate(interval="profile")),
    "a large sample": lambda: fitted("weibull", np.random.default_rng(0).weibull(2, 21_000)),
    "bootstrap": lambda: ends(ef.fit("weibull", TIMES).estimate(interval="bootstrap_t", resamples=60)),
    "mcmc": lambda: ends(ef.posterior("exponential", TIMES, "gamma(1, 1)", "mcmc", **SHORT).estimate()),
    "draws": lambda: ef.model("gamma").at(shape=2.5, scale=3).rvs(300, 1),
}


@pytest.mark.filterwarnings("ignore::entrofit.ConvergenceWarning")
@pytest.mark.parametrize("name", ANALYSES)
def test_python_and_machine_code_agree(name):
    with uncompiled():
        plain = ANALYSES[name]()
    assert_allclose(plain, ANALYSES[name](), rtol=1e-12)


def reached(function):
    """Each object that a function names, directly or as an attribute of a module."""
    owner = None
    for step in dis.get_instructions(function):
        if step.opname == "LOAD_GLOBAL":
            yield (owner := function.__globals__.get(step.argval))
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and isinstance(owner, ModuleType | SimpleNamespace):
            yield (owner := getattr(owner, step.argval))
        else:
            owner = None


def test_no_function_that_runs_as_python_can_reach_machine_code():
    """Some of that has no entry for Python, and would crash the process."""
    names = (found.name for found in pkgutil.walk_packages(runtime.__path__, "entrofit.runtime."))
    values = [value for name in names for value in vars(importlib.import_module(name)).values()]
    sources = [v for v in values if hasattr(v, "py_func") or getattr(v, "__name__", "").startswith("_call_")]
    assert len(sources) > 100
    for source in sources:
        for found in reached(as_python(source)):
            assert not type(found).__module__.startswith("numba"), (source, found)
