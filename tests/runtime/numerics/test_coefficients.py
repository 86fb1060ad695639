import importlib
import runpy
from pathlib import Path

import pytest

TOOL = runpy.run_path(str(Path(__file__).parents[3] / "tools" / "fit_polynomials.py"))


@pytest.mark.parametrize("name", TOOL["FITS"])
def test_the_tool_reproduces_the_coefficients(name):
    module, constant = name.split(".")
    assert getattr(importlib.import_module(f"entrofit.runtime.numerics.{module}"), constant) == TOOL["fit"](
        name
    )
