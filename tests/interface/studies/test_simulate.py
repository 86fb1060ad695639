import csv
import io
import json
import math
import shutil
import subprocess

import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure
from scipy import stats

import entrofit as ef
from entrofit.cli import main
from entrofit.studies.cell import Output

SMALL = {
    "model": "weibull",
    "truth": {"shape": 2, "scale": 3},
    "replicates": 40,
    "design": {"n": 15},
    "estimator": {"method": "mle"},
}


def test_the_mle_column_of_ren_and_hu():
    printed = {
        10: (1.0604, 0.1903),
        20: (1.1183, 0.0863),
        30: (1.1388, 0.0558),
        40: (1.1355, 0.0445),
        50: (1.1461, 0.0323),
    }
    printed |= {
        60: (1.1503, 0.0287),
        70: (1.1579, 0.0244),
        80: (1.1623, 0.0197),
        90: (1.1653, 0.0171),
        100: (1.1628, 0.0161),
    }
    rows = ef.simulate("examples/studies/ren_hu_2023.toml", replicates=10_000).rows
    rows = [row for row in rows if (row["estimator"], row["target"]) == ("mle", "shannon")]
    assert len(rows) == 10
    for row in rows:
        # The paper has a tenth as many replicates.
        for key, value in zip(("mean", "mse"), printed[row["n"]], strict=True):
            assert abs(row[key] - value) < 3 * row[f"{key}_se"] * math.sqrt(11)


def test_figures_and_their_errors_match_the_exact_law_of_the_exponential():
    plan = {"model": "exponential", "truth": {"rate": 2}, "targets": "rate", "replicates": 50_000}
    plan |= {"design": {"scheme": "progressive", "removed": "3, 0*10, 5"}}
    plan |= {
        "estimator": [{"method": "mle"}, {"method": "conjugate", "prior": "jeffreys", "loss": "entropy"}]
    }
    (mle, bayes), law = ef.simulate(plan).rows, stats.invgamma(12, scale=24)
    half = stats.norm.ppf(0.975) / math.sqrt(12)
    exact = {
        "mean": law.mean(),
        "mse": law.var() + (law.mean() - 2) ** 2,
        "length": law.mean() * 2 * math.sinh(half),
    }
    exact["coverage"] = law.cdf(2 * math.exp(half)) - law.cdf(2 * math.exp(-half))
    for key, value in exact.items():
        assert abs(mle[key] - value) < 3.5 * mle[f"{key}_se"]
    assert mle["mean_se"] == pytest.approx(law.std() / math.sqrt(50_000), rel=0.03)
    assert bayes["mean"] == pytest.approx(mle["mean"] * 11 / 12)
    assert abs(bayes["coverage"] - 0.95) < 3.5 * bayes["coverage_se"]


def test_blocks_give_what_single_calls_give(monkeypatch):
    plan = {
        "model": "inverse_weibull",
        "truth": {"beta": 2, "lam": 900},
        "replicates": 30,
        "targets": ["shannon", "lam"],
    }
    plan["design"] = [
        {"n": 12},
        {"scheme": "adaptive", "removed": "even", "n": 24, "m": 12, "threshold": 30},
        {"scheme": "hybrid", "n": 20, "m": 15, "limit": 40, "stop": ["first", "last"]},
        {"scheme": "random", "n": 20, "censored": 0.3},
        {"scheme": "type1", "n": 20, "limit": 50},
    ]
    plan["estimator"] = [
        {"method": "mle"},
        {"method": "mps"},
        {"name": "wrong shape", "fixed": {"beta": 1.5}},
        {"method": "lindley", "prior": "jeffreys", "loss": ["linex(1e-3)", "balanced(degroot, 0.3)"]},
    ]
    batched = ef.simulate(plan, 1).to_frame()
    monkeypatch.setattr(Output, "batched", False)
    single = ef.simulate(plan, 1).to_frame()
    for key in ("mean", "mse", "coverage", "length", "undefined"):
        np.testing.assert_allclose(batched[key], single[key], rtol=1e-6)


def test_every_posterior_method_and_interval_runs_and_agrees():
    prior = {"prior": "gamma(1, 1)", "fixed": ["beta"], "interval": "hpd"}
    plan = {"model": "inverse_weibull", "truth": {"beta": 2, "lam": 1}, "replicates": 6, "design": {"n": 30}}
    plan["estimator"] = [{"method": method, **prior} for method in ("quadrature", "conjugate", "mcmc")]
    plan["estimator"] += [{**prior, "method": "tierney_kadane", "interval": "none"}]
    plan["estimator"] += [{"interval": ["delta", "profile", "bootstrap", "bootstrap_t"], "fixed": ["beta"]}]
    rows = ef.simulate(plan, 1).rows
    assert [row["mean"] for row in rows[:4]] == pytest.approx([rows[0]["mean"]] * 4, abs=2e-3)
    assert [row["length"] for row in rows if row["interval"]] == pytest.approx(
        [rows[0]["length"]] * 7, rel=0.05
    )


def test_undefined_replicates_are_counted_with_their_cause():
    plan = {**SMALL, "model": "exponential", "truth": {"rate": 1}, "replicates": 4000}
    (row,) = ef.simulate({**plan, "design": {"scheme": "type1", "n": 5, "limit": 0.2}}).rows
    assert stats.binomtest(row["undefined"], 4000, math.exp(-1)).pvalue > 0.01
    assert "no finite maximum" in row["problem"]


@pytest.mark.parametrize(
    "more", [{"replicates": 9000}, {"replicates": 50, "estimator": {"prior": "gamma(1, 1)"}}]
)
def test_the_numbers_do_not_depend_on_the_workers(more):
    assert ef.simulate(SMALL | more, 1).to_json() == ef.simulate(SMALL | more, 3).to_json()


def test_the_samples_do_not_depend_on_the_estimators():
    more = {"estimator": [{"method": "mle"}, {"prior": "gamma(1, 1)"}]}
    assert ef.simulate(SMALL | more, 1).rows[0]["mse"] == pytest.approx(
        ef.simulate(SMALL).rows[0]["mse"], rel=1e-13
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"replicate": 5}, "Did you mean 'replicates'"),
        ({"truth": {"shape": 2}}, "truth: weibull also needs a value for scale"),
        ({"targets": ["shanon"]}, "targets: .*Did you mean 'shannon'"),
        ({"targets": "renyi(9)", "truth": {"shape": 0.5, "scale": 1}}, "no true value"),
        ({"design": {"scheme": "progressive", "removed": [1, 2], "n": 9}}, "design 1: .*add up to 5"),
        ({"design": [{"n": 5}, {"scheme": "adaptive", "removed": [1]}]}, "design 2: .*needs threshold"),
        ({"design": {"n": 5, "limit": 2}}, "design 1: Unknown key for the scheme complete 'limit'"),
        ({"estimator": {"method": "mle", "intervals": "delta"}}, "estimator 1: .*Did you mean 'interval'"),
        ({"estimator": {"method": "lindley"}}, "estimator 1: prior"),
        ({"estimator": {"method": "lindley", "prior": "flat", "interval": "hpd"}}, "interval: Unknown"),
        ({"estimator": {"prior": {"shape": "flat"}}}, "no prior for scale"),
        ({"estimator": {"method": "conjugate", "prior": "flat"}}, "gamma form"),
        ({"estimator": [{"method": "mle"}, {"method": "mle"}]}, "2 are named 'mle'"),
        ({"replicates": 0}, "replicates must be a whole number"),
    ],
)
def test_a_bad_study_names_its_key_before_any_work(change, message):
    with pytest.raises(ef.StudyError, match=message):
        ef.simulate(SMALL | change, progress=lambda *_: pytest.fail("work began"))


@pytest.fixture(scope="module")
def result():
    return ef.simulate({**SMALL, "design": {"n": [10, 20]}, "estimator": {"name": r"=50% & \input{x}_$"}})


def test_exports_keep_names_as_text(result):
    first = next(csv.DictReader(io.StringIO(result.to_csv())))
    assert (first["estimator"][:2], float(first["mse"]), first["truth_shape"]) == (
        "'=",
        result.rows[0]["mse"],
        "2.0",
    )
    assert r"=50\% \& \textbackslash{}input\{x\}\_\$" in result.to_latex()
    ax = result.plot("coverage", ax=Figure().subplots())
    assert list(ax.lines[0].get_ydata()) == [row["coverage"] for row in result.rows]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
def test_the_latex_compiles(result, tmp_path):
    document = "\\documentclass{article}\\usepackage{booktabs}\\begin{document}\n%s\\end{document}"
    (tmp_path / "t.tex").write_text(document % result.to_latex())
    assert (
        subprocess.run(["pdflatex", "-halt-on-error", "t.tex"], cwd=tmp_path, capture_output=True).returncode
        == 0
    )


def test_the_command(tmp_path):
    outputs = [
        argument for name in ("a.csv", "a.json", "a.png") for argument in ("--output", str(tmp_path / name))
    ]
    done = CliRunner().invoke(
        main, ["simulate", "examples/studies/ren_hu_2023.toml", "--replicates", "50", *outputs]
    )
    assert done.exit_code == 0
    assert "shannon = 1.1727" in done.stdout
    assert "undefined, and left out" in done.stdout
    assert json.loads((tmp_path / "a.json").read_text())["replicates"] == 50
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
