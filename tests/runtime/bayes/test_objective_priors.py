import mpmath as mp
import numpy as np
import pytest

import entrofit as ef
from entrofit.parsing.priors import read_prior
from entrofit.runtime.models.parameters import parameters_of
from entrofit.runtime.models.plain import sample_likelihood

MODEL = "generalized_half_normal"
KEVLAR, COVID = (ef.read_sample(f"examples/{name}.csv") for name in ("kevlar", "covid_iran"))


@pytest.mark.parametrize(
    ("sample", "prior", "expected"),
    [
        (KEVLAR, "matching", (1.0170, 0.807, 1.226)),
        (KEVLAR, "mdi", (0.9963, 0.782, 1.209)),
        (COVID, ef.priors.in_coordinates("exp(-abs(H))", H="shannon", W="1/alpha"), (6.1708, 5.872, 6.493)),
    ],
)
def test_the_named_priors_match_a_fine_grid(sample, prior, expected):
    estimate = ef.posterior(MODEL, sample, prior).estimate("shannon", interval="hpd")
    assert estimate.value == pytest.approx(expected[0], abs=1e-4)
    assert (estimate.lower, estimate.upper) == pytest.approx(expected[1:], abs=5e-3)


@pytest.mark.parametrize(
    "times",
    [
        [0.18, 0.365, 0.0997, 0.053, 1.17e-05, 0.00333, 3.98, 0.721, 0.193, 0.00218],
        [0.00346, 0.00387, 0.226, 0.136, 2.32, 0.0962, 0.183, 0.0374, 1.22, 0.0186],
        [4.5, 3.19, 3.5, 10.4, 5.2, 0.00041, 0.0366, 2.44, 0.636, 0.00022],
        [1.68, 1.34, 1.75, 1.73, 1.43, 1.16, 1.41, 1.14, 1.07, 1.73],
    ],
)
def test_a_peak_beside_the_kink_of_the_mdi_prior_is_found(times):
    w, h = np.geomspace(0.02, 60, 401)[:, None], np.linspace(-15, 15, 6001)
    log_theta = h - np.log(np.pi / 2 * np.e * w**2) / 2 + (1 - w) * float(mp.digamma(0.5) + mp.log(2)) / 2
    z = [np.minimum((np.log(x) - log_theta) / w, 50) for x in times]
    marginal = (w * np.exp(sum(zi - np.exp(2 * zi) / 2 - np.log(w) for zi in z) - abs(h))).sum(axis=0)
    estimate = ef.posterior(MODEL, times, "mdi").estimate("shannon", interval="hpd")
    assert estimate.value == pytest.approx(np.average(h, weights=marginal), abs=1e-3 * estimate.stderr)
    shares = np.interp([estimate.lower, estimate.upper], h + 0.0025, marginal.cumsum() / marginal.sum())
    assert shares[1] - shares[0] == pytest.approx(0.95, abs=1e-3)


def test_the_matching_prior_on_a_large_entropy_has_its_narrow_ridge_resolved():
    """At H = 6 the ridge along W = 1 is 2e-4 wide, so the independent grid is graded towards it."""
    grades, h = np.linspace(-11.9, 13, 3001)[:, None], np.linspace(4.8, 9, 2101)
    w = 1 + 1e-5 * np.sinh(grades)
    log_theta = (
        h - np.log(np.pi / 2 * np.e) / 2 - np.log(w) + (1 - w) * float(mp.digamma(0.5) + mp.log(2)) / 2
    )
    z = [(np.log(x) - log_theta) / w for x in COVID.lower]
    height = sum(zi - np.exp(2 * zi) / 2 - np.log(w) for zi in z)
    e = np.exp(8 / (np.pi**2 - 4) * (h + (np.pi**2 + 4) * (w - 1) / 8 - np.log(w)))
    prior = np.sqrt((np.pi**2 / 4 - 1 + 2 * (1 - 1 / w) ** 2) / ((w - 1) ** 2 + e**-2))
    marginal = (np.exp(height) * prior * np.cosh(grades)).sum(axis=0)
    estimate = ef.posterior(MODEL, COVID, "matching(0)").estimate("shannon", interval="hpd")
    assert estimate.value == pytest.approx(np.average(h, weights=marginal), abs=1e-6)
    inside = (estimate.lower < h) & (h < estimate.upper)
    assert marginal[inside].sum() / marginal.sum() == pytest.approx(0.95, abs=1e-3)
    assert np.interp(estimate.lower, h, marginal) == pytest.approx(
        np.interp(estimate.upper, h, marginal), rel=0.02
    )


@pytest.mark.parametrize(("alpha", "theta"), [(0.7, 1.2), (1.0, 0.5), (2.5, 3.0)])
def test_the_matching_prior_solves_the_matching_equation(alpha, theta):
    """The divergence of prior * I^-1 grad H / sqrt(grad H' I^-1 grad H) is zero (Peers 1965)."""
    model, step = ef.model(MODEL), 1e-4
    likelihood = sample_likelihood(model.core, parameters_of(model.core), KEVLAR)
    prior = read_prior(likelihood, "matching(0.3)")

    def flux(point):
        law = model.at(alpha=point[0], theta=point[1])
        gradient = np.array(
            [float(mp.digamma(0.5) + mp.log(2)) / (-2 * point[0] ** 2) - 1 / point[0], 1 / point[1]]
        )
        direction = np.linalg.solve(law.expected_information(), gradient)
        laws = likelihood.laws(likelihood.parameters.working(np.log(point)[None], likelihood.units))
        return np.exp(prior.log_density(laws)[0]) / point.prod() * direction / np.sqrt(gradient @ direction)

    point = np.array([alpha, theta])
    terms = [(flux(point + h)[i] - flux(point - h)[i]) / (2 * step) for i, h in enumerate(step * np.eye(2))]
    assert abs(sum(terms)) < 1e-5 * max(map(abs, terms))


@pytest.mark.parametrize("fixed", [None, {"shape": 1.5}])
def test_closed_coordinates_give_the_prior_of_the_same_targets(fixed):
    """`renyi(1)` is Shannon's entropy, and a prior takes it as it does any target."""
    closed, general = (
        ef.posterior(
            "gamma", COVID, f"exp(-H^2/50) in (H = {entropy}{'' if fixed else ', K = shape'})", fixed=fixed
        )
        for entropy in ("shannon", "renyi(1)")
    )
    assert closed.estimate().value == pytest.approx(general.estimate().value, abs=1e-9)


def test_jeffreys_prior_where_a_change_of_units_involves_the_shape():
    derived, known = (
        ef.posterior("inverse_weibull", COVID, p).estimate() for p in ("jeffreys", "1/(beta*lam)")
    )
    assert (derived.value, derived.stderr) == pytest.approx((known.value, known.stderr), abs=1e-7)


def test_jeffreys_and_reference_priors_match_their_known_forms():
    pairs = {
        "jeffreys": "1/scale",
        "reference(shape)": "1/(shape*scale)",
        "reference(scale)": "1/(shape*scale)",
    }
    for derived, formula in pairs.items():
        for method in ("quadrature", "lindley"):
            found, known = (
                ef.posterior("weibull", COVID, prior, method).estimate().value for prior in (derived, formula)
            )
            assert found == pytest.approx(known, abs=1e-7)


@pytest.mark.parametrize(
    ("model", "prior", "message"),
    [
        ("gamma", "reference(survival(100))", "does not factorise"),
        ("exponential", "reference(shannon)", "two free parameters"),
        (MODEL, "1 in (A = alpha, B = 2*alpha)", "do not determine"),
    ],
)
def test_a_prior_that_does_not_exist_is_refused(model, prior, message):
    with pytest.raises(ef.EntrofitError, match=message):
        ef.posterior(model, COVID, prior)


@pytest.mark.parametrize("density", ["exp(-H)", "sqrt(pi**2/4 - 1 + 2*(1 - 1/W)**2) / abs(2 - 2*W)"])
@pytest.mark.parametrize("method", ["quadrature", "lindley", "mcmc"])
@pytest.mark.parametrize("sample", [KEVLAR, COVID], ids=["kevlar", "covid"])
def test_the_unmodified_mdi_prior_and_the_printed_matching_prior_are_improper(density, method, sample):
    with pytest.raises(ef.ImproperPosteriorError, match="improper"):
        ef.posterior(MODEL, sample, ef.priors.in_coordinates(density, H="shannon", W="1/alpha"), method)
