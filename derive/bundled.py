"""The specs that ship with entrofit, and the `generated` tree that they produce."""

from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

from .codegen.render import render
from .compiler import COMPILERS

_KINDS = ("models", "losses", "priors", "targets")


def bundled_specs(kind: str) -> dict[str, str]:
    """The text of each spec, by name."""
    paths = sorted((files("entrofit.derive") / kind).iterdir(), key=lambda path: path.name)
    return {p.name.removesuffix(".toml"): p.read_text("utf-8") for p in paths if p.name.endswith(".toml")}


def generated_files() -> Iterator[tuple[Path, str]]:
    """Every file of the tree, by relative path."""
    yield Path("__init__.py"), render("package", summary="The kernels of the bundled specs.", names=())
    for kind in _KINDS:
        specs = bundled_specs(kind)
        yield Path(kind, "__init__.py"), render("package", summary=f"The bundled {kind}.", names=list(specs))
        for name, text in specs.items():
            yield Path(kind, f"{name}.py"), COMPILERS[kind](text)
