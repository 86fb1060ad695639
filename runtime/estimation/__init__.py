"""The search for a maximum, confidence intervals and goodness of fit."""
