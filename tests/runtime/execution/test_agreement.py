"""The same analyses as Python and as machine code."""

import numpy as np
import pytest
from modes import uncompiled
from numpy.testing import assert_allclose

import entrofit as ef

PIGS = ef.read_sample("examples/guinea_pigs.csv")
REMOVED = ef.read_sample("examples/guinea_pigs_progressive.csv")
MIXED = ef.Sample.intervals([0, 1, 2, 2.5, 3, 4, 6, 7], [1.5, 1, 2, 4, 3, np.inf, 6, np.inf])
TIMES = np.sqrt(-np.log1p(-(np.arange(30) + 0.5) / 30))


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
    "draws": lambda: ef.model("gamma").at(shape=2.5, scale=3).rvs(300, 1),
}


@pytest.mark.parametrize("name", ANALYSES)
def test_python_and_machine_code_agree(name):
    with uncompiled():
        plain = ANALYSES[name]()
    assert_allclose(plain, ANALYSES[name](), rtol=1e-12)
