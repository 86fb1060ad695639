"""Likelihoods of several terms, against SciPy and mpmath."""

from itertools import combinations_with_replacement

import mpmath as mp
import numpy as np
import pytest
from scipy import optimize, stats

import entrofit as ef
from entrofit.runtime.estimation.fits import Fits
from entrofit.runtime.models.likelihood import Likelihood, Term
from entrofit.runtime.models.objectives import sample_rows
from entrofit.runtime.models.parameters import Parameters
from entrofit.runtime.samples.sorting import Standardisation, sort_rows


def term(name, sample, places):
    family = ef.model(name).core
    rows = sample_rows(sample, family)
    how = Standardisation(*family.support)
    return Term(family, sort_rows(rows, np.array([0, len(rows.lower)]), how), places)


def positive(count, fixed=None):
    return Parameters({f"p{i}": "positive" for i in range(count)}, fixed)


def test_thirteen_parameters_with_a_common_shape():
    """Given the shape, each lot's scale has a closed form."""
    rng = np.random.default_rng(1)
    lots = [(1 + i) * rng.weibull(1.7, 15) for i in range(12)]
    terms = [term("weibull", ef.Sample(times), (12, i)) for i, times in enumerate(lots)]
    fits = Fits(Likelihood(positive(13), terms)).require()

    def scales(shape):
        return [np.mean(times**shape) ** (1 / shape) for times in lots]

    def profile(shape):
        pairs = zip(lots, scales(shape), strict=True)
        return sum(stats.weibull_min.logpdf(times, shape, scale=scale).sum() for times, scale in pairs)

    shape = optimize.minimize_scalar(lambda k: -profile(k), (1, 2), tol=1e-12).x
    curvature = (profile(shape + 1e-3) - 2 * profile(shape) + profile(shape - 1e-3)) / 1e-6
    assert fits.natural().values[0] == pytest.approx([*scales(shape), shape], rel=1e-6)
    assert fits.natural().stderr[0, 12] == pytest.approx((-curvature) ** -0.5, rel=1e-5)
    assert fits.loglik() == pytest.approx(profile(shape), rel=1e-12)


def test_terms_that_share_nothing_give_their_own_fits():
    rng = np.random.default_rng(2)
    cases = [("weibull", (0, 1)), ("gamma", (3, 2)), ("exponential", (4,)), ("log_logistic", (5, 6))]
    samples = [ef.Sample.type2(np.sort(rng.gamma(2, 1, 40))[:30], 40) for _ in cases[:3]]
    samples.append(ef.Sample.intervals([0, 1, 2, 4], [1, 2, 4, np.inf], [5, 9, 7, 3]))
    terms = [term(name, sample, places) for (name, places), sample in zip(cases, samples, strict=True)]
    joint = Fits(Likelihood(positive(7, {"p5": 2.0}), terms)).require()
    alone = [
        ef.fit(name, sample, fixed={"shape": 2} if name == "log_logistic" else None)
        for (name, _), sample in zip(cases, samples, strict=True)
    ]
    for (_, places), fit in zip(cases, alone, strict=True):
        assert joint.natural().values[0, places] == pytest.approx(list(fit.params.values()), rel=1e-7)
        assert joint.natural().stderr[0, places] == pytest.approx(list(fit.stderr.values()), rel=1e-6)
    assert joint.loglik() == pytest.approx(sum(fit.loglik for fit in alone))


def test_shared_parameters_to_third_order():
    terms = [
        term("weibull", ef.Sample.right_censored([0.7, 2.0], failed=[1, 0]), (2, 0)),
        term("weibull", ef.Sample.intervals([0.5], [1.5], [3]), (2, 1)),
        term("exponential", ef.Sample([0.4]), (0,)),
    ]

    def loglik(*u):
        a, b, k = map(mp.exp, u)
        first = mp.log(k / 0.7 * (0.7 / a) ** k) - (0.7 / a) ** k - (2 / a) ** k
        return first + 3 * mp.log(mp.exp(-((0.5 / b) ** k)) - mp.exp(-((1.5 / b) ** k))) + mp.log(a) - 0.4 * a

    u = (0.2, -0.1, 0.3)
    orders = [
        [index.count(i) for i in range(3)]
        for n in range(4)
        for index in combinations_with_replacement(range(3), n)
    ]
    with mp.workdps(40):
        wanted = [float(mp.diff(loglik, u, order)) for order in orders]
    likelihood = Likelihood(positive(3), terms)
    for derivatives in (0, 2, 3):
        (found,) = likelihood.jets(np.array([u]), derivatives)
        assert found == pytest.approx(wanted[: len(found)], rel=1e-11, abs=1e-12)
