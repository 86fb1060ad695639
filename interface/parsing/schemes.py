"""From a scheme's name and settings, as a study or a sampler gives them, to an experiment and its label."""

import inspect
from collections.abc import Mapping
from typing import Any

from entrofit.parsing.removals import removals, shorthand
from entrofit.parsing.spelling import number
from entrofit.runtime.arguments import whole_number
from entrofit.runtime.errors import EntrofitError, unknown
from entrofit.runtime.samples.schemes import MAX_UNITS, SCHEMES, Experiment


def read_experiment(name: object, settings: Mapping[str, Any]) -> tuple[Experiment, str]:
    if not isinstance(name, str) or name not in SCHEMES:
        raise EntrofitError(unknown("scheme", name, SCHEMES))
    keys = inspect.signature(SCHEMES[name].plan).parameters
    for key in settings:
        if key not in keys:
            raise EntrofitError(unknown(f"key for the scheme {name}", key, ["scheme", *keys]))
    if missing := [
        key for key, known in keys.items() if known.default is known.empty and key not in settings
    ]:
        raise EntrofitError(f"The scheme {name} also needs {' and '.join(missing)}.")
    given = {key: settings.get(key, known.default) for key, known in keys.items()}
    values = {
        key: _read(key, given, keys[key].annotation)
        for key in keys
        if given[key] is not None or keys[key].default is not None
    }
    label = SCHEMES[name].label.format_map({key: _write(key, value) for key, value in values.items()})
    return SCHEMES[name].plan(**values), f"{name} {label}".strip()


def _read(key: str, given: Mapping[str, Any], annotation: object) -> object:
    """A key that is not named here is text or a count if its annotation says so, and otherwise a number."""
    match key:
        case "m":
            return whole_number(given[key], key, 1, int(given.get("n") or MAX_UNITS))
        case "removed":
            return removals(given[key], given.get("n"), given.get("m"))
        case _ if key == "n" or annotation is int:
            return whole_number(given[key], key, 1, MAX_UNITS)
        case _ if annotation is str:
            return given[key]
    return number(given[key], key, "unit" if key == "censored" else "real")


def _write(key: str, value: Any) -> str:
    if key == "removed":
        return shorthand(value)
    if key == "censored":
        return f"{100 * value:g}%"
    return f"{value:g}" if isinstance(value, float) else str(value)
