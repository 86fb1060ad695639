"""The errors that entrofit raises for bad input."""

import math
from collections.abc import Iterable
from difflib import get_close_matches


class EntrofitError(ValueError):
    """Bad input, or a question with no answer. The message names the cause and the cure."""


class DataError(EntrofitError):
    """A sample or a data file cannot be used."""


class SpecError(EntrofitError):
    """A specification or a formula cannot be used."""


class StudyError(EntrofitError):
    """A study, or its checkpoint, cannot be used."""


class NoMaximumError(EntrofitError):
    """The likelihood has no finite maximum."""

    # The value to which the objective was seen to rise at an edge, if it is bounded and was followed there.
    height = -math.inf


class ImproperPosteriorError(EntrofitError):
    """The posterior does not integrate."""


class DataWarning(UserWarning):
    """Data were accepted, but may not mean what they were taken to mean."""


class ExtrapolationWarning(UserWarning):
    """A law was asked for at covariates outside those of the data."""


class ConvergenceWarning(UserWarning):
    """Markov chains have failed a diagnostic."""


def abridged(text: str) -> str:
    """A user's text, short enough to quote in a message."""
    return text if len(text) <= 200 else f"{text[:100]}...{text[-40:]}"


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """The message for a name that is not among the known ones, with the nearest of them."""
    names = list(known)
    nearest = get_close_matches(abridged(str(name)).lower(), names, n=1, cutoff=0.5)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return f"Unknown {kind} {abridged(repr(name))}.{hint} Choose from: {', '.join(names)}."


def first_sentence(error: Exception) -> str:
    """The cause without the cure, as a `problem` gives it."""
    return str(error).partition(". ")[0].rstrip(".")
