"""Censoring schemes. Each is one class in one file, and `scheme.py` says what it gives."""

from entrofit.runtime.samples.schemes.adaptive import Adaptive
from entrofit.runtime.samples.schemes.complete import Complete
from entrofit.runtime.samples.schemes.first_failure import FirstFailure
from entrofit.runtime.samples.schemes.hybrid import Hybrid
from entrofit.runtime.samples.schemes.progressive import Progressive
from entrofit.runtime.samples.schemes.random import Random
from entrofit.runtime.samples.schemes.scheme import (
    MAX_UNITS,
    Arbitrary,
    Experiment,
    FixedRuleScheme,
    PlannedScheme,
    Scheme,
)
from entrofit.runtime.samples.schemes.type1 import TypeI
from entrofit.runtime.samples.schemes.type2 import TypeII

__all__ = ["MAX_UNITS", "SCHEMES", "Arbitrary", "Experiment", "FixedRuleScheme", "PlannedScheme", "Scheme"]
__all__ += ["Adaptive", "Complete", "FirstFailure", "Hybrid", "Progressive", "Random", "TypeI", "TypeII"]

SCHEMES: dict[str, type[PlannedScheme]] = {
    kind.name: kind for kind in (Complete, TypeI, TypeII, Hybrid, Random, Progressive, Adaptive, FirstFailure)
}
