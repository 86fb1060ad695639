"""The public API under `np.seterr(all="raise")`: it gives the same answers, and leaves that setting alone."""

import pickle
import subprocess
import sys

import matplotlib.figure
import numpy as np
import pytest
from numpy.testing import assert_allclose

import entrofit as ef

pytestmark = pytest.mark.may_run_uncompiled

FAR = [0, 1e-300, 1e-20, 1, 30, 1e20]
TIMES = [1e-9, 0.9, 1.0, 1.02, 1.1, 1.2, 1.3]
MIXED = [0, 1, 2, 2.5, 3, 4, 6, 7, 0, 3], [1.5, 1, 2, 4, 3, np.inf, 6, np.inf, 5, 6.5]
STUDY = {"model": "weibull", "truth": {"shape": 0.01, "scale": 1}, "design": {"n": 9}, "estimator": {}}


def law():
    return ef.model("weibull").at(shape=2, scale=1)


def fit():
    return ef.fit("weibull", "examples/guinea_pigs.csv")


def regression():
    return ef.fit("lognormal", "examples/motors.csv", covariates="time ~ celsius")


def drawn(plot, *arguments):
    axes = plot(*arguments, ax=matplotlib.figure.Figure().subplots())
    return [len(axes.lines), *axes.get_xlim(), *axes.get_ylim()]


def ends(estimate):
    return [estimate.value, estimate.lower, estimate.upper]


CALLS = {
    "distribution": lambda: [getattr(law(), name)(FAR) for name in ("sf", "pdf", "cdf", "hazard")],
    "turnbull": lambda: ef.Sample.intervals(*MIXED).survival_curve().survival,
    "sampler": lambda: ef.samplers.complete(ef.model("lognormal").at(mu=-730, sigma=1), 5, seed=1).lower,
    "search": lambda: list(ef.fit("lognormal", [1e-300, 1e-200, 1e-250]).stderr.values()),
    "spacings": lambda: list(ef.fit("lognormal", [1e-300, 1, 1e300], method="mps").params.values()),
    "estimate": lambda: ends(fit().estimate("survival(1e5)", "profile")),
    "pickle": lambda: pickle.loads(pickle.dumps(fit())).cov,
    "regression": lambda: regression().at(celsius=160).sf(FAR),
    "posterior": lambda: ends(fit().posterior("jeffreys").estimate("survival(2000)", interval="hpd")),
    "many": lambda: ef.fit_many("weibull", [TIMES, FAR[1:]])["shannon"],
    "compare": lambda: ef.compare(TIMES, ["weibull", "lognormal", "inverse_weibull"]).to_frame()["aic"],
    "study": lambda: ef.simulate(STUDY | {"replicates": 5}, workers=1).rows[0]["mean"],
    "likelihood plot": lambda: drawn(ef.plots.likelihood, fit()),
    "posterior plot": lambda: drawn(ef.plots.posterior, fit().posterior("jeffreys")),
    "regression plot": lambda: drawn(ef.plots.life_stress, regression()),
} | {
    f"{name} plot": lambda name=name: drawn(getattr(ef.plots, name), ef.fit("inverse_weibull", TIMES[1:]))
    for name in ("survival", "probability", "density", "hazard")
}


@pytest.mark.parametrize("name", CALLS)
def test_the_answer_is_the_same(name):
    with np.errstate(all="raise"):
        strict = CALLS[name]()
        assert set(np.geterr().values()) == {"raise"}
    assert_allclose(strict, CALLS[name](), rtol=1e-9)


def test_every_module_loads():
    script = (
        "import numpy as np, pkgutil, entrofit.runtime as ours; np.seterr(all='raise');"
        "import entrofit as ef;"
        "[getattr(ef, name) for name in ef.__all__];"
        "[__import__(each.name) for each in pkgutil.walk_packages(ours.__path__, 'entrofit.runtime.')];"
        "print(*set(np.geterr().values()))"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [b"raise"]


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(ef.ExtrapolationWarning) as outside:
        regression().at(celsius=20)
    with pytest.warns(ef.ConvergenceWarning) as short:
        ef.posterior("exponential", TIMES, "gamma(1, 1)", "mcmc", chains=2, draws=50, burn_in=50)
    assert {outside[0].filename, short[0].filename} == {__file__}
