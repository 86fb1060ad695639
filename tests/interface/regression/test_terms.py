"""Formulas, the columns that they name, and bad input."""

import io
import re

import numpy as np
import pandas
import pytest
import sympy as sp
from stresses import MOTORS, frame

import entrofit as ef
from entrofit.derive.expressions.numeric import evaluate
from entrofit.derive.specs.formula import FUNCTIONS as OF_SPECS
from entrofit.parsing.term_values import FUNCTIONS

DATA = frame() | {
    "z": np.linspace(1, 2, 120),
    "side": np.repeat(["in", "out"], 60),
    "batch": np.resize([10, 9], 120),
}


def names(terms, data=DATA):
    return [
        name.removeprefix("rate.")
        for name in ef.fit("exponential", data, covariates=f"rate ~ {terms}").params
    ]


@pytest.mark.parametrize(
    ("terms", "wanted"),
    [
        ("lot * x", "Intercept lot[B] lot[C] x lot[B]:x lot[C]:x"),
        ("x:lot", "Intercept x:lot[A] x:lot[B] x:lot[C]"),
        ("x:z + x + x", "Intercept x x:z"),
        ("lot + side - 1", "lot[A] lot[B] lot[C] side[out]"),
        ("0 + x", "x"),
        (
            "side + side:lot",
            "Intercept side[out] side[in]:lot[B] side[out]:lot[B] side[in]:lot[C] side[out]:lot[C]",
        ),
        ("side:C(batch)", "Intercept side[out]:C(batch)[9] side[in]:C(batch)[10] side[out]:C(batch)[10]"),
        ("(x + z) * side - z:side", "Intercept x z side[out] x:side[out]"),
        ("C(batch) + C(lot, 'B')", "Intercept|C(batch)[10]|C(lot, B)[A]|C(lot, B)[C]"),
        (
            "log( z ) + log(z) ^ 2 + 1/z + (x - 3)^2 + I(x*z)",
            "Intercept|log(z)|log(z)^2|1/z|(x - 3)^2|I(x*z)",
        ),
        ("1", "Intercept"),
    ],
)
def test_terms_are_coded_as_in_r(terms, wanted):
    assert names(terms) == wanted.split("|" if "|" in wanted else " ")


@pytest.mark.parametrize("name", OF_SPECS)
def test_a_function_is_that_of_the_spec_language(name):
    arity, function = OF_SPECS[name]
    wanted = evaluate(function(*(sp.Rational(3, 10), sp.Rational(7, 5))[:arity]), {})
    assert FUNCTIONS[name][1](*np.array([0.3, 1.4])[:arity]) == pytest.approx(float(wanted))


@pytest.mark.parametrize(
    "name", ["`Test volts (kV)`", "'Test volts (kV)'", 'Q("Test volts (kV)")', "test_volts"]
)
def test_a_heading_with_spaces_and_a_unit(name):
    text = "Time (h);Test volts (kV)\n5,5;1,5\n8;1,5\n1;3\n2;3\n"
    fit = ef.fit("exponential", io.StringIO(text), covariates=f"time ~ log({name})")
    assert fit.estimate("mean", at={"Test volts (kV)": 1.5}).value == pytest.approx(6.75)
    assert fit.at(test_volts=3).mean() == pytest.approx(1.5)


def test_a_frames_own_categories_and_flags():
    data = pandas.DataFrame(DATA).assign(
        batch=lambda d: d["batch"].astype("category"),
        hot=lambda d: d["x"] > 0,
        code=lambda d: np.where(d["z"] > 1.5, "2", "1"),
    )
    assert names("batch + hot + code", data) == ["Intercept", "batch[10]", "hot[true]", "code[2]"]


def test_covariates_follow_their_rows():
    text = "time,count,removed,lot\n9,2,1,B\n4,0,0,C\n3,1,0,A\n"
    sample = ef.read_sample(io.StringIO(text), count="count", covariates="time ~ lot")
    assert (sample.counts.tolist(), sample.covariates["lot"].tolist()) == ([2, 1, 1], ["B", "B", "A"])
    assert sample.truncated(1).to_frame()["lot"].tolist() == ["B", "B", "A"]
    unordered = ef.read_sample(io.StringIO("time,removed,lot\n9,1,B\n3,0,A\n"), covariates="time ~ lot")
    assert unordered.covariates["lot"].tolist() == ["B", "B", "A"]


def test_rows_are_dropped_only_if_asked():
    text = "time,volts,coat\n1,5,None\n2,NA,wax\n3,7,\n4,8,wax\n"
    with pytest.raises(ef.DataError, match=r"row 3, column 'volts'.*drop_missing=True"):
        ef.read_sample(io.StringIO(text), covariates="time ~ volts + coat")
    sample = ef.read_sample(io.StringIO(text), covariates="time ~ volts + coat", drop_missing=True)
    assert (sample.lower.tolist(), sample.covariates["coat"].tolist()) == ([1, 4], ["None", "wax"])
    assert "Dropped 2 row(s)" in sample.reading.describe()


@pytest.mark.parametrize(
    ("covariates", "message"),
    [
        ("scale ~ lots", "Did you mean 'lot'"),
        ("scael ~ x", "Did you mean 'scale'"),
        ("x + lot", "does not say what its terms act on"),
        (["scale ~ x", "scale ~ z"], "Two formulas are for scale"),
        ("scale ~ x + z + I(2*x - z)", "scale.I(2*x - z) follows from those of scale.x, scale.z"),
        ("scale ~ batch + C(batch)", "collinear"),
        ("scale ~ I(0*x + 3)", "is 3 in every row"),
        (["scale ~ x", "time ~ x"], "cannot tell scale.x, time.x apart"),
        (["time ~ x", "hazard ~ x"], "cannot tell time.x, hazard.x apart"),
        ("scale ~ log(x)", "only a positive number has a logarithm"),
        ("scale ~ log(lot)", "'lot' holds text"),
        ("scale ~ x - 273", "write I(x - 273)"),
        ("scale ~ x - z", "no term z to take away"),
        ("scale ~ x/z", "may be a ratio, or a nesting"),
        ("scale ~ test volts", "in quotes"),
        ("scale ~ log(x", "ends too soon"),
        ("scale ~ __import__('os')", "Unknown function '__import__'"),
        ("scale ~ x; 1", "';' is out of place"),
        ("scale ~ " + "(" * 99 + "x" + ")" * 99, "nests more than"),
        ("scale ~ C(x):C(z)", "the limit is 300"),
        (3, "takes a formula"),
    ],
)
def test_a_bad_formula_names_its_cause(covariates, message):
    with pytest.raises(ef.EntrofitError, match=re.escape(message)):
        ef.fit("weibull", DATA, covariates=covariates)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.estimate("shannon"), "shannon depends on the covariates"),
        (lambda fit: fit.estimate("scale"), "scale depends on the covariates"),
        (lambda fit: fit.distribution, "Use fit.at"),
        (lambda fit: fit.at(x=0, lot="D"), "Unknown level 'D'"),
        (lambda fit: fit.at(x=0), "no value for lot"),
        (lambda fit: fit.at(x=np.nan, lot="A"), "The covariate x"),
        (lambda fit: fit.at(x=0, lot="A", volts=3), "Unknown covariate 'volts'"),
        (lambda fit: fit.estimate("scale.lot[D]"), "Unknown coefficient"),
        (lambda fit: fit.estimate("stress_strength", at={"x": 0, "lot": "A"}), "Give the second with versus"),
        (lambda fit: fit.by("mps"), "take no covariates"),
        (lambda fit: ef.fit("weibull", fit.sample).estimate("mean", at={"x": 0}), "has no covariates"),
        (lambda fit: ef.fit("weibull", [1, 2, 3], covariates="scale ~ x"), "Sample.with_covariates"),
        (lambda fit: ef.Sample([1, 2]).with_covariates({"x": [1, np.nan]}), "x[1] has no usable value"),
        (
            lambda fit: ef.read_sample(io.StringIO("time,x\n1,150\n2,15O\n3,170\n"), covariates="time ~ x"),
            "'15O' is not a number",
        ),
    ],
)
def test_a_bad_question_names_its_cause(call, message):
    with pytest.raises(ef.EntrofitError, match=re.escape(message)):
        call(ef.fit("weibull", DATA, covariates="scale ~ x + lot"))


@pytest.mark.parametrize(
    ("model", "left"), [("weibull", "scale"), ("lognormal", "time"), ("weibull", "hazard")]
)
def test_a_level_with_no_failures_has_no_maximum(model, left):
    wanted = f"No unit failed where celsius is 150.*as {left}.C.celsius, 220..150. tends to "
    wanted += "-inf" if left == "hazard" else "inf"
    with pytest.raises(ef.NoMaximumError, match=wanted):
        ef.fit(model, MOTORS, covariates=f"{left} ~ C(celsius, 220)")


def test_covariates_cannot_move_a_jump():
    with pytest.raises(ef.NoMaximumError, match="highest at a corner"):
        ef.fit("pareto", DATA, covariates="scale ~ x")
    assert ef.fit("pareto", DATA, covariates="shape ~ x").params["scale"] == pytest.approx(
        DATA["time"][DATA["failed"] == 1].min()
    )
