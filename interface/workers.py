"""How many threads or processes to use."""

import os

from entrofit.runtime.arguments import whole_number


def worker_count(workers: int | None) -> int:
    """By default, the cores that this process may run on."""
    if workers is not None:
        return whole_number(workers, "workers", 1, 1024)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
