from contextlib import contextmanager

from entrofit.runtime.execution.policy import mode


@contextmanager
def uncompiled():
    """Everything runs as Python, as it does under NUMBA_DISABLE_JIT=1."""
    before, mode.never = mode.never, True
    try:
        yield
    finally:
        mode.never = before
