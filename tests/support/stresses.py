"""Seeded samples with covariates, and Newton's method on a likelihood that a test writes itself."""

from pathlib import Path

import numpy as np
from scipy.optimize import minimize

MOTORS = Path(__file__).parents[2] / "examples" / "motors.csv"
ARRHENIUS = "arrhenius(celsius)"


def frame(n=120, seed=0):
    """Right-censored Weibull lives, which depend on x and on the lot."""
    rng = np.random.default_rng(seed)
    x, lot = rng.normal(size=n), np.resize(["B", "A", "C"], n)
    lives = 50 * np.exp(0.5 * x + 0.4 * (lot == "B")) * rng.weibull(1.7, n)
    limits = rng.exponential(200, n)
    return {"time": np.minimum(lives, limits), "failed": 1 * (lives <= limits), "x": x, "lot": lot}


def gradient(function, b, step=1e-5):
    return np.array(
        [(function(b + move) - function(b - move)) / (2 * step) for move in step * np.eye(len(b))]
    )


def peak(loglik, start):
    """The maximum, its height and its covariance."""
    b = minimize(lambda b: -loglik(b), start, method="Nelder-Mead", options={"maxfev": 400}).x
    b = minimize(lambda b: -loglik(b), b, jac=lambda b: -gradient(loglik, b), method="BFGS").x
    for _ in range(2):
        covariance = np.linalg.inv(-gradient(lambda c: gradient(loglik, c, 1e-4), b, 1e-4))
        b = b + covariance @ gradient(loglik, b)
    return b, loglik(b), covariance


def censored(law, data):
    return np.where(data["failed"], law.logpdf(data["time"]), law.logsf(data["time"])).sum()
