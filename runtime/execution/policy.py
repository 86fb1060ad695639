"""When a function is worth compiling.

A function runs as Python until that has cost about as much as compiling it would, or until it has served so
many calls that it must be in a loop. Work is counted and never timed, so no result depends on a clock.
"""

import threading
from collections.abc import Callable
from contextlib import ContextDecorator
from functools import lru_cache, wraps
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from entrofit.runtime.undisturbed import between_forks

# A step is some 40 microseconds of Python: a kernel's call, an entry of an array that is passed in, or what
# a loop declares with `intrinsics.spend`.
KERNEL_BUDGET, DRIVER_BUDGET, _FIRST_COMPILATION = 8000, 60_000, 20_000
_LOOP = 300

Function = TypeVar("Function", bound=Callable[..., Any])


class Mode:
    """What holds for the whole process."""

    never = False
    """Nothing is compiled or loaded, so that a debugger can follow every line."""
    at_once = 0
    """While this is positive, everything is compiled on its first call."""
    calls = 0
    """How often Python has called a driver."""
    grace = _FIRST_COMPILATION
    """Steps that every function may take beyond its budget, until one has paid for starting the compiler."""


mode, _current = Mode(), threading.local()


class _MachineCode(ContextDecorator):
    def __enter__(self) -> None:
        with between_forks:
            mode.at_once += 1

    def __exit__(self, *_: object) -> None:
        with between_forks:
            mode.at_once -= 1


machine_code = _MachineCode()
"""For seeded work, whose last digits must not depend on what has been compiled before."""


def cached_by_mode(function: Function) -> Function:
    """A cache for numbers that may have come from Python, which keeps those apart from `machine_code`."""
    kept = lru_cache(256)(lambda _, *arguments: function(*arguments))

    @wraps(function)
    def cached(*arguments: Any) -> Any:
        return kept(mode.at_once > 0 and not mode.never, *arguments)

    return cast(Function, cached)


class _OverBudgetError(Exception):
    pass


class Done(NamedTuple):
    result: Any


class Account:
    """What one function has cost as Python."""

    def __init__(self, budget: int, sees_loops: bool = True) -> None:
        self._left, self._last_call = budget, -1
        self._each_call = budget // _LOOP if sees_loops else 0

    def can_afford(self, steps: int) -> bool:
        """Charges for one more run."""
        self._left -= steps + self._each_call * (self._last_call != mode.calls)
        self._last_call = mode.calls
        if mode.never or (self._left + mode.grace > 0 and not mode.at_once):
            return True
        mode.grace = 0
        return False

    def attempt(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Done | None:
        """None if the budget runs out on the way, or on a division by zero, which machine code can do.

        Any other error is a fault, which machine code would hide, since it checks no bounds.
        """
        outer, _current.account = getattr(_current, "account", None), self
        try:
            if outer:
                return Done(function(*arguments))
            with np.errstate(all="ignore"):
                return Done(function(*arguments))
        except (_OverBudgetError, ZeroDivisionError):
            if mode.never:
                raise
            self._left = mode.grace = 0
            return None
        finally:
            _current.account = outer

    @staticmethod
    def charge(steps: int = 1) -> None:
        """To the function that is running."""
        account = _current.account
        account._left -= steps  # noqa: SLF001
        if account._left + mode.grace < 0 and not mode.never:  # noqa: SLF001
            raise _OverBudgetError
