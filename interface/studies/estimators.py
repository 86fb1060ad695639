"""Reads a study's [[estimator]] tables."""

from collections.abc import Callable, Iterator, Mapping
from itertools import product
from typing import Any, NamedTuple

from entrofit.likelihoods import wants_interior
from entrofit.parsing.losses import read_loss
from entrofit.parsing.parameters import Named, read_name, read_values
from entrofit.parsing.spelling import number
from entrofit.runtime.arguments import whole_number
from entrofit.runtime.bayes import credible
from entrofit.runtime.bayes.methods import METHODS, default_method
from entrofit.runtime.errors import EntrofitError, unknown
from entrofit.runtime.estimation import intervals
from entrofit.runtime.estimation.sides import two_sided_level
from entrofit.runtime.models.objectives import METHODS as FITS
from entrofit.runtime.targets.target import Target
from entrofit.studies.keys import Table, blame, listed, only, undotted
from entrofit.studies.study import Estimator

# A study may set these once, for all its estimators.
SHARED_KEYS = ("targets", "level", "fixed")

_KEYS = ("name", "method", "interval", "prior", "loss", *SHARED_KEYS)
_OPTIONS = {
    "mle": ("side", "information", "resamples", "maximum"),
    "mps": ("side", "information", "resamples", "maximum"),
    "lindley": ("maximum",),
    "quadrature": ("side", "tolerance"),
    "conjugate": ("side",),
    "mcmc": ("side", "chains", "draws", "burn_in", "thin"),
}
_RANGES = {
    "resamples": (1, 10**7),
    "chains": (1, 1000),
    "draws": (50, 10**4),
    "burn_in": (0, 10**4),
    "thin": (1, 10**5),
}


class Subject(NamedTuple):
    """What a study's estimators may name."""

    names: Named
    target: Callable[[str], Target]


def read_shared(table: Table, subject: Subject) -> dict[str, Any]:
    with blame("targets"):
        targets = listed(table.get("targets", "shannon"), str, 'a target such as "shannon"')
        names = tuple(dict.fromkeys(subject.target(target).name for target in targets))
    with blame("fixed"):
        fixed = table.get("fixed") or {}
        if isinstance(fixed, Mapping):
            held: dict[str, float | None] = dict(read_values(subject.names, undotted(fixed)))
        else:
            held = {read_name(subject.names, name): None for name in listed(fixed, str, "a parameter's name")}
    return {"targets": names, "level": number(table.get("level", 0.95), "level", "unit"), "fixed": held}


def read_estimators(
    table: Table, defaults: Table, subject: Subject, read: Callable[[str], str]
) -> Iterator[Estimator]:
    """A list of losses or of intervals gives an estimator for each."""
    shared = read_shared({**defaults, **table}, subject)
    usual = (
        default_method(len(subject.names.parameters) - len(shared["fixed"])) if "prior" in table else "mle"
    )
    method = table.get("method", usual)
    if not isinstance(method, str) or method not in (*FITS, *METHODS):
        raise EntrofitError(unknown("method", method, [*FITS, *METHODS]))
    only(table, (*_KEYS, *_OPTIONS.get(method, ())))
    options = {key: _option(key, table[key]) for key in _OPTIONS.get(method, ()) if key in table}
    two_sided_level(shared["level"], options.get("side", "both"))
    wants_interior(options.get("maximum", "global"))
    losses, kinds = _losses(table, method, read), _intervals(table, method)
    for loss, kind in product(losses, kinds):
        if method in FITS:
            intervals.check_kinds(kind, options.get("information", "observed"))
        parts = [
            str(table.get("name", method)),
            len(losses) > 1 and loss,
            len(kinds) > 1 and (kind or "none"),
        ]
        name = " ".join(part for part in parts if part)
        yield Estimator(
            name,
            method,
            interval=kind,
            prior=undotted(table.get("prior")),
            loss=loss,
            options=options,
            **shared,
        )


def _option(key: str, value: object) -> object:
    if key in _RANGES:
        return whole_number(value, key, *_RANGES[key])
    return number(value, key, "unit") if key == "tolerance" else value


def _losses(table: Table, method: str, read: Callable[[str], str]) -> list[str | None]:
    if method in FITS:
        for key in {"prior", "loss"} & set(table):
            raise EntrofitError(
                f"{key}: the method {method} takes none. Remove it, or choose a posterior method."
            )
        return [None]
    if "prior" not in table:
        raise EntrofitError(f'prior: the method {method} needs one, as in prior = "jeffreys".')
    with blame("loss"):
        losses = listed(table.get("loss", "squared"), str, 'a loss such as "linex(0.5)"')
        for loss in losses:
            read_loss(loss, read)
    return losses


def _intervals(table: Table, method: str) -> list[str | None]:
    known = (
        *(intervals.KINDS if method in FITS else credible.KINDS if METHODS[method].exact else ()),
        "none",
    )
    with blame("interval"):
        kinds = listed(table.get("interval", known[0]), str, "a kind of interval")
        for kind in set(kinds) - set(known):
            raise EntrofitError(unknown(f"interval for {method}", kind, known))
    return [None if kind == "none" else kind for kind in kinds]
