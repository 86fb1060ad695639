"""Each censoring scheme by name: its settings, the design that draws it, and the sample that it gives."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from entrofit.runtime.arrays import Flags, Floats
from entrofit.runtime.errors import EntrofitError, unknown
from entrofit.runtime.samples import Sample
from entrofit.runtime.simulation import designs
from entrofit.runtime.simulation.law import Law
from entrofit.runtime.simulation.removals import MAX_UNITS, removals, shorthand
from entrofit.runtime.spelling import number, whole_number

Removed = str | Iterable[int]


@dataclass(frozen=True)
class Experiment:
    design: designs.Design
    n: int
    m: int | None
    """The number of failures, where the scheme sets it."""
    settings: str
    build: Callable[[Floats], Sample] | None
    """The sample with these failure times. None if they do not determine it."""
    limit: float = np.inf

    def sample(self, law: Law, lower: Floats, upper: Floats) -> Sample:
        """From one line of a block."""
        times: Floats = law.from_line(lower)
        failed: Flags = lower == upper
        if self.build is None:
            return Sample.right_censored(times, failed=failed)
        return self.build(np.minimum(times[failed], self.limit))


def _units(n: object) -> int:
    return whole_number(n, "n", 1, MAX_UNITS)


def _complete(n: int) -> Experiment:
    return Experiment(designs.Unordered(n := _units(n)), n, n, "", Sample)


def _type1(n: int, limit: float) -> Experiment:
    n, limit = _units(n), number(limit, "limit")
    return Experiment(
        designs.Unordered(n, limit),
        n,
        None,
        f"limit {limit:g}",
        partial(Sample.type1, limit=limit, n=n),
        limit,
    )


def _type2(n: int, m: int) -> Experiment:
    plan = removals("last", n, m)
    return Experiment(
        designs.Removals(plan), n := _units(n), len(plan), f"m {len(plan)}", partial(Sample.type2, n=n)
    )


def _hybrid(n: int, m: int, limit: float, stop: str = "first") -> Experiment:
    n, limit = _units(n), number(limit, "limit")
    m = whole_number(m, "m", 1, n)
    if stop not in ("first", "last"):
        raise EntrofitError(unknown("stop", stop, ("first", "last")))
    build = partial(Sample.hybrid, n=n, failures=m, limit=limit, stop=stop)
    return Experiment(
        designs.Hybrid(n, m, limit, stop == "last"),
        n,
        m,
        f"{stop} of m {m} and limit {limit:g}",
        build,
        limit if stop == "first" else np.inf,
    )


def _random(n: int, censored: float) -> Experiment:
    n, share = _units(n), number(censored, "censored", "unit")
    return Experiment(designs.RandomCensoring(n, share), n, None, f"{100 * share:g}% censored", None)


def _progressive(removed: Removed, n: int | None = None, m: int | None = None) -> Experiment:
    plan = removals(removed, n, m)
    return _planned(designs.Removals(plan), "", partial(Sample.progressive, removed=plan))


def _adaptive(removed: Removed, threshold: float, n: int | None = None, m: int | None = None) -> Experiment:
    plan, threshold = removals(removed, n, m), number(threshold, "threshold")
    build = partial(Sample.adaptive, planned=plan, threshold=threshold)
    return _planned(designs.Removals(plan, threshold), f", threshold {threshold:g}", build)


def _first_failure(
    removed: Removed, group_size: int, n: int | None = None, m: int | None = None
) -> Experiment:
    plan, size = removals(removed, n, m), whole_number(group_size, "group_size", 1, MAX_UNITS)
    build = partial(Sample.first_failure, removed=plan, group_size=size)
    return _planned(designs.Removals(plan, group=size), f", groups of {size}", build)


def _planned(design: designs.Removals, more: str, build: Callable[[Floats], Sample]) -> Experiment:
    plan = design.planned
    return Experiment(design, len(plan) + sum(plan), len(plan), f"({shorthand(plan)}){more}", build)


SCHEMES: dict[str, Callable[..., Experiment]] = {
    "complete": _complete,
    "type1": _type1,
    "type2": _type2,
    "hybrid": _hybrid,
    "random": _random,
    "progressive": _progressive,
    "adaptive": _adaptive,
    "first_failure": _first_failure,
}


def experiment(scheme: object, settings: Mapping[str, Any]) -> Experiment:
    if not isinstance(scheme, str) or scheme not in SCHEMES:
        raise EntrofitError(unknown("scheme", scheme, SCHEMES))
    known = inspect.signature(SCHEMES[scheme]).parameters
    for key in settings:
        if key not in known:
            raise EntrofitError(unknown(f"key for the scheme {scheme}", key, ["scheme", *known]))
    if missing := [key for key, p in known.items() if p.default is p.empty and key not in settings]:
        raise EntrofitError(f"The scheme {scheme} also needs {' and '.join(missing)}.")
    return SCHEMES[scheme](**settings)
