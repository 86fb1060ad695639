"""The files of a manuscript: those that it includes, and the draft that is written from it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Self

from entrofit.outputs import write_output
from entrofit.parsing.files import read_text
from entrofit.runtime.errors import EntrofitError, SpecError

if TYPE_CHECKING:
    from entrofit.derive.verify import Manuscript

_SUFFIXES = (".tex", ".ltx", ".latex", ".rnw")


def is_manuscript(path: Path) -> bool:
    return path.suffix.lower() in _SUFFIXES


@dataclass(frozen=True)
class Options:
    """What a claims file says for itself, and a manuscript needs to be told."""

    model: str | None
    sample: str | None
    symbols: Mapping[str, str]
    draft: Path | None

    @classmethod
    def checked(
        cls, files: Sequence[object], model: object, sample: object, symbols: object, draft: object
    ) -> Self:
        from entrofit.derive.verify.claims import sample_kind

        paths = [_path(file, "A claims file is a path or a bundled paper's name") for file in files]
        manuscripts = sum(map(is_manuscript, paths))
        given = {"model": model, "sample": sample, "symbols": symbols or None, "draft": draft}
        if not manuscripts and (name := next((k for k, v in given.items() if v is not None), None)):
            raise EntrofitError(
                f"{name} is for a manuscript, whose name ends in .tex. A claims file has its own fields."
            )
        if draft is not None and manuscripts > 1:
            raise EntrofitError("A draft is written from one manuscript. Give only one.")
        symbols = symbols or {}
        if not isinstance(symbols, Mapping) or not all(
            isinstance(t, str) for pair in symbols.items() for t in pair
        ):
            raise EntrofitError(
                f'symbols gives the model\'s name for the author\'s, as in {{"k": "shape"}}, not {symbols!r}.'
            )
        return cls(
            None if model is None else str(_path(model, "A model is a bundled name or the path of a spec")),
            None if sample is None else sample_kind(sample),
            symbols,
            None if draft is None else _path(draft, "A draft is a path"),
        )


def _path(value: object, rule: str) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise EntrofitError(f"{rule}, not {value!r}.")
    return Path(value)


def read_file(path: Path, text: str, spec: str | None, options: Options) -> "Manuscript":
    from entrofit.derive.verify import read_manuscript

    found = read_manuscript(text, spec, options.sample, options.symbols, partial(_included, path.parent))
    found = replace(
        found, file=replace(found.file, source=path.name, model=options.model or "the manuscript's own")
    )
    if options.draft is not None:
        _write_draft(found, options.model, options.draft)
    return found


def _included(folder: Path, name: str) -> str:
    root = os.path.realpath(folder)
    for spelling in (f"{name}.tex", name) if "\0" not in name else ():
        path = Path(os.path.realpath(folder / spelling))
        if not path.is_relative_to(root):
            raise SpecError(f"\\input{{{name}}} is outside the manuscript's folder. Copy the file into it.")
        if os.path.isfile(path):
            return read_text(path)
    raise FileNotFoundError(name)


def _write_draft(found: "Manuscript", model: str | None, path: Path) -> None:
    """A family that was taken from the manuscript goes into a spec beside the draft."""
    from entrofit.derive.verify import draft

    spec = path.with_suffix(".model.toml")
    name = (
        spec.name if model is None else model if model.isidentifier() else os.path.relpath(model, path.parent)
    )
    texts = {path: draft(replace(found.file, model=name)), **({spec: found.spec} if model is None else {})}
    if taken := next((target for target in texts if os.path.lexists(target)), None):
        raise EntrofitError(f"{taken} exists, and a draft must not replace your work. Choose another name.")
    for target, text in texts.items():
        write_output(target, text)
