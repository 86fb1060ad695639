import os
from pathlib import Path

import pytest

from entrofit.runtime.execution.policy import mode

# Kept between runs, so that the tests' own specs are derived and compiled once.
os.environ["ENTROFIT_CACHE"] = str(Path(__file__).parents[1] / ".entrofit_cache")

# Many tests ask for the very same digits twice, so code is compiled at once unless a test is marked.
mode.at_once += 1


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    is_marked = item.get_closest_marker("may_run_uncompiled") is not None
    mode.at_once -= is_marked
    try:
        return (yield)
    finally:
        mode.at_once += is_marked
