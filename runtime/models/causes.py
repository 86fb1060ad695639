"""Failures whose causes are known: a term of the likelihood for each cause, and one for all other rows."""

from dataclasses import replace

import numpy as np

from entrofit.runtime.arrays import Floats, Ints
from entrofit.runtime.errors import DataError
from entrofit.runtime.families.family import Family
from entrofit.runtime.families.laws import Laws
from entrofit.runtime.families.sampling import for_block
from entrofit.runtime.samples.lifetimes import Lifetimes
from entrofit.runtime.samples.rows import Rows

UNKNOWN = -1


def cause_numbers(family: Family, sample: Lifetimes, method: str) -> Ints:
    """The position of each row's cause among the family's."""
    labels = list(family.causes or ())
    if sample.causes is None:
        raise DataError(
            f"{family.name} needs the cause of each failure. Name their column with --cause COLUMN "
            '(cause="COLUMN"), or use Sample.with_causes. Without causes, leave out the labels.'
        )
    if method != "mle":
        raise DataError('Spacings take no account of causes. Use method="mle".')
    given, back = np.unique(np.where(sample.upper == np.inf, "", sample.causes), return_inverse=True)
    known = {_plain(label): i for i, label in enumerate(labels)} | {"": UNKNOWN}
    for cause in (cause for cause in given.tolist() if _plain(cause) not in known):
        raise DataError(
            f"The sample has failures from {cause!r}, and the model's causes are {', '.join(labels)}. "
            f"Add {_plain(cause, 'cause_')} = FAMILY to the model, or leave an unknown cause blank."
        )
    return np.asarray(np.array([known[_plain(cause)] for cause in given.tolist()], np.int64)[back])


def _plain(label: str, stem: str = "") -> str:
    """Labels match whatever their case and punctuation, and cause_1 matches the code 1."""
    words = "".join(c if c.isalnum() else " " for c in label.lower()).split()
    name = "_".join(words[1:] if words[:1] == ["cause"] and words[1:] else words)
    return stem + name if name[:1].isdigit() else name


def cause_rows(family: Family, rows: Rows, numbers: Ints) -> list[tuple[Family, Rows]]:
    """Each sample's `numbers` are in a row. Any later rows of a sample are those that truncation adds."""
    padded = np.full((len(numbers), len(rows.lower) // len(numbers)), UNKNOWN)
    padded[:, : numbers.shape[1]] = numbers
    weights = rows.weights if rows.weights.size else np.ones(len(rows.lower))
    return [
        (law, Rows(rows.lower, rows.upper, weights * (padded.ravel() == i)).flattened())
        for i, law in enumerate([family, *(family.causes or {}).values()], UNKNOWN)
    ]


def masked_share(sample: Lifetimes) -> float:
    """The share of failures whose cause is not known."""
    if sample.causes is None or not (has_failed := sample.upper < np.inf).any():
        return 0.0
    return float(np.average(sample.causes[has_failed] == "", weights=sample.counts[has_failed]))


@np.errstate(all="ignore")
def draw_causes(law: Laws, block: Rows, rng: np.random.Generator, masked: float = 0.0) -> Ints | None:
    """For a simulated block, if the law has causes. A share of them may be `masked`."""
    if law.family.causes is None:
        return None
    causes, law = law.family.causes.values(), for_block(law, block.lower.shape)
    logs: Floats = np.array([_log_chances(law.of(cause), block) for cause in causes])
    numbers = (np.fmax(logs, -np.inf) + rng.gumbel(size=logs.shape)).argmax(axis=0)
    return np.where((block.upper < np.inf) & (rng.random(numbers.shape) >= masked), numbers, UNKNOWN)


def _log_chances(cause: Laws, block: Rows) -> Floats:
    logs = cause.values("log_pdf", block.lower)
    if (between := (block.lower != block.upper) & (block.upper < np.inf)).any():
        cause = cause if len(cause) == 1 else replace(cause, us=cause.us[between.ravel()])
        before, by = (np.exp(cause.values("log_cdf", ends[between])) for ends in (block.lower, block.upper))
        logs[between] = np.log(by - np.nan_to_num(before))
    return logs
