"""The worker that derives one spec, so that the caller can stop it and never imports SymPy."""

from ..runtime.errors import EntrofitError, ImproperPosteriorError, SpecError
from .compiler import COMPILERS
from .worker import receive, send, timed

if __name__ == "__main__":
    kind, text = receive()
    with timed():
        try:
            send(COMPILERS[kind](text))
        except EntrofitError as error:
            send(error if isinstance(error, ImproperPosteriorError) else SpecError(str(error)))
