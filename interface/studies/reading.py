"""Reads and checks a study."""

import math
import os
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from entrofit import families
from entrofit.parsing.estimands import read_estimand
from entrofit.parsing.files import read_text
from entrofit.parsing.parameters import named_by
from entrofit.parsing.schemes import read_experiment
from entrofit.parsing.targets import read_target
from entrofit.parsing.terms import read_formulas
from entrofit.runtime.arguments import whole_number
from entrofit.runtime.errors import EntrofitError, StudyError
from entrofit.studies.estimators import SHARED_KEYS, Subject, read_estimators, read_shared
from entrofit.studies.keys import Table, blame, listed, only, undotted
from entrofit.studies.regression_cell import read_truth
from entrofit.studies.strata import design_likelihood, read_strata
from entrofit.studies.study import Design, Estimator, Study

StudyLike = str | os.PathLike[str] | Table

MAX_CELLS = 10_000

_KEYS = (
    "model",
    "truth",
    "replicates",
    "seed",
    "design",
    "estimator",
    "title",
    "covariates",
    "at",
    "versus",
    *SHARED_KEYS,
)


def read_study(source: StudyLike, overrides: Table) -> Study:
    """`source` is a file, or the table that one would hold."""
    if isinstance(source, Mapping):
        with blame("study"):
            return _study({**source, **overrides}, Path())
    if not isinstance(source, str | os.PathLike):
        raise StudyError(f"A study is a file's path or a dict, not {source!r}.")
    text = read_text(source)
    with blame(os.fspath(source)):
        try:
            table = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise EntrofitError(f"this is not valid TOML: {error}") from None
        return _study({**table, **overrides}, Path(source).parent)


def _study(table: Table, folder: Path) -> Study:
    only(table, _KEYS)
    with blame("model"):
        given = table.get("model")
        if given is None:
            raise EntrofitError('this key is missing. Give a name such as "weibull", or a spec file.')
        model = families.spelled(given, folder) if isinstance(given, str) else families.model(given)
    with blame("covariates"):
        covariates = tuple(formula.text for formula in read_formulas(table.get("covariates", [])))
    designs = tuple(d for key, entry in _tables(table, "design") for d in _designs(key, entry, covariates))
    at, versus = table.get("at"), table.get("versus")
    subject = Subject(model.core, partial(read_target, model.core))
    if covariates:
        with blame("covariates"):
            likelihood = design_likelihood(model, covariates, designs[0])
        subject = Subject(
            named_by(likelihood), lambda text: read_estimand(likelihood, text, at, versus).target
        )
    elif at is not None or versus is not None:
        raise EntrofitError(
            'at and versus are for a study with covariates, as in covariates = "scale ~ lot".'
        )
    with blame("truth"):
        tables = listed(table.get("truth"), Mapping, "a table of true parameters")
        given = [values for entry in tables for values in _crossed(undotted(entry))]
        truths = tuple(
            read_truth(likelihood, each) if covariates else dict(model.at(**each).params) for each in given
        )
    if len(truths) * len(designs) > MAX_CELLS:
        raise EntrofitError(
            f"truth and design cross to {len(truths) * len(designs):,} cells. The limit is {MAX_CELLS:,}."
        )
    files: dict[str, str] = {}
    estimators = _estimators(table, subject, folder, files)
    replicates = whole_number(table.get("replicates", 1000), "replicates", 1, 10**12)
    seed = whole_number(table.get("seed", 0), "seed", 0, 2**64)
    return Study(model, truths, designs, estimators, replicates, seed, files, covariates, at, versus)


def _tables(table: Table, key: str) -> list[tuple[str, Table]]:
    with blame(key):
        entries = listed(table.get(key), Mapping, f"a [[{key}]] table")
    return [(f"{key} {number}", entry) for number, entry in enumerate(entries, 1)]


def _crossed(table: Table) -> Iterator[dict[str, Any]]:
    """Every combination of the values of the keys that have lists. A list of numbers is one `removed`."""
    choices = {}
    for key, value in table.items():
        several = isinstance(value, list | tuple) and (
            key != "removed" or any(isinstance(v, str | list | tuple) for v in value)
        )
        choices[str(key)] = value if several else [value]
        if not choices[str(key)]:
            raise EntrofitError(f"{key} is an empty list. Give at least one value.")
    if math.prod(map(len, choices.values())) > MAX_CELLS:
        raise EntrofitError(f"its lists cross to more than the limit of {MAX_CELLS:,} cells.")
    return (dict(zip(choices, values, strict=True)) for values in product(*choices.values()))


def _designs(key: str, table: Table, covariates: tuple[str, ...]) -> list[Design]:
    designs = []
    with blame(key):
        for settings in _crossed({k: v for k, v in table.items() if k != "settings" or not covariates}):
            scheme, name = settings.pop("scheme", "complete"), settings.pop("name", None)
            if covariates:
                design = read_strata(scheme, settings, table.get("settings"), covariates)
            else:
                experiment, label = read_experiment(scheme, settings)
                design = Design(label, experiment)
            designs.append(design if name is None else replace(design, label=str(name)))
    return designs


def _estimators(table: Table, subject: Subject, folder: Path, files: dict[str, str]) -> tuple[Estimator, ...]:
    def read(path: str) -> str:
        return files.setdefault(path, read_text(folder / path))

    read_shared(table, subject)
    defaults = {key: table[key] for key in SHARED_KEYS if key in table}
    found: list[Estimator] = []
    for key, entry in _tables(table, "estimator"):
        with blame(key):
            found += read_estimators(entry, defaults, subject, read)
    for (name, _), count in Counter((e.name, target) for e in found for target in e.targets).items():
        if count > 1:
            raise EntrofitError(f"estimator: {count} are named {name!r}. Give each its own name.")
    return tuple(found)
