import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import entrofit as ef
from entrofit import plots

LIVES = 100 * np.random.default_rng(1).weibull(1.8, 60)
SAMPLES = {
    "complete": ef.Sample(LIVES),
    "right": ef.Sample.right_censored(LIVES.clip(max=120), failed=LIVES < 120),
    "left": ef.Sample.left_censored(LIVES.clip(min=40), censored=LIVES < 40),
    "intervals": ef.Sample.intervals(LIVES // 30 * 30, LIVES // 30 * 30 + 30),
    "entry": ef.Sample(LIVES).truncated(left=LIVES / 4),
}


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture(scope="module")
def fit():
    return ef.fit("weibull", LIVES)


def line(ax, label):
    return next(drawn for drawn in ax.lines if drawn.get_label().startswith(label)).get_xydata().T


@pytest.mark.parametrize("kind", SAMPLES)
def test_every_plot_of_a_fit_draws_on_the_axes_given(kind):
    fit, figure = ef.fit("weibull", SAMPLES[kind]), Figure()
    drawers = (plots.survival, plots.probability, plots.density, plots.hazard, plots.likelihood)
    for draw, ax in zip(drawers, figure.subplots(5), strict=True):
        assert draw(fit, ax=ax) is ax
        assert ax.has_data()


def test_the_survival_curve_and_its_band(fit, ax):
    times, heights = line(plots.survival(fit, level=0.8, ax=ax), "weibull")
    assert heights == pytest.approx(stats.weibull_min.sf(times, fit.params["shape"], 0, fit.params["scale"]))
    outline, estimate = (
        ax.collections[0].get_paths()[0].vertices,
        fit.estimate(f"survival({times[90]})", level=0.8),
    )
    assert sorted(outline[outline[:, 0] == times[90], 1]) == pytest.approx([estimate.lower, estimate.upper])


def test_a_truncated_sample_meets_the_fit_at_its_window(ax):
    fit = ef.fit("weibull", ef.Sample(LIVES[LIVES > 50]).truncated(left=50))
    assert line(plots.survival(fit, ax=ax), "Kaplan-Meier")[:, 0] == pytest.approx(
        [50, fit.distribution.sf(50)]
    )


def test_a_cured_share_is_no_truncation_and_a_small_drop_fills_the_axes(ax):
    sample = ef.Sample.type1([1, 2, 4, 5, 7, 11], 40, 200)
    plots.survival(ef.fit("cure(weibull)", sample), ax=ax)
    (steps,) = (line for line in ax.lines if line.get_label() == "Kaplan-Meier")
    assert steps.get_ydata()[-1] == pytest.approx(0.97)
    assert 0.9 < ax.get_ylim()[0] < 0.97


def test_probability_paper(fit, ax):
    times, heights = line(plots.probability(fit, ax=ax), "sample")
    assert (times == np.sort(LIVES)).all()
    assert fit.distribution.cdf(heights) == pytest.approx((np.arange(60) + 0.5) / 60)
    percents = [float(label.get_text()) for label in ax.get_yticklabels()]
    assert 100 * fit.distribution.cdf(ax.get_yticks()) == pytest.approx(percents)


def test_the_histogram_has_only_the_mass_that_failed(ax):
    plots.density(ef.fit("weibull", SAMPLES["right"]), ax=ax)
    assert sum(bar.get_width() * bar.get_height() for bar in ax.patches) == pytest.approx(
        np.mean(LIVES < 120)
    )


def test_a_contour_is_where_the_likelihood_ratio_test_rejects(fit, ax):
    outline = plots.likelihood(fit, ["scale", "shape"], ax=ax).collections[1].get_paths()[2].vertices
    heights = [stats.weibull_min.logpdf(LIVES, shape, 0, scale).sum() for scale, shape in outline[::9]]
    assert 2 * (fit.loglik - np.array(heights)) == pytest.approx(stats.chi2.ppf(0.95, 2), abs=0.02)


def test_one_parameters_curve_gives_its_profile_interval(fit, ax):
    shapes, heights = plots.likelihood(fit, "shape", ax=ax).lines[0].get_xydata().T
    estimate = fit.estimate("shape", "profile")
    assert np.interp([estimate.lower, estimate.upper], shapes, heights) == pytest.approx(-1.9207, abs=2e-3)


@pytest.mark.parametrize("method", ["quadrature", "conjugate", "lindley"])
def test_the_posterior_density_and_its_marks(method, ax):
    plots.posterior(ef.posterior("exponential", [1, 2, 5], "gamma(2, 2)", method), "rate", ax=ax)
    rates, heights = ax.lines[0].get_xydata().T
    assert heights == pytest.approx(stats.gamma.pdf(rates, 5, scale=1 / 10), abs=0.02)
    # Lindley's mean is mle * (1 + (a - b * mle) / n).
    marks = [line(ax, label)[0, 0] for label in ("Bayes", "ML", "Lindley")]
    assert marks == pytest.approx([5 / 10, 3 / 8, 3 / 8 * (1 + (2 - 2 * 3 / 8) / 3)])


def test_chains(fit):
    posterior, (first, second) = fit.posterior("gamma(0, 0)", "mcmc"), Figure().subplots(2)
    draws = posterior.draws("shape")[1]
    assert (plots.trace(posterior, "shape", ax=first).lines[1].get_ydata() == draws).all()
    lagged = plots.autocorrelation(posterior, "shape", ax=second).lines[1].get_ydata()
    assert lagged[:2] == pytest.approx([1, np.corrcoef(draws[1:], draws[:-1])[0, 1]], abs=0.01)


def test_what_cannot_be_drawn_is_refused(fit, ax):
    late = ef.fit("exponential", ef.Sample([2, 6, 7]).truncated(left=[0, 4, 5]))
    assert plots.survival(late, data=False, ax=ax) is ax
    for draw, arguments, cure in [
        (plots.survival, [late], "data=False"),
        (plots.hazard, [LIVES], "takes a Fit"),
        (plots.trace, [fit.posterior("gamma(0, 0)")], "mcmc"),
        (plots.likelihood, [fit, ["shap"]], "Did you mean 'shape'"),
        (plots.probability, [ef.fit("exponential", [3])], "two times"),
    ]:
        with pytest.raises(ef.EntrofitError, match=cure):
            draw(*arguments, ax=ax)
