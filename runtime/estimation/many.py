"""Maximum likelihood for many samples at once, as columns."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.compiled import groups as compiled
from entrofit.runtime.compiled.rows import OUTSIDE, count_kinds
from entrofit.runtime.errors import EntrofitError
from entrofit.runtime.estimation.delta import delta_interval, standard_error
from entrofit.runtime.estimation.fit import Fit, out_of_range
from entrofit.runtime.estimation.likelihood import Likelihood, can_standardise
from entrofit.runtime.estimation.objectives import Rows
from entrofit.runtime.families.members import Members
from entrofit.runtime.families.model import Model
from entrofit.runtime.families.targets import Target
from entrofit.runtime.samples import Sample

_CHUNK_ROWS = 100_000  # between two chances for Ctrl-C, and the least worth a thread


@dataclass(frozen=True)
class Groups:
    """The rows of group i run from offsets[i] to offsets[i + 1]. A group with bad data has none."""

    names: Sequence[Any]
    rows: Rows
    offsets: Ints
    units: Ints
    failures: Ints
    sample: Callable[[int], Sample]
    """Group i as a sample, or the error that says why it is not one."""


def fit_columns(
    model: Model,
    groups: Groups,
    fixed: Mapping[str, float] | None,
    targets: Sequence[Target],
    level: float,
    workers: int,
) -> dict[str, Any]:
    fixed = {} if fixed is None else model._checked(fixed)
    held = model._unconstrained(fixed)
    tables, summaries = _fit_all(model, groups, held, workers)
    count, (loglik, origin, log_unit) = len(model.parameters), summaries.T
    problems: list[str | None] = [None] * len(loglik)
    columns: dict[str, Any] = {"group": list(groups.names), "n": groups.units, "failures": groups.failures}
    for i in np.flatnonzero(np.isnan(loglik)).tolist():
        problems[i] = _reason(model, groups, i, fixed)
    for j, name in enumerate(model.parameters):
        lost = out_of_range(tables[:, 1, j]) & (model.domains[name] != "real")
        _note(problems, lost, f"{name} is past the range of floating point; change the unit of time")
        columns[f"param_{name}"], columns[f"stderr_{name}"] = np.where(lost, np.nan, tables[:, 1:3, j].T)
    for name, value in fixed.items():
        columns[f"param_{name}"] = np.where(np.isnan(loglik), np.nan, value)
    free = count - len(held)
    columns |= {
        "loglik": loglik,
        "aic": 2 * free - 2 * loglik,
        "bic": free * np.log(np.maximum(groups.units, 1)) - 2 * loglik,
    }
    members = Members(model, np.ascontiguousarray(tables[:, 0]), origin, log_unit, 2)
    for target in targets:
        jet = target(members)
        stderr = standard_error(jet.gradient, tables[:, 3 : 3 + count])
        lost = ~np.isfinite(jet.value + stderr + loglik)
        for where, value in ((np.isinf(jet.value), np.inf), (lost, np.nan)):
            _note(problems, where, f"{target.name}: at the fitted parameters {target.fault(value)}")
        value, stderr = np.where(lost, np.nan, (jet.value, stderr))
        lower, upper = delta_interval(value, stderr, target.bounds, level)
        columns |= {
            target.name: value,
            f"{target.name}_stderr": stderr,
            f"{target.name}_lower": lower,
            f"{target.name}_upper": upper,
        }
    return columns | {"problem": problems}


def _note(problems: list[str | None], where: Any, reason: str) -> None:
    for i in np.flatnonzero(where):
        problems[i] = problems[i] or reason


def _fit_all(model: Model, groups: Groups, held: Mapping[int, float], workers: int) -> tuple[Floats, Floats]:
    count, size, offsets = len(model.parameters), len(groups.names), groups.offsets
    present = count_kinds(*groups.rows[:2], *model.support, np.empty(OUTSIDE + 2, np.int64))
    framed, module = can_standardise(model, held), model._module
    setting = (
        model._kernels.likelihood(present, 2),
        model._kernels["coordinates"],
        model._codes,
        np.array([held.get(i, 0.0) for i in range(count)]),
        np.array([i for i in range(count) if i not in held], np.int64),
        *model.support,
        framed and module.SHIFTS,
        framed and module.SCALES,
    )
    tables, summaries = np.full((size, 3 + 2 * count, count), np.nan), np.full((size, 3), np.nan)

    def fit_chunk(first: int, last: int) -> None:
        compiled.fit_groups(
            setting, *groups.rows, offsets[first : last + 1], tables[first:last], summaries[first:last]
        )

    cuts = np.unique([*np.searchsorted(offsets, np.arange(0, offsets[-1], _CHUNK_ROWS)), size]).tolist()
    if workers == 1 or len(cuts) <= 2:
        list(map(fit_chunk, cuts, cuts[1:]))
    else:
        with ThreadPoolExecutor(workers) as threads:
            list(threads.map(fit_chunk, cuts, cuts[1:]))
    return tables, summaries


def _reason(model: Model, groups: Groups, index: int, fixed: Mapping[str, float] | None) -> str:
    """The message that the group would get alone."""
    try:
        Fit(Likelihood(model, groups.sample(index), fixed))
    except EntrofitError as error:
        return str(error)
    return "The search for a maximum failed. Fit this group alone."
