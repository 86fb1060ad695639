"""How many threads or processes to use."""

from entrofit.runtime.arguments import whole_number


def worker_count(workers: int | None) -> int:
    """By default, the cores that this process may run on, within any container's quota."""
    if workers is not None:
        return whole_number(workers, "workers", 1, 1024)
    from loky import cpu_count

    return int(cpu_count())
