"""The layout's rules: what may import what, and what the runtime may know."""

import ast
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import entrofit as ef

ROOT = Path(__file__).parents[1]
ALLOWED = {
    "derive": {
        "sympy",
        "mpmath",
        "jinja2",
        "pylatexenc",
        "numpy",
        "scipy",
        "entrofit.runtime",
        "entrofit.derive",
    },
    "templates": set(),
    "generated": {"numpy", "entrofit.runtime"},
    "runtime": {
        "numpy",
        "numba",
        "llvmlite",
        "arviz",
        "arviz_stats",
        "scipy",
        "entrofit.runtime",
        "entrofit.generated",
    },
}


def imports(path):
    package = ["entrofit", *path.relative_to(ROOT).parts[:-1]]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            yield ".".join([*base, *filter(None, [node.module])])


@pytest.mark.parametrize("folder", ALLOWED)
def test_imports_follow_the_layers(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for module in imports(path):
            parts = module.split(".")
            top = ".".join(parts[:2]) if parts[0] == "entrofit" else parts[0]
            assert top in ALLOWED[folder] | sys.stdlib_module_names, f"{path} imports {module}"


def test_the_runtime_names_no_family():
    # These are also the names of special functions, priors and methods.
    families = set(ef.models()) - {
        "gamma",
        "normal",
        "lindley",
        "half_normal",
        "gumbel",
        "inverse_gamma",
        "lognormal",
    }
    for path in (ROOT / "runtime").rglob("*.py"):
        constants = [
            n.value for n in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(n, ast.Constant)
        ]
        assert not families & set(constants), path


def test_every_package_is_installed():
    setuptools = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    found = {
        ".".join([name, *path.parent.relative_to(ROOT / folder).parts])
        for name, folder in setuptools["package-dir"].items()
        for path in (ROOT / folder).rglob("__init__.py")
    }
    assert found == set(setuptools["packages"])


def test_every_public_name_loads():
    assert all(getattr(ef, name) is not None for name in ef.__all__)
    assert re.search(f'version = "{ef.__version__}"', (ROOT / "pyproject.toml").read_text())


def loaded_after(code):
    script = f"import sys, entrofit as ef\n{code}\nprint(*sys.modules)"
    return set(
        subprocess.run(
            [sys.executable, "-c", script], capture_output=True, text=True, check=True
        ).stdout.split()
    )


def test_a_fit_imports_neither_sympy_nor_jinja():
    code = (
        'ef.fit("exponential", [1, 2, 4]).posterior({"rate": "gamma(1, 1)"}).estimate("renyi(2)", "linex(1)")'
    )
    assert not {"sympy", "jinja2", "mpmath"} & loaded_after(code)


def test_help_does_not_import_numba():
    code = 'from entrofit.cli import main; main(["fit", "--help"], standalone_mode=False)'
    assert "numba" not in loaded_after(code)
