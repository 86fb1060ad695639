"""The worker that derives one spec, so that the caller can stop it and never imports SymPy."""

from ..runtime.errors import EntrofitError, ImproperPosteriorError, SpecError
from .compiler import COMPILERS
from .specs.composite import read_family
from .worker import receive, send, timed


def _size(text: str) -> float:
    """A family is allowed time in proportion to its third derivatives."""
    try:
        count = len(read_family(text).parameters)
    except EntrofitError:
        count = 0
    return max(1.0, count / 5) ** 3


if __name__ == "__main__":
    kind, text = receive()
    with timed(_size(text) if kind == "models" else 1.0):
        try:
            send(COMPILERS[kind](text))
        except EntrofitError as error:
            send(error if isinstance(error, ImproperPosteriorError) else SpecError(str(error)))
