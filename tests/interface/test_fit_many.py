import math
import pickle

import numpy as np
import pytest

import entrofit as ef

RNG = np.random.default_rng(0)
TIMES = RNG.weibull(1.5, (6, 12)) * np.logspace(-9, 9, 6)[:, None]
FAILED = RNG.random(TIMES.shape) < 0.7
SAMPLES = [ef.Sample.right_censored(t, failed=f) for t, f in zip(TIMES, FAILED, strict=True)]


@pytest.mark.parametrize(
    ("model", "fixed"),
    [
        ("weibull", None),
        ("inverse_weibull", {"beta": 2}),
        ("weibull", {"scale": 3}),
        ("normal", {"mu": 1}),
        ("generalized_inverse_exponential", None),
    ],
)
def test_each_row_is_what_a_single_fit_gives(model, fixed):
    samples = [
        *SAMPLES,
        ef.Sample.intervals([0, 2, 3, 5], [2, 4, 3, 9], [2, 5, 1, 3]),
        ef.Sample([3, 4, 6, 9]).truncated(2),
    ]
    targets = ["shannon", "quantile(0.1)", "mean"]
    for row, sample in zip(
        ef.fit_many(model, samples, fixed=fixed, targets=targets).rows, samples, strict=True
    ):
        fit = ef.fit(model, sample, fixed=fixed)
        expected = {"n": sample.n, "loglik": fit.loglik, "bic": fit.bic}
        expected |= {f"param_{k}": v for k, v in fit.params.items()} | {
            f"stderr_{k}": v for k, v in fit.stderr.items()
        }
        for estimate in map(fit.estimate, targets):
            expected |= {estimate.target: estimate.value, f"{estimate.target}_upper": estimate.upper}
        assert {key: row[key] for key in expected} == pytest.approx(expected, rel=1e-9, nan_ok=True)


def test_every_way_of_giving_groups_agrees():
    expected = ef.fit_many("weibull", SAMPLES)["shannon"]
    labels = np.tile(list("fedcba"), 12)
    by_label = ef.fit_many("weibull", TIMES.T.ravel(), by=labels, censored=~FAILED.T.ravel())
    assert by_label["group"] == list("fedcba")
    for table in (
        by_label,
        ef.fit_many("weibull", TIMES, failed=FAILED),
        pickle.loads(pickle.dumps(by_label)),
    ):
        assert table["shannon"] == pytest.approx(expected, rel=1e-12)


def test_many_groups_match_the_closed_form_on_any_number_of_threads():
    times = np.random.default_rng(1).exponential(size=(9000, 30))
    one, three = (ef.fit_many("exponential", times, workers=workers) for workers in (1, 3))
    assert one.params["rate"] == pytest.approx(1 / times.mean(axis=1))
    assert np.array_equal(one["shannon"], three["shannon"])


@pytest.mark.parametrize("convert", [list, np.array])
def test_a_group_that_fails_is_a_row_with_a_reason(convert):
    table = ef.fit_many("weibull", convert([[4, 4, 4], [1, math.nan, 2], [1, 2, 5], [1, -2, 5]]))
    assert np.isnan(table["shannon"]).tolist() == [True, True, False, True]
    for problem, words in zip(
        table["problem"], ["no finite maximum", "missing value", "None", "outside"], strict=True
    ):
        assert words in str(problem)


def test_a_divergent_target_keeps_the_rest_of_its_row():
    (row,) = ef.fit_many("inverse_weibull", [[1, 20, 900]], targets=["mean", "shannon"]).rows
    assert (math.isnan(row["mean"]), math.isnan(row["shannon"])) == (True, False)
    assert "does not exist" in row["problem"]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ([], {}, "no samples"),
        (TIMES, {"failed": FAILED[0]}, "their shape"),
        ("file.csv", {}, "by="),
        (TIMES, {"targets": "x"}, "Unknown target"),
    ],
)
def test_bad_input(data, options, message):
    with pytest.raises(ef.EntrofitError, match=message):
        ef.fit_many("weibull", data, **options)
