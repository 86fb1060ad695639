"""Matplotlib plots. Each draws on `ax`, or on a new figure, and returns the axes."""

from entrofit.display.fit_plots import density, hazard, probability, survival
from entrofit.display.likelihood_plots import likelihood
from entrofit.display.posterior_plots import autocorrelation, posterior, trace
from entrofit.display.regression_plots import life_stress, residuals

__all__ = [
    "autocorrelation",
    "density",
    "hazard",
    "life_stress",
    "likelihood",
    "posterior",
    "probability",
    "residuals",
    "survival",
    "trace",
]
