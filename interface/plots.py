"""Matplotlib plots. Each draws on `ax`, or on a new figure, and returns the axes."""

from entrofit.display.fit_plots import density, hazard, probability, survival
from entrofit.display.likelihood_plots import likelihood
from entrofit.display.posterior_plots import autocorrelation, posterior, trace

__all__ = [
    "autocorrelation",
    "density",
    "hazard",
    "likelihood",
    "posterior",
    "probability",
    "survival",
    "trace",
]
