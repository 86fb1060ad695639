"""A refusal names only requests that succeed, and `maximum="interior"` gives a peak below an edge."""

import json
import pickle
import re

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import optimize, stats

import entrofit as ef
from entrofit.cli.fit import fit as fit_command

pytestmark = pytest.mark.may_run_uncompiled

# The Lomax likelihood has a peak here, and is higher still at its exponential limit.
TIMES = [1.2, 5.3, 7.8, 52.6, 57.8]


def refusal(*arguments, **options):
    with pytest.raises(ef.NoMaximumError) as raised:
        ef.fit(*arguments, **options)
    return str(raised.value)


@pytest.fixture(scope="module")
def peak():
    return ef.fit("lomax", TIMES, maximum="interior")


def test_the_interior_peak_is_the_one_that_a_local_search_finds(peak):
    found = optimize.minimize(
        lambda u: -stats.lomax.logpdf(TIMES, np.exp(u[0]), scale=np.exp(u[1])).sum(),
        [0, 2],
        method="Nelder-Mead",
        options={"xatol": 1e-9, "fatol": 1e-13},
    )
    assert list(peak.params.values()) == pytest.approx(np.exp(found.x), rel=1e-5)
    assert peak.loglik < ef.fit("exponential", TIMES).loglik
    assert peak.maximum == "interior"
    assert "higher at an edge" in peak.warning and "higher at an edge" in peak.estimate("median").warning
    assert f'{peak.loglik:.7g}, which maximum="interior"' in refusal("lomax", TIMES)


def test_it_stays_interior_in_a_pickle_a_report_and_a_command(peak, tmp_path):
    assert pickle.loads(pickle.dumps(peak)).to_dict() == peak.to_dict()
    posterior = peak.posterior("gamma(1, 0.1)", "lindley")
    assert pickle.loads(pickle.dumps(posterior)).estimate("shape").stderr == pytest.approx(
        peak.stderr["shape"]
    )
    peak.report(tmp_path / "fit.html")
    assert "higher at an edge" in (tmp_path / "fit.html").read_text("utf-8")
    (data := tmp_path / "times.csv").write_text("time\n" + "\n".join(map(str, TIMES)))
    arguments = [str(data), "--model", "lomax", "--json"]
    shown = json.loads(CliRunner().invoke(fit_command, [*arguments, "--maximum", "interior"]).stdout)
    assert (shown["maximum"], shown["params"]) == ("interior", pytest.approx(peak.params))


def test_it_changes_nothing_where_the_peak_is_global_or_there_is_none():
    times = [0.1, 0.3, 1, 2, 9, 40, 300]
    assert ef.fit("lomax", times, maximum="interior").to_dict() == ef.fit("lomax", times).to_dict()
    assert "interior" not in refusal("lomax", [4, 5, 6, 7]) + refusal(
        "lomax", [4, 5, 6, 7], maximum="interior"
    )
    with pytest.raises(ef.EntrofitError, match="Unknown maximum 'local'"):
        ef.fit("lomax", times, maximum="local")


def test_a_study_with_interior_peaks_has_fewer_refusals():
    estimators = [{"name": kind, "maximum": kind, "targets": "median"} for kind in ("global", "interior")]
    study = {"model": "lomax", "truth": {"shape": 0.7, "scale": 1}, "design": {"n": 3}, "replicates": 300}
    usual, interior = ef.simulate(study | {"estimator": estimators}, workers=1).rows
    assert 0 < interior["undefined"] < usual["undefined"]
    with pytest.raises(ef.StudyError, match="Unknown maximum"):
        ef.simulate(study | {"estimator": {"maximum": "local"}}, workers=1)


@pytest.mark.parametrize(
    ("model", "law", "other"),
    [
        ("generalized_gamma", stats.invweibull(2), "prentice"),
        ("gompertz", stats.weibull_min(0.6), "defective_gompertz"),
        ("lomax", stats.weibull_min(1.3), "generalized_pareto"),
        ("burr_xii", stats.pareto(2), "pareto"),
    ],
)
def test_the_family_at_the_edge_is_named(model, law, other):
    times = law.ppf((np.arange(40) + 0.5) / 40)
    assert f"family {other}" in refusal(model, times)
    assert np.isfinite(ef.fit(other, times).loglik)


def test_a_family_that_does_not_help_is_not_named():
    times = (np.arange(40) + 0.5) / 40
    assert not re.search("prentice|lognormal", refusal("generalized_gamma", times))


def test_peaks_over_a_threshold():
    excess = stats.genpareto(0.1, scale=3).ppf((np.arange(40) + 0.5) / 40)
    assert "shifted(generalized_pareto) and hold the threshold" in refusal("generalized_pareto", 30 + excess)
    fit = ef.fit("shifted(generalized_pareto)", 30 + excess, fixed={"threshold": 30})
    assert fit.params["shape"] == pytest.approx(stats.genpareto.fit(excess, floc=0)[0], abs=1e-3)


def test_spacings_are_offered_only_where_they_have_a_maximum():
    shares = (np.arange(30) + 0.5) / 30
    assert 'method="mps"' in refusal("shifted(weibull)", 3 + stats.weibull_min(0.5).ppf(shares))
    assert "mps" not in refusal("shifted(weibull)", 10 - stats.expon.ppf(shares))


def test_the_two_families_that_papers_ask_for():
    minima = stats.gumbel_l(3, 0.5).ppf((np.arange(20) + 0.5) / 20)
    assert list(ef.fit("smallest_extreme_value", minima).params.values()) == pytest.approx(
        stats.gumbel_l.fit(minima)
    )
    law = ef.model("defective_gompertz").at(shape=-0.5, rate=0.3)
    assert law.logsf([2, 1e9]) == pytest.approx([0.6 * np.expm1(-1), -0.6])
