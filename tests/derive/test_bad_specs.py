"""A bad spec names its field and its cause, and no spec reaches generated source as code."""

import ast
import json

import numpy as np
import pytest
from modes import uncompiled
from own_families import spec

from entrofit import SpecError
from entrofit.derive.compiler import loss_source, model_source, target_source
from entrofit.derive.specs.model import read_model
from entrofit.derive.symbolic.validity import check_model
from entrofit.runtime.execution.plain import as_python
from entrofit.runtime.execution.policy import Account
from entrofit.runtime.formats import EACH, EACH_ROWS

CDF = "1 - exp(-a*x)"
BAD = {
    r"pdf: .*integrates to 2\.0, not 1": spec("m", "a", pdf="2*a*exp(-a*x)"),
    r"pdf: .*integrates to 0\.5, not 1": spec("m", "a", pdf="a/(pi*(a^2 + x^2))"),
    r"pdf: .*integrates to \+?inf": spec("m", "a", pdf="1/(a + x)"),
    r"pdf: .*negative": spec("m", "a", pdf="a*(3 - 2*a*x)*exp(-a*x)"),
    r"cdf: .*the CDF falls": spec("m", "a", cdf="exp(-a*x)"),
    r"survival: .*the CDF falls": spec("m", "a", survival=CDF),
    r"cdf: .*tends to 0\.5 at x = oo": spec("m", "a", cdf=f"({CDF})/2"),
    r"cdf: .*no real value": spec("m", "a", cdf="sqrt(1 - a/x)"),
    r"survival: .*An end may be a formula": spec("m", "a", survival="(a/x)^2"),
    r"hazard: .*never fail": spec("m", "a", hazard="exp(-a*x)"),
    r"hazard: .*fail at once": spec("m", "a", hazard="a/x"),
    r"pdf: .*contradicts the cdf": spec("m", "a", cdf=CDF, pdf="exp(-x/a)/a"),
    r"cdf: .*contradicts the hazard": spec("m", "a", hazard="2*a", cdf=CDF),
    r"quantile: .*contradicts the cdf": spec("m", "a", cdf=CDF, quantile="-log(p)/a"),
    r"support: Unknown symbol 'x'": spec("m", "a", '[0, "a*x"]', cdf="x/a"),
    r"support: .*must be below": spec("m", "a", "[1, 0]", cdf="x^a"),
    r"support: expected two ends": spec("m", "a", "3", cdf=CDF),
    r"parameters\.b: .*does not use it": spec("m", "a b", cdf=CDF),
    r"parameters\.a: .*Did you mean 'positive'": spec("m", "a:postive", cdf=CDF),
    r"parameters: x is the formula's variable": spec("m", "x", cdf=CDF),
    r"parameters: a family has 1 to 12, not 13": spec("m", " ".join("abcdefghijklm"), cdf=CDF),
    r"name: .*is not a name": spec("m; print()", "a", cdf=CDF),
    r"Unknown field 'cfd'": spec("m", "a", cfd=CDF),
    r"no formula": spec("m", "a"),
    r"cdf: move this line above": spec("m", "a") + f'cdf = "{CDF}"',
    r"not valid TOML": "name = ",
}
AWKWARD = {
    "pole at both ends": spec("m", "a b", "[0, 1]", pdf="x^(a - 1)*(1 - x)^(b - 1)/beta(a, b)"),
    "heavy tails": spec("m", "a", "[-inf, inf]", pdf="(1 + x^2/a)^(-(a + 1)/2)/(sqrt(a)*beta(1/2, a/2))"),
    "distant mass": spec("m", "a", pdf="sqrt(a/pi)*exp(-a*(log(x) - 200)**2)/x"),
    "right hints": spec("m", "a", cdf=CDF, hazard="a", pdf="a*exp(-a*x)", quantile="-log(1 - p)/a"),
}


@pytest.mark.parametrize("message", BAD)
def test_a_bad_spec_names_its_field_and_cause(message):
    with pytest.raises(SpecError, match=message):
        model_source(BAD[message])


@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_spec_is_accepted(name):
    assert check_model(read_model(AWKWARD[name])) is None


@pytest.mark.parametrize("field", ["title", "source", "scipy"])
def test_free_text_stays_text(field):
    text = '"""\'\'\'\\"\nplanted = 1\r{{ 7*7 }}\u2028\\N{DASH}\0' * 4
    written = f"{field} = {json.dumps(text)}\n" + spec("m", "a", cdf=CDF)
    tree = ast.parse(model_source(written))
    assert "planted" not in {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    values = {node.targets[0].id: node.value for node in tree.body if isinstance(node, ast.Assign)}
    assert ast.literal_eval(values["SPEC"]) == written
    assert field == "source" or ast.literal_eval(values[field.upper()]) == text


def kernel_bodies(first, second):
    """The results of every kernel, run as plain Python."""
    formula = f"gamma_p({second}, x^{second}*exp({first}))"
    module = {}
    exec(model_source(spec("m", f"{first}:real {second}", cdf=formula)), module)
    results = {name: np.zeros(size * EACH_ROWS) for name, (_, size, _) in module["KERNELS"].items()}
    for name, out in results.items():
        theta = np.linspace(0.3, 0.9, 6).repeat(EACH_ROWS if name.startswith(EACH) else 1)
        with uncompiled():
            assert Account(0).attempt(as_python(module[name]), (theta, [0.1], [0.4], [1.5], 1, out))
    return results


def test_a_parameter_may_share_a_name_with_anything_in_a_kernel():
    wanted = kernel_bodies("first", "second")
    for names in [("u1", "u0"), ("theta", "shape"), ("t", "w"), ("lambda", "exp"), ("c0", "order")]:
        for kernel, found in kernel_bodies(*names).items():
            np.testing.assert_allclose(
                found, wanted[kernel], rtol=1e-11, atol=1e-13, err_msg=f"{names} {kernel}"
            )


@pytest.mark.parametrize(
    ("loss", "cause"),
    [("d^2", "both the decision"), ("-(d - H)^2", "least where"), ("(d - h)^2", "Unknown symbol 'h'")],
)
def test_a_bad_loss(loss, cause):
    with pytest.raises(SpecError, match=f"loss: .*{cause}"):
        loss_source(f'name = "mine"\nloss = "{loss}"')


def test_a_bad_target():
    with pytest.raises(SpecError, match="x has a meaning only inside integral"):
        target_source('target = "a*x"\n[parameters]\na = "positive"')
