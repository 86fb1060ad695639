"""Every family against its own defining formula. A new bundled spec is covered with no more code."""

import math
import zlib
from functools import cache
from itertools import combinations_with_replacement

import numpy as np
import pytest
from modes import uncompiled
from numpy.testing import assert_allclose
from oracle import Oracle, jet, mp
from own_families import OWN_FAMILIES
from scipy import special, stats

import entrofit as ef
from entrofit.families import from_text
from entrofit.parsing.targets import read_target
from entrofit.runtime.execution.policy import machine_code
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.models.likelihood import Likelihood, Term
from entrofit.runtime.models.parameters import parameters_of
from entrofit.runtime.numerics.calls import run_each
from entrofit.runtime.samples.rows import Rows
from entrofit.runtime.samples.sorting import ON_THE_LINE, sort_rows
from entrofit.runtime.targets import entropies

# log(-log S), from F = 1e-30 to S = 1e-30.
LEVELS = (-69.0, -5.0, -0.4, 1.5, 4.2)
# The oracle has no support that moves. tests/derive/test_singularities.py has those families.
BUNDLED = [name for name in ef.models() if ef.model(name).core.standard is None]
# Between them these call every special function and integrate a tail. All their kernels are tested compiled.
COMPILED = ("weibull", "lognormal", "gamma", "generalized_half_normal", "log_logistic", "beta")
# At the usual values its hazard is all but constant, and no sample could tell its two parts apart.
CHOSEN = {"gompertz_makeham": (-3.0, 0.5, -2.0)}
KNOWN = {
    "defective_gompertz": {"cumulative_hazard": "rate*expm1(shape*x)/shape"},
    "prentice": {"cdf": "gamma_p(1/Q^2, exp(Q*(log(x) - mu)/sigma)/Q^2)"},
    "student_t": {"cdf": "betainc(df/2, df/2, (1 + (x - mu)/sqrt((x - mu)^2 + df*scale^2))/2)"},
}


class Case:
    """One member of a family, with parameters drawn from their domains."""

    def __init__(self, name):
        text, known = OWN_FAMILIES.get(name, (None, KNOWN.get(name, {})))
        self.model = from_text(text) if text else ef.model(name)
        self.oracle, self.seed = Oracle(self.model.spec, **known), zlib.crc32(name.encode())
        self.u = tuple(np.random.default_rng(self.seed).uniform(0.2, 1.0, len(self.model.parameters)))
        self.u = CHOSEN.get(name, self.u)
        self.params = dict(zip(self.model.parameters, map(float, self.oracle.params(self.u)), strict=True))
        self.law = self.model.at(**self.params)
        self.on_line = self.model.support[0] == -math.inf

    def laws(self, order=0, u=None):
        return Laws(self.model.core, np.atleast_2d(self.u if u is None else u), derivatives=order)

    def place(self, level):
        """A t at about this level, found by the oracle alone."""
        wanted, stretch = -mp.expm1(-mp.exp(level)), math.sinh if self.on_line else float
        side, near, step = 1 if self.oracle.cdf(self.u, 0.0) < wanted else -1, 0.0, 0.3

        def short(v):
            return (self.oracle.cdf(self.u, stretch(v)) < wanted) == (side > 0)

        while short(near + side * step) and abs(near) < 150:
            near, step = near + side * step, 1.3 * step
        for _ in range(7):
            step /= 2
            near += side * step * short(near + side * step)
        return stretch(near)

    @cache  # noqa: B019
    def places(self):
        return [self.place(level) for level in LEVELS]

    @cache  # noqa: B019
    def rule(self, start=None):
        """x, log f and the log of dx at the nodes of a rule for the support, or the part after `start`."""
        low, _, middle, _, high = self.places()
        if start is None:
            width = 0.3 / float(mp.exp(self.oracle.log_pdf(self.u, middle)) * self.oracle.jacobian(middle))
            v = np.linspace(*np.arcsinh((np.array([low, high]) - middle) / width), 500)
            ts, steps = middle + width * np.sinh(v), width * np.cosh(v) * (v[1] - v[0])
        else:
            v = np.linspace(-36, math.log(high - start), 600)
            ts, steps = start + np.exp(v), np.exp(v) * (v[1] - v[0])
        nodes = [(self.oracle.x(t), self.oracle.log_pdf(self.u, t), self.oracle.jacobian(t)) for t in ts]
        x, log_pdf, jacobian = np.array(nodes, float).T
        return x, log_pdf, np.log(jacobian * steps)

    def integral(self, function=lambda x, log_pdf: 1.0, order=1.0, start=None):
        """The integral of function * f^order, or None if its tails are too heavy for the rule."""
        x, log_pdf, log_step = self.rule(start)
        terms = function(x, log_pdf) * np.exp(order * log_pdf + log_step)
        return terms.sum() if abs(terms[[0, -1]]).max() < 1e-12 * abs(terms).sum() else None


@pytest.fixture(
    scope="module",
    params=[
        pytest.param(name, marks=() if name in COMPILED else pytest.mark.may_run_uncompiled)
        for name in (*BUNDLED, *OWN_FAMILIES)
    ],
)
def case(request):
    return Case(request.param)


def assert_jet(found, wanted, tolerance=1e-9, label=""):
    assert_allclose(found, wanted, rtol=tolerance, atol=tolerance * max(1, abs(wanted).max()), err_msg=label)


def flat(result):
    upper = np.triu_indices(result.gradient.shape[1])
    return np.concatenate([result.value, result.gradient[0], result.hessian[0][upper]])


@pytest.mark.parametrize("kind", ["exact", "right", "left", "interval"])
def test_rows_to_third_order(case, kind):
    family = case.model.core
    for t in case.places():
        upper = t + 0.05 * max(1, abs(t) / 10)
        wanted = 2.5 * jet(lambda u, t=t, upper=upper: case.oracle.row(kind, u, t, upper), case.u, 3)
        ends = {"exact": (t, t), "right": (t, np.inf), "left": (-np.inf, t), "interval": (t, upper)}[kind]
        rows = sort_rows(Rows(*np.array([*ends, 2.5])[:, None]).flattened(), np.array([0, 1]), ON_THE_LINE)
        likelihood = Likelihood(parameters_of(family), [Term(family, rows)])
        for order in (0, 2, 3):
            (found,) = likelihood.jets(np.array([case.u]), order)
            assert_jet(found, wanted[: len(found)], label=f"order {order} at t = {t}")


@pytest.mark.parametrize("kernel", ["exact_2", "right_2"])
def test_machine_code_agrees_with_python(case, kernel):
    ts = np.repeat(case.places()[1:4], 3)  # enough rows for a vectorised loop
    family, weights = case.model.core, np.arange(1.0, 10)
    rows = Rows(ts, ts if kernel == "exact_2" else np.full(9, np.inf), weights)
    likelihood = Likelihood(
        parameters_of(family), [Term(family, sort_rows(rows, np.array([0, 9]), ON_THE_LINE))]
    )
    with uncompiled():
        plain = likelihood.jets(np.array([case.u]), 2)
    with machine_code:
        assert_jet(likelihood.jets(np.array([case.u]), 2), plain, 1e-12)


def test_integrands(case):
    oracle, centre = case.oracle, case.places()[1] + 0.1
    for t in case.places()[::2]:
        distance = abs(oracle.x(t) - oracle.x(centre))
        rest = mp.log(oracle.jacobian(t) * distance**2)
        peak = float(0.7 * oracle.log_pdf(case.u, t) + rest)

        def tilted(u, t=t, rest=rest, peak=peak):
            return mp.exp(0.7 * oracle.log_pdf(u, t) + rest - peak)

        mass, logged = np.split(case.laws().results("tilted_2", peak, 0.7, 2.0, centre, t=t)[0], 2)
        assert_jet(mass, jet(tilted, case.u, 2))
        assert_jet(logged, jet(lambda u, t=t: tilted(u) * oracle.log_pdf(u, t), case.u, 2))


def test_information_integrand(case):
    for t in case.places()[::2]:
        logs = jet(lambda u, t=t: case.oracle.log_pdf(u, t), case.u, 1)
        wanted = [a * b for a, b in combinations_with_replacement(logs[1:], 2)]
        peak = logs[0] + float(mp.log(case.oracle.jacobian(t)))
        assert_jet(case.laws().results("information_0", peak, t=t)[0], np.ravel(wanted))


def test_coordinates_follow_a_change_of_units(case):
    family, kernel = case.model.core, case.model.core.kernels["coordinates"]
    origin, log_unit, t = 0.8 * family.shifts, 1.3 * family.scales, case.places()[2]

    def moved(us):
        thetas = np.array([[*u, origin, log_unit] for u in us])
        return run_each(kernel, thetas, np.zeros(len(us))).reshape(len(us), len(case.u), -1)

    found, image = moved([case.u])[0], origin + math.exp(log_unit) * t if case.on_line else t + log_unit
    assert abs(case.oracle.cdf(tuple(found[:, 0]), image) - case.oracle.cdf(case.u, t)) < 1e-13
    for i, row in enumerate(found):
        assert_jet(row, differences(lambda us, i=i: moved(us)[:, i, 0], case.u), 1e-7)


def differences(function, u, step=4e-3):
    """A jet of order 2, by Richardson's extrapolation. `function` takes a batch of points."""
    axes, (rows, columns) = np.eye(len(u)), np.triu_indices(len(u))

    def along(directions):
        a, b, c, d, e = (function(np.array(u) + k * step * directions) for k in range(-2, 3))
        return (a - 8 * b + 8 * d - e) / (12 * step), (16 * (b + d) - a - e - 30 * c) / (12 * step**2)

    plus, minus = (along((axes[rows] + sign * axes[columns]) / 2)[1] for sign in (1, -1))
    return np.concatenate([function(np.array([u])), along(axes)[0], plus - minus])


def test_entropies_against_quadrature(case):
    shannon = case.integral(lambda x, log_pdf: -log_pdf)
    assert case.law.entropy() == pytest.approx(shannon, abs=1e-9)
    for order in (0.8, 1.2, 1.002):
        power = case.integral(order=order)
        assert case.law.entropy(order) == pytest.approx(math.log(power) / (1 - order), abs=1e-8)
    tsallis = read_target(case.model.core, "tsallis(1.2)")(case.laws()).value[0]
    assert tsallis == pytest.approx((1 - case.integral(order=1.2)) / 0.2, abs=1e-8)


def test_entropy_jets_against_the_integrals_of_the_integrands(case):
    laws = case.laws(2)
    assert_jet(flat(entropies.shannon(laws)), -flat(laws.power_integral()[1]))
    assert_jet(flat(entropies.renyi(laws, 1.2)), -5 * flat(laws.power_integral(1.2)[0]))


@pytest.mark.parametrize("gap", [0, 1e-13, -1e-9, 1e-6])
def test_renyi_keeps_its_digits_near_order_one(case, gap):
    shannon = case.integral(lambda x, log_pdf: -log_pdf)
    varentropy = case.integral(lambda x, log_pdf: (log_pdf + shannon) ** 2)
    assert case.law.entropy(1 + gap) == pytest.approx(shannon - gap * varentropy / 2, abs=1e-9)


def test_distribution_functions(case):
    for t in case.places()[1:4]:
        x, cdf = float(case.oracle.x(t)), case.oracle.cdf(case.u, t)
        pdf = mp.exp(case.oracle.log_pdf(case.u, t))
        found = [f(x) for f in (case.law.pdf, case.law.cdf, case.law.sf, case.law.hazard)]
        assert_allclose(found, np.array([pdf, cdf, 1 - cdf, pdf / (1 - cdf)], float), rtol=1e-10)
    low, *_, high = case.places()
    assert case.law.ppf(float(case.oracle.cdf(case.u, low))) == pytest.approx(
        float(case.oracle.x(low)), rel=1e-10, abs=0
    )
    assert case.law.isf(float(1 - case.oracle.cdf(case.u, high))) == pytest.approx(
        float(case.oracle.x(high)), rel=1e-10
    )


def test_target_values(case):
    t = case.places()[2]
    x, survival = float(case.oracle.x(t)), float(1 - case.oracle.cdf(case.u, t))
    wanted = {
        f"survival({x})": survival,
        f"hazard({x})": math.exp(case.oracle.log_pdf(case.u, t)) / survival,
        f"quantile({1 - survival})": x,
        f"residual_entropy({x})": math.log(survival) - case.integral(lambda x, f: f, start=t) / survival,
        "mean": (mean := case.integral(lambda x, _: x)),
        "variance": mean and case.integral(lambda x, _: (x - mean) ** 2),
    }
    for target, value in wanted.items():
        if value is not None:
            found = read_target(case.model.core, target)(case.laws()).value[0]
            assert found == pytest.approx(value, rel=1e-8, abs=1e-9), target


def test_target_derivatives(case):
    x = case.law.ppf(0.6)
    names = ["shannon", "renyi(1.2)", "renyi(1.0001)", "tsallis(0.8)", "quantile(0.1)", "quantile(0.9)"]
    names += [f"{name}({x})" for name in ("survival", "hazard", "residual_entropy")]
    mean, square = (case.integral(lambda x, _, k=k: x**k) for k in (1, 2))
    for name in names + ["mean"] * (mean is not None) + ["variance"] * (square is not None):
        target = read_target(case.model.core, name)
        wanted = differences(lambda us, target=target: target(case.laws(0, us)).value, case.u)
        assert_jet(flat(target(case.laws(2))), wanted, 1e-6, name)


def test_expected_information_is_the_curvature_of_the_cross_entropy(case):
    x, log_pdf, log_step = case.rule()
    inside = (x > case.model.support[0]) & (x < case.model.support[1])
    x, mass, values = x[inside], np.exp(log_pdf + log_step)[inside], np.array([*case.params.values()])

    def cross_entropy(points):
        laws = (case.model.at(**dict(zip(case.params, point, strict=True))) for point in points)
        return np.array([-mass @ law.logpdf(x) for law in laws])

    wanted = differences(cross_entropy, values, 2e-3)[1 + len(values) :]
    assert_jet(case.law.expected_information()[np.triu_indices(len(values))], wanted, 1e-6)


def test_agreement_with_scipy(case):
    if not case.model.scipy:
        pytest.skip("SciPy does not have this family")
    theirs = eval(f"stats.{case.model.scipy}", {"stats": stats, "exp": math.exp, **case.params})
    p = np.array([1e-6, 0.05, 0.5, 0.9, 1 - 1e-6])
    x = theirs.ppf(p)
    for method, at in {"pdf": x, "cdf": x, "sf": x, "ppf": p}.items():
        assert_allclose(getattr(case.law, method)(at), getattr(theirs, method)(at), rtol=1e-8, err_msg=method)
    assert case.law.entropy() == pytest.approx(theirs.entropy(), abs=1e-7)
    for k, method in enumerate(("mean", "var"), 1):
        found = getattr(case.law, method)()
        if tail_index(case) > k:
            assert found == pytest.approx(getattr(theirs, method)(), rel=1e-8), method


def tail_index(case):
    """Moments below this order exist."""
    if case.model.support[1] < math.inf:
        return math.inf
    (near, far) = ts = case.place(3.7), case.places()[-1]
    drop = case.oracle.row("right", case.u, near) - case.oracle.row("right", case.u, far)
    return round(float(drop / -mp.log(mp.fdiv(*map(case.oracle.x, ts)))), 6)


def test_a_moment_is_finite_only_where_it_exists(case):
    assert [np.isfinite(case.law.mean()), np.isfinite(case.law.var())] == [
        tail_index(case) > k for k in (1, 2)
    ]


def censored_sample(law, size, seed):
    """Rows of all four kinds, from inspections that do not depend on the lifetimes."""
    rng = np.random.default_rng(seed)
    x, edges = law.rvs(size, rng), np.array([law.support()[0], *law.ppf([0.1, 0.4, 0.6, 0.85]), math.inf])
    cell, inspected = np.searchsorted(edges, x), rng.random(size) < 0.4
    return np.where(inspected, edges[cell - 1], x), np.where(inspected, edges[cell], x)


def test_recovery_from_censored_data_at_any_scale(case):
    lower, upper = censored_sample(case.law, 3000, case.seed)
    natural = ef.fit(case.model, ef.Sample.intervals(lower, upper))
    errors = np.array([natural.params[name] - value for name, value in case.params.items()])
    truth = ef.fit(case.model, ef.Sample.intervals(lower, upper), fixed=case.params)
    assert 0 < 2 * (natural.loglik - truth.loglik) < special.chdtri(len(errors), 1e-4)
    assert errors @ np.linalg.solve(natural.cov, errors) < special.chdtri(len(errors), 1e-4)
    entropy, low = natural.estimate("shannon"), case.model.support[0]
    for scale in (1e-6, 1e3, 1e9) if case.model.core.scales else ():
        ends = [x * scale if case.on_line else low + (x - low) * scale for x in (lower, upper)]
        scaled = ef.fit(case.model, ef.Sample.intervals(*ends)).estimate("shannon")
        assert scaled.value == pytest.approx(entropy.value + math.log(scale), abs=1e-7)
        assert scaled.stderr == pytest.approx(entropy.stderr, rel=1e-6)
