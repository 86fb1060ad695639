"""Records of how a sample was censored. `Sample.scheme` is one of these, and compares by value.

>>> import entrofit as ef
>>> ef.Sample.type2([5, 8], n=6).scheme == TypeII(failures=2)
True
"""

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
from entrofit.stored import public

__all__ = [
    "Adaptive",
    "Arbitrary",
    "Complete",
    "FirstFailure",
    "Hybrid",
    "Progressive",
    "Scheme",
    "TypeI",
    "TypeII",
]

for _name in __all__:
    public(globals()[_name], __name__)
