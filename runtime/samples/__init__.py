"""Samples and censoring schemes."""
