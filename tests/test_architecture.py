"""The layout's rules: what may import what, and what the runtime may know."""

import ast
import inspect
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import entrofit as ef

ROOT = Path(__file__).parents[1]
# These name a module by a string: public names, aliases, generated modules, late imports and files to hash.
MAY_IMPORT_BY_NAME = {"__init__.py", "aliases.py", "parsing/bundled.py", "process.py", "version.py"}
RUNTIME_LIBRARIES = {"entrofit", "numpy", "numba", "llvmlite", "scipy", "arviz_stats"}


def sources(*folders):
    for folder in folders:
        for path in (ROOT / folder).rglob("*.py"):
            yield path.relative_to(ROOT / folder).as_posix(), path.read_text("utf-8")


def test_no_import_hides_from_the_linter():
    """import-linter holds the layers, and cannot see an import by name."""
    pattern = r"import_module|__import__|resolve_name"
    found = {name for name, text in sources("interface", "runtime", "derive") if re.search(pattern, text)}
    assert found == MAY_IMPORT_BY_NAME


def test_the_runtime_uses_numerical_libraries_only():
    for name, text in sources("runtime", "generated"):
        imported = set(
            re.findall(r"^ *(?:from (\w+)[\w.]* import|import (\w+)[\w.]*(?: as \w+)?$)", text, re.M)
        )
        assert {a or b for a, b in imported} <= RUNTIME_LIBRARIES | sys.stdlib_module_names, name


def is_field(value):
    """A field's default, which the class's own docstring describes."""
    return not hasattr(value, "__get__")


def public_callables():
    for name in ef.__all__:
        thing = getattr(ef, name)
        if inspect.ismodule(thing):
            yield from ((f"{name}.{inner}", getattr(thing, inner)) for inner in thing.__all__)
            continue
        yield name, thing
        for member, _ in inspect.getmembers(thing) if inspect.isclass(thing) else ():
            owner = (
                next(kind for kind in thing.__mro__ if member in vars(kind)) if member[0] != "_" else object
            )
            if owner.__module__.startswith("entrofit") and not is_field(vars(owner)[member]):
                yield f"{name}.{member}", getattr(thing, member)


@pytest.mark.parametrize(
    ("name", "thing"), list(public_callables()), ids=lambda value: value if isinstance(value, str) else ""
)
def test_a_public_name_is_documented(name, thing):
    text = inspect.getdoc(thing) or ""
    assert text.partition("\n")[0].endswith(".")
    if inspect.isroutine(thing):
        listed = ", ".join(
            re.findall(r"^\**(\w+(?:, \w+)*)(?: : .*)?$", text.partition("Returns\n")[0], re.M)
        )
        assert set(inspect.signature(thing).parameters) - {"self"} <= set(listed.split(", "))
        assert "Returns\n-------" in text


def test_an_editor_finds_every_folder():
    """pyright looks in these links for the package's folders."""
    folders = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["package-dir"]
    for package, folder in folders.items():
        inner = package.partition(".")[2]
        link = ROOT / "typings" / ("subpackages" if inner else "interface") / "entrofit-stubs" / inner
        assert link.resolve() == (ROOT / folder).resolve()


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
