"""Draws censored samples from a distribution. `seed` is a whole number or a NumPy `Generator`.

>>> import entrofit as ef
>>> progressive(ef.model("weibull").at(shape=2, scale=1), "5, 0*13, 10", seed=1)
<Sample of 30 units (progressive): 15 failed, 15 right censored>
"""

from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.families.distribution import Distribution
from entrofit.runtime.samples import Sample
from entrofit.runtime.seeds import Seed, generator
from entrofit.runtime.simulation.law import Law
from entrofit.runtime.simulation.removals import removals
from entrofit.runtime.simulation.schemes import Removed, experiment

__all__ = [
    "adaptive",
    "complete",
    "first_failure",
    "hybrid",
    "progressive",
    "random",
    "removals",
    "type1",
    "type2",
]


def complete(distribution: Distribution, n: int, *, seed: Seed = None) -> Sample:
    """n lifetimes."""
    return _draw(distribution, seed, "complete", n=n)


def type1(distribution: Distribution, n: int, limit: float, *, seed: Seed = None) -> Sample:
    """A test of n units that stops at the time `limit`."""
    return _draw(distribution, seed, "type1", n=n, limit=limit)


def type2(distribution: Distribution, n: int, m: int, *, seed: Seed = None) -> Sample:
    """A test of n units that stops at the m-th failure."""
    return _draw(distribution, seed, "type2", n=n, m=m)


def hybrid(
    distribution: Distribution, n: int, m: int, limit: float, stop: str = "first", *, seed: Seed = None
) -> Sample:
    """A test that stops at the m-th failure or at the time `limit`, whichever is "first" or "last"."""
    return _draw(distribution, seed, "hybrid", n=n, m=m, limit=limit, stop=stop)


def random(distribution: Distribution, n: int, censored: float, *, seed: Seed = None) -> Sample:
    """Independent right censoring with proportional hazards. `censored` is the expected share."""
    return _draw(distribution, seed, "random", n=n, censored=censored)


def progressive(
    distribution: Distribution,
    removed: Removed,
    n: int | None = None,
    m: int | None = None,
    *,
    seed: Seed = None,
) -> Sample:
    """Progressive Type-II censoring. `removals` says what `removed` may be."""
    return _draw(distribution, seed, "progressive", removed=removed, n=n, m=m)


def adaptive(
    distribution: Distribution,
    removed: Removed,
    threshold: float,
    n: int | None = None,
    m: int | None = None,
    *,
    seed: Seed = None,
) -> Sample:
    """Adaptive progressive hybrid censoring: removals planned after `threshold` wait for the last failure."""
    return _draw(distribution, seed, "adaptive", removed=removed, threshold=threshold, n=n, m=m)


def first_failure(
    distribution: Distribution,
    removed: Removed,
    group_size: int,
    n: int | None = None,
    m: int | None = None,
    *,
    seed: Seed = None,
) -> Sample:
    """Progressive first-failure censoring. `removed` and n count groups."""
    return _draw(distribution, seed, "first_failure", removed=removed, group_size=group_size, n=n, m=m)


def _draw(distribution: object, seed: Seed, scheme: str, **settings: object) -> Sample:
    if not isinstance(distribution, Distribution):
        raise EntrofitError(
            'A sampler takes a distribution, such as ef.model("weibull").at(shape=2, scale=1).'
        )
    law, test = Law(distribution._members), experiment(scheme, settings)
    lower, upper, _ = test.design.draw(law, generator(seed), 1)
    return test.sample(law, lower[0], upper[0])
