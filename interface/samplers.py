"""Draws censored samples from a distribution.

>>> import entrofit as ef
>>> progressive(ef.model("weibull").at(shape=2, scale=1), "5, 0*13, 10", seed=1)
<Sample of 30 units (progressive): 15 failed, 15 right censored>
"""

from collections.abc import Iterable

import numpy as np

from entrofit.distributions import Distribution
from entrofit.parsing.removals import removals
from entrofit.parsing.schemes import read_experiment
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.execution.policy import machine_code
from entrofit.runtime.families.sampling import Sampler
from entrofit.runtime.models.causes import draw_causes
from entrofit.runtime.samples.rows import Rows
from entrofit.runtime.seeds import Seed, generator
from entrofit.samples.drawn import drawn_sample
from entrofit.samples.sample import Sample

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
    """Draw a sample in which every unit fails.

    Parameters
    ----------
    distribution : Distribution
        The law of the lifetimes.
    n : int
        The number of units on test.
    seed : int or numpy.random.Generator, optional
        A seed, or a generator to draw from.

    Returns
    -------
    Sample
        The lifetimes, in no order.
    """
    return _draw(distribution, seed, "complete", n=n)


def type1(distribution: Distribution, n: int, limit: float, *, seed: Seed = None) -> Sample:
    """Draw a test that stops at a set time.

    Parameters
    ----------
    distribution : Distribution
        The law of the lifetimes.
    n : int
        The number of units on test.
    limit : float
        The time at which the test stops.
    seed : int or numpy.random.Generator, optional
        A seed, or a generator to draw from.

    Returns
    -------
    Sample
        It may have no failures.
    """
    return _draw(distribution, seed, "type1", n=n, limit=limit)


def type2(distribution: Distribution, n: int, m: int, *, seed: Seed = None) -> Sample:
    """Draw a test that stops after a set number of failures.

    Parameters
    ----------
    distribution : Distribution
        The law of the lifetimes.
    n : int
        The number of units on test.
    m : int
        The failure at which the test stops.
    seed : int or numpy.random.Generator, optional
        A seed, or a generator to draw from.

    Returns
    -------
    Sample
        The first m failures, and the survivors.
    """
    return _draw(distribution, seed, "type2", n=n, m=m)


def hybrid(
    distribution: Distribution, n: int, m: int, limit: float, stop: str = "first", *, seed: Seed = None
) -> Sample:
    """Draw a test that stops after a number of failures or at a set time.

    Parameters
    ----------
    distribution : Distribution
        The law of the lifetimes.
    n : int
        The number of units on test.
    m : int
        The failure that could stop the test.
    limit : float
        The time that could stop it.
    stop : {"first", "last"}
        Whether it stops at the first of the two, or at the last.
    seed : int or numpy.random.Generator, optional
        A seed, or a generator to draw from.

    Returns
    -------
    Sample
        The failures until then, and the survivors.
    """
    return _draw(distribution, seed, "hybrid", n=n, m=m, limit=limit, stop=stop)


def random(distribution: Distribution, n: int, censored: float, *, seed: Seed = None) -> Sample:
    """Draw a sample under independent right censoring, with proportional hazards.

    Parameters
    ----------
    distribution : Distribution
        The law of the lifetimes.
    n : int
        The number of units on test.
    censored : float
        The expected share of censored units. Where some units never fail, it is the share among the others.
    seed : int or numpy.random.Generator, optional
        A seed, or a generator to draw from.

    Returns
    -------
    Sample
        Its scheme is arbitrary, as an experimenter would record it.
    """
    return _draw(distribution, seed, "random", n=n, censored=censored)


def progressive(
    distribution: Distribution,
    removed: str | Iterable[int],
    n: int | None = None,
    m: int | None = None,
    *,
    seed: Seed = None,
) -> Sample:
    """Draw a test under progressive Type-II censoring.

    Parameters
    ----------
    distribution : Distribution
        The law of the lifetimes.
    removed : str or sequence of int
        The survivors removed at each failure, in any form that `removals` takes.
    n, m : int, optional
        The numbers of units and of failures, which a pattern of removals needs.
    seed : int or numpy.random.Generator, optional
        A seed, or a generator to draw from.

    Returns
    -------
    Sample
        The failures, each with its removals.
    """
    return _draw(distribution, seed, "progressive", removed=removed, n=n, m=m)


def adaptive(
    distribution: Distribution,
    removed: str | Iterable[int],
    threshold: float,
    n: int | None = None,
    m: int | None = None,
    *,
    seed: Seed = None,
) -> Sample:
    """Draw a test under adaptive Type-II progressive hybrid censoring.

    Parameters
    ----------
    distribution : Distribution
        The law of the lifetimes.
    removed : str or sequence of int
        The survivors removed at each failure, in any form that `removals` takes.
    threshold : float
        Removals planned from this time on wait for the last failure.
    n, m : int, optional
        The numbers of units and of failures, which a pattern of removals needs.
    seed : int or numpy.random.Generator, optional
        A seed, or a generator to draw from.

    Returns
    -------
    Sample
        The failures, each with the removals that were made.
    """
    return _draw(distribution, seed, "adaptive", removed=removed, threshold=threshold, n=n, m=m)


def first_failure(
    distribution: Distribution,
    removed: str | Iterable[int],
    group_size: int,
    n: int | None = None,
    m: int | None = None,
    *,
    seed: Seed = None,
) -> Sample:
    """Draw a test of groups under progressive first-failure censoring.

    Parameters
    ----------
    distribution : Distribution
        The law of the lifetimes.
    removed : str or sequence of int
        The further groups removed at each failure, in any form that `removals` takes.
    group_size : int
        The number of units in a group.
    n, m : int, optional
        The numbers of groups and of failures, which a pattern of removals needs.
    seed : int or numpy.random.Generator, optional
        A seed, or a generator to draw from.

    Returns
    -------
    Sample
        Each group's first failure, and the units that left with it.
    """
    return _draw(distribution, seed, "first_failure", removed=removed, group_size=group_size, n=n, m=m)


@machine_code
@np.errstate(all="ignore")
def _draw(distribution: object, seed: Seed, scheme: str, **settings: object) -> Sample:
    if not isinstance(distribution, Distribution):
        raise EntrofitError(
            'A sampler takes a distribution, such as ef.model("weibull").at(shape=2, scale=1).'
        )
    experiment, _ = read_experiment(scheme, settings)
    block = experiment.draw(Sampler(distribution.core), rng := generator(seed), 1)
    causes = draw_causes(distribution.core, block, rng)
    return drawn_sample(
        experiment,
        distribution.core,
        Rows(*(column[0] for column in block)),
        None if causes is None else causes[0],
    )
