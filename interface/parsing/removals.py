"""Progressive removals, as a list, in the field's shorthand or as a named pattern."""

import re
from collections.abc import Callable, Iterable
from itertools import groupby

from entrofit.runtime.arguments import whole_number
from entrofit.runtime.errors import EntrofitError, unknown
from entrofit.runtime.samples.schemes import MAX_UNITS

# Where each pattern puts the removals among m failures. Earlier places take any remainder.
_PATTERNS: dict[str, Callable[[int], Iterable[int]]] = {
    "first": lambda m: [0],
    "middle": lambda m: [(m - 1) // 2],
    "last": lambda m: [m - 1],
    "both_ends": lambda m: [0, m - 1],
    "even": range,
}
_RUN = re.compile(r"\s*(\d{1,9})\s*(?:\*\s*(\d{1,9})\s*)?")


def removals(removed: str | Iterable[int], n: int | None = None, m: int | None = None) -> tuple[int, ...]:
    """The number of survivors removed at each failure, from any way of writing it.

    Parameters
    ----------
    removed : str or sequence of int
        A list; the field's shorthand, such as "5, 0*13, 10"; or one of the patterns "first", "middle",
        "last", "both_ends" and "even".
    n, m : int, optional
        The numbers of units and of failures. A pattern needs both. Otherwise they are checked if given.

    Returns
    -------
    tuple of int
        One number for each failure.

    Examples
    --------
    >>> removals("2, 0*3, 1"), removals("both ends", n=9, m=4)
    ((2, 0, 0, 0, 1), (3, 0, 0, 2))
    """
    n, m = (None if v is None else whole_number(v, name, 1, MAX_UNITS) for name, v in (("n", n), ("m", m)))
    if isinstance(removed, str) and not re.search(r"\d", removed):
        return _pattern(removed, n, m)
    if not isinstance(removed, Iterable):
        raise EntrofitError(
            f'Removals are a list, text such as "5, 0*13, 10", or a pattern, not {removed!r}.'
        )
    listed = _shorthand(removed) if isinstance(removed, str) else removed
    plan = tuple(whole_number(count, "Each removal", 0, MAX_UNITS) for count in listed)
    if not plan or m not in (None, len(plan)):
        raise EntrofitError(f"There are {len(plan)} removals for {m or 'the'} failures. Give one for each.")
    if n not in (None, total := len(plan) + sum(plan)):
        raise EntrofitError(
            f"The {len(plan)} failures and {sum(plan)} removals add up to {total} units, but n is {n}."
        )
    return plan


def _pattern(text: str, n: int | None, m: int | None) -> tuple[int, ...]:
    name = re.sub(r"[\s-]+", "_", text.strip().lower())
    if name not in _PATTERNS:
        raise EntrofitError(unknown("pattern of removals", text, _PATTERNS))
    if n is None or m is None or m > n:
        raise EntrofitError(f"The pattern {text} needs n units and m failures, with m at most n.")
    places, plan = list(_PATTERNS[name](m)), [0] * m
    share, extra = divmod(n - m, len(places))
    for rank, place in enumerate(places):
        plan[place] += share + (rank < extra)
    return tuple(plan)


def _shorthand(text: str) -> list[int]:
    plan: list[int] = []
    for part in text.strip().strip("()[]").split(","):
        run = _RUN.fullmatch(part)
        if run is None or len(plan) + int(run[2] or 1) > MAX_UNITS:
            raise EntrofitError(
                f'Cannot read {part.strip()!r} in the removals. Write them as in "5, 0*13, 10".'
            )
        plan += [int(run[1])] * int(run[2] or 1)
    return plan


def shorthand(plan: Iterable[int]) -> str:
    runs = [(count, len(list(run))) for count, run in groupby(plan)]
    return ", ".join(f"{count}*{length}" if length > 1 else str(count) for count, length in runs)
