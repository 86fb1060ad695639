"""Timing, and the tables that results are printed in."""

import statistics
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

Result = TypeVar("Result")

_SECONDS = 0.5


def timed(work: Callable[[], Result], clock: Callable[[], float] = time.perf_counter) -> tuple[float, Result]:
    """The median time of a call, after one to warm up, and its result. Every time is taken in this way."""
    result = work()
    times: list[float] = []
    while len(times) < 3 or sum(times) < _SECONDS:
        start = clock()
        work()
        times.append(clock() - start)
    return statistics.median(times), result


def duration(seconds: float) -> str:
    value, unit = next(
        (seconds / size, unit)
        for size, unit in ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns"))
        if seconds >= 0.9995 * size or unit == "ns"
    )
    return f"{value:.3g} {unit}"


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    print(
        "",
        *(f"| {' | '.join(line)} |" for line in (header, ["---"] * len(header), *rows)),
        "",
        sep="\n",
        flush=True,
    )
