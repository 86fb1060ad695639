"""Derives one spec, from standard input to standard output.

Users' specs are derived in a process of their own. It can be given a hard time limit on any platform
and from any thread, and the caller never imports SymPy.
"""

import sys

from ..runtime.errors import REFUSALS, EntrofitError
from .compiler import COMPILERS

if __name__ == "__main__":
    try:
        answer, status = COMPILERS[sys.argv[1]](sys.stdin.buffer.read().decode("utf-8")), 0
    except EntrofitError as error:
        answer, status = (
            str(error),
            next((s for s, kind in REFUSALS.items() if type(error) is kind), min(REFUSALS)),
        )
    sys.stdout.buffer.write(answer.encode("utf-8", "replace"))
    sys.exit(status)
