"""Reads and checks a study."""

import math
import os
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any

from entrofit import families
from entrofit.distributions import Model
from entrofit.parsing.files import read_text
from entrofit.parsing.schemes import read_experiment
from entrofit.runtime.arguments import whole_number
from entrofit.runtime.errors import EntrofitError, StudyError
from entrofit.studies.estimators import SHARED_KEYS, read_estimators, read_shared
from entrofit.studies.keys import Table, blame, listed, only
from entrofit.studies.study import Design, Estimator, Study

StudyLike = str | os.PathLike[str] | Table

MAX_CELLS = 10_000

_KEYS = ("model", "truth", "replicates", "seed", "design", "estimator", "title", *SHARED_KEYS)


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
    with blame("truth"):
        tables = listed(table.get("truth"), Mapping, "a table of true parameters")
        truths = tuple(dict(model.at(**values).params) for entry in tables for values in _crossed(entry))
    designs = tuple(design for key, entry in _tables(table, "design") for design in _designs(key, entry))
    if len(truths) * len(designs) > MAX_CELLS:
        raise EntrofitError(
            f"truth and design cross to {len(truths) * len(designs):,} cells. The limit is {MAX_CELLS:,}."
        )
    files: dict[str, str] = {}
    estimators = _estimators(table, model, folder, files)
    replicates = whole_number(table.get("replicates", 1000), "replicates", 1, 10**12)
    seed = whole_number(table.get("seed", 0), "seed", 0, 2**64)
    return Study(model, truths, designs, estimators, replicates, seed, files)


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


def _designs(key: str, table: Table) -> list[Design]:
    designs = []
    with blame(key):
        for settings in _crossed(table):
            scheme, name = settings.pop("scheme", "complete"), settings.pop("name", None)
            experiment, label = read_experiment(scheme, settings)
            designs.append(Design(label if name is None else str(name), experiment))
    return designs


def _estimators(table: Table, model: Model, folder: Path, files: dict[str, str]) -> tuple[Estimator, ...]:
    def read(path: str) -> str:
        return files.setdefault(path, read_text(folder / path))

    read_shared(table, model)
    defaults = {key: table[key] for key in SHARED_KEYS if key in table}
    found: list[Estimator] = []
    for key, entry in _tables(table, "estimator"):
        with blame(key):
            found += read_estimators(entry, defaults, model, read)
    for (name, _), count in Counter((e.name, target) for e in found for target in e.targets).items():
        if count > 1:
            raise EntrofitError(f"estimator: {count} are named {name!r}. Give each its own name.")
    return tuple(found)
