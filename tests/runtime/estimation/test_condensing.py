"""Nodes stand for a large sample's costly rows only where the fit is still the sample's own."""

import numpy as np
import pytest
from scipy import stats

import entrofit as ef
from entrofit.runtime.estimation import condensing, maximum

SIZE = 45_000


@pytest.fixture
def verdicts(monkeypatch):
    """Whether the nodes were trusted, each time that they were tried."""
    found, original = [], maximum.nodes_suffice
    monkeypatch.setattr(maximum, "nodes_suffice", lambda *given: found.append(original(*given)) or found[-1])
    return found


def drawn(kind, shape):
    """A sample of gamma times, and SciPy's log-likelihood of it."""
    times, limits = np.random.default_rng(5).gamma(shape, 3, (2, SIZE))
    seen = times < limits if kind == "right" else times > limits
    recorded = np.where(seen, times, limits)
    if kind == "truncated":
        sample = ef.Sample(times[seen]).truncated(left=limits[seen])
    else:
        sample = getattr(ef.Sample, f"{kind}_censored")(recorded, failed=seen)

    def loglik(logs):
        law = stats.gamma(np.exp(logs[0]), scale=np.exp(logs[1]))
        tails = law.logcdf(limits) if kind == "left" else law.logsf(limits)
        return law.logpdf(times[seen]).sum() + (-tails[seen] if kind == "truncated" else tails[~seen]).sum()

    return sample, loglik


@pytest.mark.parametrize(
    ("kind", "shape", "is_trusted"),
    [("right", 2.5, True), ("left", 0.5, True), ("truncated", 30, True), ("right", 0.03, False)],
)
def test_the_fit_is_scipys_maximum(verdicts, kind, shape, is_trusted):
    sample, loglik = drawn(kind, shape)
    fit = ef.fit("gamma", sample)
    assert verdicts == [is_trusted]
    values = np.array([fit.params["shape"], fit.params["scale"]])
    assert fit.loglik == pytest.approx(loglik(np.log(values)), rel=1e-12)
    # Along axes of one standard deviation, the slope is 0 and the curvature is -1.
    for axis in np.linalg.cholesky(fit.cov / np.outer(values, values)).T:
        below, at, above = (loglik(np.log(values) + step * axis) for step in (-0.02, 0, 0.02))
        assert (above - below) / 0.04 == pytest.approx(0, abs=1e-5)
        assert (above - 2 * at + below) / 0.02**2 == pytest.approx(-1, abs=1e-4)


@pytest.mark.parametrize(("side", "stray"), [("right", 1e-300), ("left", 1e300)])
def test_a_stray_row_that_stretches_the_bins_hides_no_others(side, stray):
    times = np.random.default_rng(1).gamma(4e4, 1e-3, 24_000)
    limit = np.quantile(times, 0.7 if side == "right" else 0.3)
    seen = times < limit if side == "right" else times > limit
    censored, recorded = getattr(ef.Sample, f"{side}_censored"), np.where(seen, times, limit)
    fit = ef.fit("gamma", censored([*recorded, stray], failed=[*seen, False]))
    law = stats.gamma(fit.params["shape"], scale=fit.params["scale"])
    tail = law.logsf(limit) if side == "right" else law.logcdf(limit)
    assert fit.loglik == pytest.approx(law.logpdf(times[seen]).sum() + (~seen).sum() * tail, abs=1e-4)
    assert fit.params == pytest.approx(ef.fit("gamma", censored(recorded, failed=seen)).params, rel=1e-6)


def test_each_group_of_a_batch_has_its_own_fit(verdicts):
    samples = [drawn("right", shape)[0] for shape in (2.5, 0.03)] + [ef.Sample([1, 2, 4, 7])]
    fits = ef.fit_many("gamma", samples, workers=1)
    assert verdicts == [True, False]
    alone = [ef.fit("gamma", sample).params["shape"] for sample in samples]
    assert fits.params["shape"] == pytest.approx(alone, rel=1e-10)


def two_lognormals(early, late):
    """Two parts so far apart that each is fitted alone, and the log-likelihood of that fit."""
    size, logs = len(early) + len(late), (np.log(early), np.log(late))
    parts = (stats.norm.logpdf(y, y.mean(), y.std()) - y + np.log(len(y) / size) for y in logs)
    return logs[0].mean(), sum(part.sum() for part in parts)


@pytest.mark.parametrize(("rare", "order"), [(12_000, "alternating"), (15, "random"), (15, "falling")])
def test_a_large_mixture_does_not_depend_on_the_order_of_its_rows(rare, order):
    rng = np.random.default_rng(rare)
    early, late = rng.lognormal(-3, 0.2, rare), rng.lognormal(3, 0.4, 24_000 - rare)
    times = np.append(late, early)
    times = {"alternating": times.reshape(2, -1).T.ravel(), "random": rng.permutation(times)}.get(
        order, times
    )
    fit = ef.fit("mixture(lognormal, lognormal)", times)
    assert (fit.params["part1.mu"], fit.loglik) == pytest.approx(two_lognormals(early, late), abs=1e-6)


def test_even_a_chance_peak_does_not_depend_on_order_or_on_counts():
    rng = np.random.default_rng(0)
    times, counts = rng.lognormal(2, 0.4, 300), rng.integers(1, 4, 300)
    samples = ef.Sample(times, counts), ef.Sample(rng.permutation(np.repeat(times, counts)))
    first, second = (ef.fit("mixture(lognormal, lognormal)", sample) for sample in samples)
    assert first.params == second.params


def test_bins_that_mislead_a_mixture_are_not_trusted(monkeypatch):
    monkeypatch.setattr(condensing, "_grouped", lambda rows, _: rows[:, :2000].copy())
    rng = np.random.default_rng(0)
    early, late = rng.lognormal(-3, 0.2, 10_000), rng.lognormal(3, 0.4, 11_000)
    fit = ef.fit("mixture(lognormal, lognormal)", np.append(late, early))
    assert (fit.params["part1.mu"], fit.loglik) == pytest.approx(two_lognormals(early, late), abs=1e-6)
