"""Samples and censoring schemes."""

from entrofit.runtime.samples.sample import Sample
from entrofit.runtime.samples.schemes import (
    Adaptive,
    Arbitrary,
    Complete,
    FirstFailure,
    Hybrid,
    Progressive,
    Scheme,
    TypeI,
    TypeII,
)

__all__ = [
    "Adaptive",
    "Arbitrary",
    "Complete",
    "FirstFailure",
    "Hybrid",
    "Progressive",
    "Sample",
    "Scheme",
    "TypeI",
    "TypeII",
]
