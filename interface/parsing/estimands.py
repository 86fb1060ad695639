"""From a target and any settings of the covariates to what is estimated."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from entrofit.parsing.designs import Coding, coding_of
from entrofit.parsing.names import aliased
from entrofit.parsing.settings import Setting, extrapolation, given_rows, read_setting
from entrofit.parsing.targets import formula_in_targets, law_names, read_target
from entrofit.runtime.errors import EntrofitError, unknown
from entrofit.runtime.models.coefficients import Coefficients
from entrofit.runtime.models.likelihood import Likelihood
from entrofit.runtime.targets.target import Target, baseline_target

STRESS_STRENGTH = "stress_strength"

_WORD = re.compile(r"[^\W\d]\w*(?:\.[A-Za-z]\w*)*")


class Estimand(NamedTuple):
    target: Target
    at: dict[str, float | str] | None = None
    versus: dict[str, float | str] | None = None
    warning: str | None = None


def read_estimands(
    likelihood: Likelihood, target: object, at: object = None, versus: object = None
) -> tuple[list[Estimand], bool]:
    """One for each target and each row of the settings, and whether either came as several."""
    if isinstance(target, list | tuple):
        return [found for each in target for found in read_estimands(likelihood, each, at, versus)[0]], True
    coding, coefficients = coding_of(likelihood), likelihood.parameters
    is_contrast = isinstance(target, str) and target.strip() == STRESS_STRENGTH
    if coding and not is_contrast and STRESS_STRENGTH in _WORD.findall(str(target)):
        raise EntrofitError(
            f"{STRESS_STRENGTH} cannot be part of a formula. For its complement, exchange at and versus."
        )
    if coding is None or not isinstance(coefficients, Coefficients):
        if at is not None or versus is not None or is_contrast:
            raise EntrofitError(
                "This model has no covariates, so it has no settings to estimate at or to compare. Give it "
                "some, as "
                'in covariates="scale ~ group" (--covariates).'
            )
        return [Estimand(read_target(likelihood.family, target))], False
    if at is None and versus is not None:
        raise EntrofitError("versus is the second setting of a comparison. Give the first with at (--at).")
    if not is_contrast and (found := _of_coefficients(coding, target, at is not None)) is not None:
        return [Estimand(found)], False
    law = None if is_contrast else read_target(coding.family, target)
    if at is None and coding.headings:
        raise _needs_a_setting(coding, law.name if law else STRESS_STRENGTH)
    if law is None and versus is None:
        raise EntrofitError(
            f"{STRESS_STRENGTH} compares two settings. Give the second with versus (--versus)."
        )
    pairs, is_table = _pairs(coding, {} if at is None else at, versus, other_columns(likelihood))
    return [_estimand(coding, coefficients, law, *pair) for pair in pairs], is_table


def read_estimand(
    likelihood: Likelihood, target: object, at: object = None, versus: object = None
) -> Estimand:
    """For one setting."""
    found, _ = read_estimands(likelihood, target, at, versus)
    if len(found) > 1:
        raise EntrofitError(f"This takes one setting of the covariates, and not {len(found)}.")
    return found[0]


def other_columns(likelihood: Likelihood) -> list[str]:
    """The columns of the data, which a setting may name although the model does not use them."""
    reading = getattr(likelihood.sample, "reading", None)
    read = [*(column.heading for column in reading.columns), *reading.set_aside] if reading else []
    return [*getattr(likelihood.sample, "covariates", ()), *read]


def _pairs(
    coding: Coding, at: object, versus: object, others: Sequence[str]
) -> tuple[list[tuple[Setting, Setting | None]], bool]:
    """The second of a pair takes what it does not say from the first."""
    rows, is_table = given_rows(at)
    firsts = [read_setting(coding, row, None if is_table else others) for row in rows]
    if versus is None:
        return [(first, None) for first in firsts], is_table
    rows, are_several = given_rows(versus)
    size = max(len(rows), len(firsts))
    if {len(rows), len(firsts)} - {1, size}:
        raise EntrofitError(
            f"at has {len(firsts)} rows and versus has {len(rows)}. Give as many, or just one."
        )
    both = zip(firsts * (size // len(firsts)), rows * (size // len(rows)), strict=True)
    known = None if hasattr(type(versus), "columns") else others
    return [(first, read_setting(coding, row, known, first)) for first, row in both], is_table or are_several


def _estimand(
    coding: Coding, coefficients: Coefficients, law: Target | None, first: Setting, second: Setting | None
) -> Estimand:
    from entrofit.runtime.targets.contrasts import at_setting, difference, outlives

    outside = (extrapolation(coding, coefficients, setting) for setting in (first, second) if setting)
    warning = next(filter(None, outside), None)
    if law is None or second is not None:
        assert second is not None
        target = (
            difference(at_setting(law, first.columns), at_setting(law, second.columns))
            if law
            else outlives(STRESS_STRENGTH, first.columns, second.columns)
        )
        return Estimand(target, first.values, second.values, warning)
    return Estimand(at_setting(law, first.columns), first.values or None, None, warning)


def _of_coefficients(coding: Coding, target: object, has_setting: bool) -> Target | None:
    """A coefficient, or a formula in them. At a setting, a parameter's name is that of the law there."""
    if not isinstance(target, str):
        return None
    text, aliases = aliased(target, coding.parameters, every=True)
    used = {word: aliases[word] for word in _WORD.findall(text) if word in aliases}
    rest = set(_WORD.findall(text)) - set(used)
    for stray in (word for word in rest if word.rpartition(".")[0] in (p.name for p in coding.predictors)):
        raise EntrofitError(unknown("coefficient", target if not used else stray, coding.parameters))
    is_of_law = not rest.isdisjoint((*law_names(), *coding.family.parameters))
    if set(used.values()) <= set(coding.family.parameters) and (has_setting or is_of_law or not used):
        return None
    if is_of_law:
        raise EntrofitError(
            f"{target} mixes coefficients with targets of the law at a setting. Estimate them apart."
        )
    parts = {alias: baseline_target(name, coding.domains[name]) for alias, name in used.items()}
    return parts.get(text.strip()) or formula_in_targets(coding.family, " ".join(target.split()), text, parts)


def _needs_a_setting(coding: Coding, name: str) -> EntrofitError:
    firsts = {key: column[0].item() for key, column in coding.columns.items()}
    flags = " ".join(
        f'--at "{key}={value:g}"' if isinstance(value, float) else f'--at "{key}={value}"'
        for key, value in firsts.items()
    )
    return EntrofitError(
        f"{name} depends on the covariates. Say at which values, as in at={firsts!r} ({flags})."
    )
