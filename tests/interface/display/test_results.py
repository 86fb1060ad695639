import csv
import io
import json
import pickle
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

import entrofit as ef

TIMES = [3, 5, 8, 13, 15, 21, 22, 30]
HOSTILE = '=<script>alert("é")</script> & [bold]100% $x_1$ \\input{β}\x1b[2J'
STUDY = {
    "model": "exponential",
    "truth": {"rate": 1},
    "replicates": 20,
    "seed": 1,
    "design": [{"n": [5]}],
    "estimator": [{"name": HOSTILE[:20], "method": "mle"}],
}


@pytest.fixture(scope="module")
def results():
    fit, own = ef.fit("weibull", TIMES), ef.fit("examples/specs/power_lindley.toml", TIMES)
    resampled = fit.estimate(interval="bootstrap", resamples=99)
    chains = fit.posterior("gamma(1, 0.1)", "mcmc", seed=np.random.default_rng(5))
    return {
        "estimate": resampled,
        "estimates": ef.Estimates([resampled, fit.estimate("mean", level=0.9), fit.estimate("shape", None)]),
        "fit": fit,
        "spacings": ef.fit("weibull", TIMES, method="mps", fixed={"shape": 2}),
        "own fit": own,
        "own model": own.model,
        "distribution": own.distribution,
        "goodness": fit.goodness_of_fit(99),
        "quadrature": fit.posterior("jeffreys"),
        "lindley": own.posterior("gamma(1, 1)", "lindley"),
        "tierney_kadane": fit.posterior({"shape": "gamma(1, 1)", "scale": "gamma(0, 0)"}, "tierney_kadane"),
        "conjugate": ef.posterior("exponential", TIMES, "gamma(1, 1)", "conjugate"),
        "mcmc": chains,
        "diagnostics": chains.diagnostics,
        "comparison": ef.compare(TIMES, ["weibull", "exponential", "kumaraswamy"]),
        "study": ef.simulate(STUDY, workers=1),
    }


def test_every_result_shows_and_exports(results):
    for result in results.values():
        assert "nan" not in repr(result)
        assert " at 0x" not in repr(result)
        assert json.loads(json.dumps(result.to_dict())).keys() == json.loads(result.to_json()).keys()
        rows = list(csv.DictReader(io.StringIO(result.to_csv())))
        assert result.to_frame().shape == (len(rows), len(rows[0]))
        assert ElementTree.fromstring(result._repr_html_()).find("table/tbody/tr/td") is not None


def test_exports_hold_the_results_own_numbers(results):
    fit, estimates = results["fit"], results["estimates"]
    assert fit.to_frame().set_index("parameter")["stderr"].to_dict() == fit.stderr
    assert [float(r["value"]) for r in csv.DictReader(io.StringIO(estimates.to_csv()))] == [
        e.value for e in estimates
    ]
    assert f"$({estimates[1].lower:.4f}, {estimates[1].upper:.4f})$ & 90\\%" in estimates.to_latex()
    assert results["conjugate"].to_frame()["value"].item() == pytest.approx(9 / (1 + sum(TIMES)))


def test_every_result_opens_in_another_process(results):
    script = """if True:
        import json, pickle, sys
        results = pickle.load(sys.stdin.buffer)
        results["again"] = results["fit"].estimate(interval="bootstrap", resamples=99)
        results["profile"] = results["spacings"].estimate(interval="profile")
        print(json.dumps({name: result.to_json() for name, result in results.items()}))
    """
    done = subprocess.run([sys.executable, "-c", script], input=pickle.dumps(results), capture_output=True)
    assert done.returncode == 0, done.stderr
    more = {"again": results["estimate"], "profile": results["spacings"].estimate(interval="profile")}
    assert json.loads(done.stdout) == {name: result.to_json() for name, result in (results | more).items()}


@pytest.mark.filterwarnings("ignore::entrofit.ConvergenceWarning")
@pytest.mark.parametrize("seed", [None, 3, np.random.SeedSequence(3), np.random.default_rng(3)])
def test_the_same_draws_come_back_however_often_a_posterior_is_pickled(seed):
    first = ef.posterior("exponential", TIMES, "gamma(1, 1)", "mcmc", draws=50, burn_in=50, seed=seed)
    third = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(first))))
    assert (third.draws("rate") == first.draws("rate")).all()


def test_a_users_text_stays_text():
    estimate = ef.Estimate(HOSTILE, "mle", value=-1.5, warning=HOSTILE)
    page = ElementTree.fromstring(estimate._repr_html_())
    assert page.find(".//script") is None
    assert page.find(".//th").text == HOSTILE.replace("\x1b", " ")
    (row,) = csv.DictReader(io.StringIO(estimate.to_csv()))
    assert (row["target"][:2], row["value"]) == ("'=", "-1.5")
    assert "\\input" not in estimate.to_latex()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_every_table_compiles(results, tmp_path):
    awkward = ef.Estimate(HOSTILE, "*mle", value=-2e-9, stderr=np.inf, problem=HOSTILE)
    tables = "\\clearpage\n".join(
        result.to_latex() for result in (*results.values(), awkward, ef.Estimates())
    )
    source = (
        f"\\documentclass{{article}}\\usepackage{{booktabs}}\\begin{{document}}\n{tables}\\end{{document}}"
    )
    (tmp_path / "t.tex").write_text(source, "ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "t.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
