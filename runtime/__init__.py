"""Estimation on generated kernels. Nothing here knows a family's name or formula."""
