"""Competing risks with known causes. Each cause is then an ordinary fit in which the others censor it."""

import io
import json
import pickle
from collections import Counter

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import integrate, stats

import entrofit as ef
from entrofit.cli import main

pytestmark = pytest.mark.may_run_uncompiled

MODEL = "competing(wear_out = weibull, shock = exponential)"
TRUTH = {"wear_out.shape": 4, "wear_out.scale": 12, "shock.rate": 0.05}
LIVES = np.array(
    [
        12 * np.random.default_rng(0).weibull(4, 80),
        np.random.default_rng(1).exponential(20, 80),
        np.full(80, 13),
    ]
)
TIMES, CAUSES = LIVES.min(axis=0), np.array(["Wear out", "shock", ""])[LIVES.argmin(axis=0)]
SAMPLE = ef.Sample.right_censored(TIMES, failed=CAUSES != "").with_causes(CAUSES)


def test_the_fit_is_that_of_each_cause_alone():
    fit = pickle.loads(pickle.dumps(ef.fit(MODEL, SAMPLE)))
    wear, shock = (
        ef.fit(name, ef.Sample.right_censored(TIMES, failed=cause == CAUSES))
        for name, cause in (("weibull", "Wear out"), ("exponential", "shock"))
    )
    assert fit.loglik == pytest.approx(wear.loglik + shock.loglik, abs=1e-9)
    assert list(fit.stderr.values()) == pytest.approx([*wear.stderr.values(), shock.stderr["rate"]], rel=1e-6)
    assert fit.distribution.sf(9) == pytest.approx(wear.distribution.sf(9) * shock.distribution.sf(9))


def test_masked_causes_and_delayed_entry():
    causes = np.where(np.arange(80) % 5, CAUSES, "")
    found = ef.fit(MODEL, SAMPLE.with_causes(causes).truncated(TIMES / 3), fixed=TRUTH).loglik
    wear, shock = stats.weibull_min(4, scale=12), stats.expon(scale=20)
    hazards = (causes != "shock") * wear.pdf(TIMES) / wear.sf(TIMES) + (causes != "Wear out") * 0.05
    survival = sum(law.logsf(TIMES) - law.logsf(TIMES / 3) for law in (wear, shock))
    assert found == pytest.approx(np.log(hazards[CAUSES != ""]).sum() + survival.sum())


def test_causes_found_at_inspections():
    upper = np.where(CAUSES == "", np.inf, np.ceil(TIMES / 3.25) * 3.25)
    lower = np.where(CAUSES == "", 13, upper - 3.25)
    sample = ef.Sample.intervals(lower, upper).with_causes(CAUSES)

    def loglik(shape, scale, rate):
        wear, shock = stats.weibull_min(shape, scale=scale), stats.expon(scale=1 / rate)
        rates = {
            "Wear out": lambda t: wear.pdf(t) * shock.sf(t),
            "shock": lambda t: shock.pdf(t) * wear.sf(t),
        }
        return sum(
            count
            * np.log(integrate.quad(rates[cause], a, a + 3.25)[0] if cause else wear.sf(a) * shock.sf(a))
            for (a, cause), count in Counter(zip(lower, CAUSES, strict=True)).items()
        )

    fit = ef.fit(MODEL, sample)
    best = np.array(list(fit.params.values()))
    assert fit.loglik == pytest.approx(loglik(*best), abs=1e-9)
    for step in np.linalg.cholesky(fit.cov).T / 100:
        falls = [fit.loglik - loglik(*(best + side * step)) for side in (-1, 1)]
        assert falls == pytest.approx([5e-5] * 2, rel=0.01)
    resampled = ef.fit(MODEL, sample, fixed={"wear_out.shape": 4}).estimate(
        "shock.rate", "bootstrap", resamples=500
    )
    assert (resampled.upper - resampled.lower) / 3.92 == pytest.approx(resampled.stderr, rel=0.15)


def test_samplers_and_bootstraps_draw_causes():
    sample = ef.samplers.type2(ef.model(MODEL).at(**TRUTH), 6000, 5000, seed=0)
    assert ef.fit(MODEL, sample).params == pytest.approx(TRUTH, rel=0.06)
    delta, resampled = (
        ef.fit(MODEL, SAMPLE).estimate("shock.rate", kind) for kind in ("delta", "bootstrap_t")
    )
    assert (resampled.lower, resampled.upper) == pytest.approx((delta.lower, delta.upper), rel=0.06)


@pytest.mark.parametrize(
    "text",
    [
        "time,failed,mode\n5,1,a\n7,0,\n9,1,b\n",
        "time,failed,mode\n5,1,a\n7,0,none\n9,1,b\n",
        "time,mode\n5,a\n7,\n9,b\n",
        "time,mode\n5,a\n7,Suspended\n9,b\n",
        "time,mode,count\n5,a,1\n6,b,0\n7,0,1\n9,b,1\n",
    ],
)
def test_layouts(text):
    sample = ef.read_sample(io.BytesIO(text.encode()), cause="mode")
    assert (sample.upper.tolist(), sample.causes.tolist()) == ([5, np.inf, 9], ["a", "", "b"])
    assert "'mode' as the cause" in sample.reading.describe()


@pytest.mark.parametrize(
    ("sample", "cause"),
    [
        (ef.Sample([1, 2, 3]), "--cause COLUMN"),
        (ef.Sample([1, 2, 3]).with_causes(["shock", "rust", None]), "Add rust = FAMILY"),
    ],
)
def test_refusals(sample, cause):
    with pytest.raises(ef.DataError, match=cause):
        ef.fit(MODEL, sample)


def test_from_the_command_line(tmp_path):
    (path := tmp_path / "units.csv").write_text(
        "hours,why\n" + "".join(f"{t},{c}\n" for t, c in zip(TIMES, CAUSES, strict=True))
    )
    arguments = [
        "fit",
        str(path),
        "--model",
        MODEL,
        "--cause",
        "why",
        "--fixed",
        "wear_out.shape=4",
        "--json",
    ]
    found = json.loads(CliRunner().invoke(main, arguments, catch_exceptions=False).stdout)
    assert found["params"]["shock.rate"] == pytest.approx((CAUSES == "shock").sum() / TIMES.sum())


def test_a_letter_that_may_be_a_cause_or_a_survivor():
    def read(**options):
        return ef.read_sample(io.StringIO("time,mode\n5,A\n7,S\n9,B\n"), cause="mode", **options)

    with pytest.raises(ef.DataError, match=r'censored="mode=S".*failed="mode=A,B,S"'):
        read()
    assert read(censored="mode=S").causes.tolist() == ["A", "", "B"]
    assert read(failed="mode=A,B,S").causes.tolist() == ["A", "S", "B"]
