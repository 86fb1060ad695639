"""Regressions on the command line, in plots, in studies and on formula sheets."""

import json
import re

import numpy as np
import pytest
import sympy as sp
from click.testing import CliRunner
from matplotlib.figure import Figure
from scipy import stats
from stresses import ARRHENIUS, MOTORS, frame, gradient

import entrofit as ef
from entrofit.cli import main

COMMAND = ["fit", str(MOTORS), "--model", "lognormal", "--covariates", f"mu ~ {ARRHENIUS}"]
STUDY = {
    "model": "lognormal",
    "covariates": "mu ~ x + lot",
    "truth": {"mu": {"Intercept": 3, "x": -0.2}, "mu.lot[B]": 0.5, "sigma": 0.7},
    "at": {"x": 4, "lot": "B"},
    "targets": ["mu.x", "mu"],
    "design": {"n": 3, "settings": {"x": [0, 1, 2, 3], "lot": ["A", "B", "A", "B"]}},
    "estimator": {"method": "mle"},
}


def run(*arguments):
    return CliRunner().invoke(main, [*COMMAND, *arguments], catch_exceptions=False)


def test_the_command_prints_coefficients_and_a_life():
    shown = run("--at", "celsius=130", "--target", "quantile(0.1)", "--target", "shannon").stdout
    assert all(
        text in shown
        for text in ("-13.8575", "38.6572", "21937.6587", "6959.1514", "11.6635", "extrapolation")
    )


def test_the_commands_settings_and_priors():
    asked = ["--at", "celsius=160", "--at", "celsius=170", "--versus", "celsius=200", "--json"]
    priors = ["--prior", "mu=flat", "--prior", f"mu.{ARRHENIUS}=normal(1, 1)", "--prior", "sigma=gamma(0, 0)"]
    found = json.loads(run(*asked, *priors).stdout)
    assert [(e["method"], e["at"]["celsius"], e["versus"]) for e in found["estimates"]][1:3] == [
        ("quadrature", 160, {"celsius": 200}),
        ("mle", 170, {"celsius": 200}),
    ]
    assert found["estimates"][0]["value"] == pytest.approx(
        0.85525814678 * 11604.518 * (1 / 433.15 - 1 / 473.15)
    )
    assert [row["term"] for row in found["term_tests"]["rows"]] == [f"mu.{ARRHENIUS}"]


def test_a_target_needs_a_setting_and_coefficients_do_not():
    assert (run().exit_code, run("--target", "mean").exit_code) == (0, 2)
    assert run("--interval", "profile").stdout.count("profile") == 3


def test_the_report_has_every_plot(tmp_path):
    run(
        "--at",
        "celsius=130",
        "--report",
        str(page := tmp_path / "motors.html"),
        "--output",
        str(table := tmp_path / "motors.csv"),
    )
    assert re.findall("<figcaption>(.*?)<", page.read_text("utf-8"))[:3] == [
        "Probability plot",
        "Life against celsius",
        "Cox-Snell residuals",
    ]
    assert "Left out" not in page.read_text("utf-8")
    assert [line.split(",")[0] for line in table.read_text().splitlines()][-2:] == ["sigma", "shannon"]


def test_the_plots_draw_the_fitted_laws():
    fit, use = ef.fit("weibull", MOTORS, covariates=f"scale ~ {ARRHENIUS}"), {"celsius": 130}

    def law(celsius):
        shape, intercept, slope = fit.params.values()
        return stats.weibull_min(shape, scale=np.exp(intercept + slope * 11604.518 / (celsius + 273.15)))

    lines = {
        line.get_label(): line.get_data()
        for line in ef.plots.probability(fit, at=use, ax=Figure().subplots()).lines
    }
    for label, celsius in (("celsius = 190", 190), ("celsius = 130, extrapolated", 130)):
        np.testing.assert_allclose(law(celsius).cdf(lines[label][0]), law(130).cdf(lines[label][1]))
    lines = {
        line.get_label(): line.get_data()
        for line in ef.plots.life_stress(fit, at=use, ax=Figure().subplots()).lines
    }
    np.testing.assert_allclose(lines["10% failed"][1], law(lines["10% failed"][0]).ppf(0.1))
    xs, ys = (
        ef.plots.residuals(
            ef.fit("weibull", frame(2000), covariates="scale ~ x + lot"), ax=Figure().subplots()
        )
        .lines[0]
        .get_data()
    )
    assert np.median(abs(np.log(ys / xs))) < 0.05


def test_a_study_has_the_errors_of_least_squares():
    design = np.repeat([[1, 0, 0], [1, 1, 1], [1, 2, 0], [1, 3, 1]], 3, axis=0)
    rows = ef.simulate(STUDY, 1, replicates=20_000).rows
    for row, weights, truth in zip(rows, np.array([[0, 1, 0], [1, 4, 1]]), (-0.2, 2.7), strict=True):
        assert (row["n"], row["true_value"]) == (12, pytest.approx(truth))
        assert row["mse"] == pytest.approx(
            0.49 * weights @ np.linalg.solve(design.T @ design, weights), abs=4 * row["mse_se"]
        )
        assert row["coverage"] == pytest.approx(
            2 * stats.t.cdf(1.96 * np.sqrt(9 / 12), 9) - 1, abs=4 * row["coverage_se"]
        )


def test_a_study_with_slow_estimators_and_a_checkpoint(tmp_path):
    prior = {"mu": "normal(0, 10)", "sigma": "gamma(1, 1)"}
    estimators = [
        {"interval": ["delta", "profile"]},
        {"method": "lindley", "prior": prior},
        {"method": "tierney_kadane", "prior": prior},
    ]
    study = STUDY | {
        "estimator": estimators,
        "targets": "shannon",
        "design": STUDY["design"] | {"scheme": "type2", "n": 30, "m": 20},
    }
    found = ef.simulate(study, 1, replicates=6, checkpoint=tmp_path / "saved")
    delta, profile, lindley, laplace = (row["mean"] for row in found.rows)
    assert (profile, laplace, found.rows[0]["m"]) == (
        pytest.approx(delta),
        pytest.approx(lindley, abs=2e-3),
        80,
    )
    with pytest.raises(ef.StudyError):
        ef.simulate(study | {"at": {"x": 5, "lot": "B"}}, 1, replicates=6, checkpoint=tmp_path / "saved")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"design": {"n": 5}}, "a study with covariates needs them"),
        ({"truth": {"sigma": 1}}, "also needs a value for mu.Intercept"),
        ({"at": None}, "mu depends on the covariates"),
        ({"design": {"n": 5, "settings": {"x": [1, 2]}}}, "no value for lot"),
    ],
)
def test_a_bad_study_names_its_cause(change, message):
    with pytest.raises(ef.StudyError, match=message):
        ef.simulate(STUDY | change)


def test_the_sheets_score_and_hessian_are_the_likelihoods():
    sheet = ef.formulas("weibull", covariates=["shape ~ x", "hazard ~ z"])
    body = re.sub(r"\n {6,}", " ", sheet[sheet.index("Log-likelihood") :])
    printed = dict(
        re.findall(
            r"^ {4}(\S+) += (.*)$", re.sub(r"\[(.*?)\]", lambda m: "_" + m[1].replace(",", "_"), body), re.M
        )
    )
    assert (printed["loglik_beta1_beta2"], printed["loglik_scale"]) == (
        "sum(c1_i*c2_i*g_i_shape_a)",
        "sum(g_i_scale)",
    )

    def value(name, failed):
        given = {"shape": np.exp(0.4), "scale": 2.0, "a": np.exp(-0.3), "x_i": 1.5, "delta_i": failed}
        expr = sp.sympify(printed[name], {"shape": sp.Symbol("shape")})
        return float(
            expr.subs(
                {s: given[s.name] if s.name in given else value(s.name, failed) for s in expr.free_symbols}
            )
        )

    for failed in (0, 1):

        def row(b, failed=failed):
            law = stats.weibull_min(np.exp(b[0]), scale=b[1])
            return failed * (law.logpdf(1.5) - law.logsf(1.5) + b[2]) + np.exp(b[2]) * law.logsf(1.5)

        point, names = np.array([0.4, 2.0, -0.3]), ("shape", "scale", "a")
        assert [value(f"g_i_{name}", failed) for name in names] == pytest.approx(
            gradient(row, point), abs=1e-8
        )
        hessian = gradient(lambda b, row=row: gradient(row, b, 1e-4), point, 1e-4)
        for i, j in zip(*np.triu_indices(3), strict=True):
            assert value(f"g_i_{names[i]}_{names[j]}", failed) == pytest.approx(hessian[i, j], abs=1e-6)
