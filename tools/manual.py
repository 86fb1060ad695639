"""MkDocs hooks that make one site from pages which are written to be read in the repository."""

import html
import re
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[1]

_OUTSIDE_DOCS = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md"}
# Displays and inline formulas, as GitHub marks them.
_DISPLAY, _INLINE = re.compile(r"(?ms)^ *```math\n(.*?)^ *```$"), re.compile(r"\$`(.*?)`\$")
_PLACE = re.compile(r"FORMULA(\d+)X")


def on_files(files: Files, config: Any) -> Files:
    examples = (
        path.relative_to(ROOT).as_posix() for path in (ROOT / "examples").rglob("*") if path.is_file()
    )
    for source, name in (_OUTSIDE_DOCS | {name: name for name in examples}).items():
        files.append(File.generated(config, name, abs_src_path=str(ROOT / source)))
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    """Moves links to the site's own layout, and sets each formula aside as MathML, which needs no script."""
    markdown = re.sub(r"(?<=\]\()((?:\.\./)?)docs/", r"\1", markdown).replace(
        "](errata/)", "](errata/README.md)"
    )
    for source, name in _OUTSIDE_DOCS.items():
        markdown = markdown.replace(f"](../{source}", f"]({name}")
    markdown = markdown.replace("](CONTRIBUTING.md", "](contributing.md").replace(
        "](../examples/", "](examples/"
    )
    formulas = page.meta["formulas"] = []

    def set_aside(latex: str, display: str) -> str:
        try:
            formulas.append(convert(latex, display=display))
        except Exception:  # its source is still readable
            formulas.append(f"<code>{html.escape(latex)}</code>")
        return f"FORMULA{len(formulas) - 1}X"

    markdown = _DISPLAY.sub(lambda found: set_aside(found[1], "block"), markdown)
    markdown = _INLINE.sub(lambda found: set_aside(found[1], "inline"), markdown)
    return re.sub(r"(?m)^```(\w+) (\S+)$", r'```\1 title="\2"', markdown)


def on_page_content(content: str, page: Any, **_: Any) -> str:
    return _PLACE.sub(lambda found: page.meta["formulas"][int(found[1])], content)
