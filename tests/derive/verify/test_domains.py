"""A verdict covers the range that was claimed. The right formulas here are textbook results."""

import pytest
from verdicts import claimed

from entrofit.derive.verify import Data, Result
from entrofit.derive.verify.claims import Subsample
from entrofit.derive.verify.schemes import check_subsample
from entrofit.runtime.errors import SpecError

MEAN = "scale/(shape - 1)"


def lomax(truth, printed, constants=""):
    return claimed("lomax", f'truth = "{truth}", printed = "{printed}", constants = {{ {constants} }}')


def exponential(truth, printed, constants=""):
    return claimed("exponential", f'truth = "{truth}", printed = "{printed}", constants = {{ {constants} }}')


@pytest.mark.parametrize(
    ("law", "truth", "printed", "constants", "reason"),
    [
        (lomax, "mean", MEAN, "shape = [0.2, 0.8]", "no real, finite value"),
        (lomax, "mean", MEAN, "shape = [0.99, 9]", "no real, finite value"),
        (lomax, "integral(survival)", MEAN, "shape = [0.99, 9]", "no real, finite value"),
        (
            lomax,
            "renyi(r)",
            "log(scale/shape) + log(shape/(r*(shape + 1) - 1))/(1 - r)",
            "r = [0.1, 0.4], shape = [0.5, 1]",
            "no real, finite value",
        ),
        (exponential, "quantile(p)", "-log(1 - p)/rate", "p = [-0.5, 0.9]", "no real, finite value"),
        (exponential, "cdf", "1 - exp(-rate*x)", "x = [-1, 3]", "differ"),
        (lomax, "mean", "inf", "", "infinite or diverges"),
        (lomax, "mean", "-inf", "shape = [0.2, 0.8]", "differ"),
        (lomax, "mgf(t)", "1 + t*scale", "t = [0, inf]", "no real, finite value"),
        (exponential, "mgf(t)", "rate/(rate - t)", "t = [0.1, 5]", "no real, finite value"),
        (exponential, "likelihood", "-rate^n*exp(-rate*sum(x))", "", "wrong sign"),
        (exponential, "loglik", "n*log(rate) - rate*sum(x) + log(-1)", "", "no real value"),
        (
            exponential,
            "log(x)",
            "log(x - 1) - log(1 - 1/x) + log(x - 2) - log(abs(x - 2))",
            "",
            "no real value",
        ),
        (exponential, "1/(1 + x)", "series((-x)^k, k, 0, inf)", "", "diverges"),
        (exponential, "zeta(s)", "series(k^(-s), k, 1, inf)", "s = [0.98, 3]", "diverges"),
        (
            exponential,
            "expect(1/(1 + t*x))",
            "series(factorial(k)*(-t/rate)^k, k, 0, inf)",
            "t = [0.0001, 0.0002]",
            "diverges",
        ),
        (exponential, "2^a", "series(binomial(a, k), k, 0, a)", "a = [1, 5]", "whole numbers"),
    ],
)
def test_a_failure_inside_the_range_refutes(law, truth, printed, constants, reason):
    result = law(truth, printed, constants)
    assert result.verdict == "refuted" and reason in result.reason


@pytest.mark.parametrize(
    ("law", "truth", "printed", "constants", "condition"),
    [
        (lomax, "mean", MEAN, "", "shape > 1"),
        (lomax, "mean", MEAN, "shape = [1, inf]", None),
        (lomax, "mean", MEAN, "shape = { assumed = [0.5, 9] }", "shape > 1"),
        (lomax, "mean", "inf", "shape = [0.2, 1]", None),
        (lomax, "variance", f"({MEAN})^2*shape/(shape - 2)", "", "shape > 2"),
        (lomax, "integral(survival)", MEAN, "", "shape > 1"),
        (lomax, "integral(survival)", MEAN, "shape = [1.002, 1.05]", None),
        (exponential, "moment(-r)", "rate^r*Gamma(1 - r)", "r = [0, inf]", "r < 1"),
        (exponential, "mgf(t)", "rate/(rate - t)", "t = [0, inf]", "rate > t"),
        (exponential, "mgf(t)", "rate/(rate - t)", 't = [-inf, "rate"]', None),
        (exponential, "2^a", "series(binomial(a, k), k, 0, a)", "a = { integers = [1, 5] }", None),
        (lomax, "moment(r)", "scale^r/binomial(shape - 1, r)", "r = { integers = [1, 4] }", "shape > r"),
        (exponential, "log(2)^2/2 - EulerGamma*log(2)", "series(-(-1)^k*log(k)/k, k, 1, inf)", "", None),
        (exponential, "expect(abs(x - 1/rate))", "2/(exp(1)*rate)", "", None),
        (exponential, "exp(90*x)", "series((90*x)^k/factorial(k), k, 0, inf)", "", None),
    ],
)
def test_a_right_formula_holds_with_its_condition(law, truth, printed, constants, condition):
    result = law(truth, printed, constants)
    assert (result.holds, result.condition) == (True, condition)


@pytest.mark.parametrize(
    ("truth", "printed", "rounding"),
    [
        ("expect(log(x))", "-0.5772 - log(rate)", "0.5772 stands for EulerGamma"),
        ("quantile(0.9)", "2.303/rate", "2.303 stands for 2.302585..."),
        ("expect(log(x))", "-0.5770 - log(rate)", None),
        ("mean", "1.001/rate", None),
        ("expect(log(x))", "-0.5772 + log(rate)", None),
    ],
)
def test_only_a_rounded_constant_is_called_rounding(truth, printed, rounding):
    result = exponential(truth, printed)
    assert (result.rounding, result.holds) == (rounding, rounding is not None)


@pytest.mark.parametrize(
    ("truth", "printed"),
    [
        ("median", "log(2)/rate"),
        ("mean_residual_life(t)", "1/rate"),
        ("restricted_mean(t)", "(1 - exp(-rate*t))/rate"),
        ("residual_entropy(t)", "1 - log(rate)"),
        ("extropy", "-rate/4"),
        ("cumulative_residual_entropy", "1/rate"),
        ("skewness + kurtosis", "11"),
        ("order_pdf(1, 4)", "4*rate*exp(-4*rate*x)"),
        ("order_cdf(3, 3)", "cdf^3"),
        ("record_pdf(3)", "rate^3*x^2*exp(-rate*x)/2"),
        ("lower_record_pdf(2)", "-log(cdf)*pdf"),
        ("stress_strength(t)", "t/(rate + t)"),
        ("characteristic(t)", "rate/(rate - I*t)"),
        ("solve(diff(loglik, rate), rate)", "1/mean(x)"),
        ("sum(x) - x[1]", "series(x[i], i, 2, n)"),
        ("diff(product(rate + k, k, 0, 2), rate)", "3*rate^2 + 6*rate + 2"),
        ("log(1 + t)", "t*hyp2f1(1, 1, 2, -t)"),
        ("sinh(t)", "sqrt(pi*t/2)*besseli(1/2, t)"),
        ("-1 - t", "lambertw(-(1 + t)*exp(-1 - t), -1)"),
    ],
)
def test_the_language_of_new_families(truth, printed):
    assert exponential(truth, printed, "t = [0.2, 2]").holds


def test_a_files_range_that_counts_is_shown_as_a_condition():
    fields = 'truth = "2^a", printed = "series(binomial(a, k), k, 0, a)"'
    assert claimed("exponential", fields, "constants = { a = [1, 5] }").condition == "a is a whole number"


def test_a_quantile_with_no_closed_form():
    printed = "-1 - 1/theta - lambertw((1 + theta)*(p - 1)*exp(-1 - theta), {})/theta"
    fields = 'truth = "quantile(p)", constants = {{ p = [0, 1] }}, printed = "{}"'
    found = [claimed("lindley", fields.format(printed.format(branch))).verdict for branch in (-1, 0)]
    assert found == ["confirmed", "refuted"]


@pytest.mark.parametrize(
    ("printed", "constants", "message"),
    [
        ("hazzard", "", "Did you mean 'hazard'"),
        ("q", "", r"Unknown symbol 'q'\. Declare it under [^:]*$"),
        ("a", 'a = [0, "b"], b = [0, "a"]', "depends on itself"),
    ],
)
def test_hints_are_short(printed, constants, message):
    with pytest.raises(SpecError, match=message):
        exponential("pdf", printed, constants)


@pytest.mark.parametrize(
    ("times", "removed", "verdict"),
    [
        ((1, 4), (2, 1), "proved"),
        ((1, 4), (1, 2), "refuted"),
        ((2, 4), (2, 1), "refuted"),
        ((1, 3.5), (2, 1), "refuted"),
        ((1, 4), (2, 2), "refuted"),
    ],
)
def test_a_censored_sample_must_come_from_its_data(times, removed, verdict):
    data = {"part": Data(times, removed), "whole": Data((5, 1, 2, 3, 4), (0,) * 5)}
    assert check_subsample(Subsample("", "", "part", "whole"), Result("", ""), data).verdict == verdict
