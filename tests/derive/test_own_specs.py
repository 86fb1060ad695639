"""Users' families, targets and losses, through the public names."""

import math
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

import entrofit as ef

pytestmark = pytest.mark.may_run_uncompiled

ROOT = Path(__file__).parents[2]
PAGE = "".join(
    (ROOT / f"docs/{name}.md").read_text("utf-8") for name in ("adding-a-distribution", "composites")
)
SAMPLE = ef.Sample.intervals([0, 1.2, 2, 2.5, 3.1, 4, 0.7, 1.9], [1, 1.2, 3, 2.5, 3.1, np.inf, 0.7, 1.9])


def blocks(language):
    return re.findall(f"```{language}\n(.*?)```", PAGE, re.DOTALL)


def test_the_page_shows_the_example_files():
    assert set(blocks("toml")) == {
        path.read_text("utf-8") for path in (ROOT / "examples/specs").glob("*.toml")
    }


def test_the_page_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    exec("\n".join(blocks("python")), names)
    fit, posterior = names["fit"], names["posterior"]
    assert names["entropy"].value == pytest.approx(fit.distribution.entropy())
    assert names["ratio"].value == pytest.approx(fit.params["alpha"] / fit.params["beta"])
    for estimate in (names["quartic"], names["weighted"]):
        assert estimate.value == pytest.approx(
            posterior.estimate("shannon").value, abs=names["entropy"].stderr / 4
        )


def from_sympy():
    x, E, lam = sp.symbols("x E lambda")
    return ef.define_model(
        "mine", {"E": "positive", "lambda": "positive"}, survival=sp.E * sp.exp(-1 - (x / lam) ** E)
    )


def test_a_sympy_formula_fits_as_the_bundled_family_does():
    mine, bundled = ef.fit(from_sympy(), SAMPLE), ef.fit("weibull", SAMPLE)
    assert [mine.loglik, *mine.params.values()] == pytest.approx([bundled.loglik, *bundled.params.values()])


def test_a_model_survives_pickling():
    copy = pickle.loads(pickle.dumps(from_sympy()))
    assert copy.at(**{"E": 2, "lambda": 1}).sf(1) == pytest.approx(math.exp(-1))


def test_a_text_formula_is_refused_like_a_file():
    with pytest.raises(ef.SpecError, match="hazard: Unknown symbol 'b'"):
        ef.define_model("mine", {"a": "positive"}, hazard="a + b*x")


def test_a_target_has_the_delta_method_error():
    fit = ef.fit("weibull", SAMPLE)
    shape, scale = fit.params.values()
    estimate, gradient = fit.estimate("shape*scale"), np.array([scale, shape])
    assert estimate.value == pytest.approx(shape * scale)
    assert estimate.stderr == pytest.approx(math.sqrt(gradient @ fit.cov @ gradient))


def test_a_written_loss_gives_the_bundled_rule():
    posterior = ef.fit("weibull", SAMPLE).posterior(
        {"shape": "gamma(1, 1)", "scale": "gamma(1, 1)"}, method="lindley"
    )
    written = posterior.estimate("shannon", loss="exp((d - H)/2) - (d - H)/2 - 1")
    assert written.value == pytest.approx(posterior.estimate("shannon", loss="linex(0.5)").value, rel=1e-12)


def test_a_named_prior_takes_its_constant():
    spec, times = ROOT / "examples/specs/named_prior.toml", [12, 30, 41, 55, 68, 90, 120, 150]
    named = ef.posterior(spec, times, "mine(3)").estimate().value
    spelled = (
        ef.posterior("weibull", times, "exp(-3 * abs(H)) in (H = shannon, W = 1/shape)").estimate().value
    )
    assert named == pytest.approx(spelled, abs=1e-9)
