"""No public call reads what lies under a NumPy mask."""

import numpy as np
import pytest

import entrofit as ef

pytestmark = pytest.mark.may_run_uncompiled

TIMES = [1.0, 2.0, 3.0, 4.0]
DATA = {"time": TIMES, "x": [1, 2, 3, 4], "lot": list("abab")}


def hidden(values):
    return np.ma.array(values, mask=[0, 0, 0, 1])


def law():
    return ef.model("exponential").at(rate=1)


def regression(term):
    return ef.fit("exponential", DATA, covariates=f"rate ~ {term}")


def study(**changes):
    plan = {"model": "exponential", "truth": {"rate": 1}, "design": {"n": 5}, "estimator": {}}
    return ef.simulate(plan | {"replicates": 2} | changes, workers=1)


CALLS = {
    name: lambda name=name: getattr(law(), name)(hidden([0.1, 0.2, 0.3, 0.4]))
    for name in ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "hazard", "ppf", "isf", "interval")
} | {
    "rows of times": lambda: law().sf([hidden(TIMES), hidden(TIMES)]),
    "curve": lambda: ef.Sample(TIMES).survival_curve().at(hidden(TIMES)),
    "profile": lambda: ef.fit("exponential", TIMES).profile_loglik(rate=hidden(TIMES)),
    "parameter": lambda: ef.model("exponential").at(rate=hidden(TIMES)[3]),
    "times": lambda: ef.Sample(hidden(TIMES)),
    "times in a list": lambda: ef.Sample(list(hidden(TIMES))),
    "flags": lambda: ef.Sample.right_censored(TIMES, failed=hidden([1, 1, 0, 1])),
    "entry": lambda: ef.Sample(TIMES).truncated(left=hidden([0, 0, 0, 1])),
    "covariate": lambda: ef.Sample(TIMES).with_covariates({"lot": list(hidden(DATA["lot"]))}),
    "removals": lambda: ef.samplers.progressive(law(), hidden([0, 0, 1, 2])),
    "by": lambda: ef.fit_many("exponential", TIMES, by=hidden([1, 1, 2, 2])),
    "rows with flags": lambda: ef.fit_many("exponential", [hidden(TIMES)] * 2, failed=np.ones((2, 4))),
    "rows of flags": lambda: ef.fit_many("exponential", [TIMES] * 2, failed=[hidden([1, 1, 1, 1])] * 2),
    "at": lambda: regression("x").estimate("mean", at={"x": hidden(TIMES)}),
    "versus": lambda: regression("x").estimate("mean", at={"x": 1}, versus={"x": hidden(TIMES)}),
    "law at": lambda: regression("x").at(x=hidden(TIMES)[3]),
    "category": lambda: regression("lot").estimate("mean", at=[{"lot": np.ma.masked}]),
    "truth": lambda: study(truth={"rate": hidden(TIMES)}),
    "design": lambda: study(design={"n": hidden([5, 6, 7, 8])}),
    "settings": lambda: study(covariates="rate ~ x", design={"n": 5, "settings": {"x": hidden(TIMES)}}),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_masked_value_is_refused(name):
    with pytest.raises(ef.EntrofitError, match="mask"):
        CALLS[name]()


def test_a_mask_that_hides_nothing_is_accepted():
    assert law().sf(np.ma.array(TIMES, mask=False)) == pytest.approx(np.exp(-np.array(TIMES)))


@pytest.mark.parametrize("form", [hidden, lambda values: list(hidden(values))])
def test_a_masked_cause_is_unknown_and_a_masked_cell_is_blank(form):
    assert ef.Sample(TIMES).with_causes(form(list("abab"))).causes.tolist() == ["a", "b", "a", ""]
    read = ef.read_sample({"time": TIMES, "x": form(TIMES)}, covariates="rate ~ x", drop_missing=True)
    assert read.lower.tolist() == TIMES[:3]
