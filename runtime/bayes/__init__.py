"""Priors, losses and posteriors."""
