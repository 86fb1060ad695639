"""Entropy estimates for censored lifetime data."""
