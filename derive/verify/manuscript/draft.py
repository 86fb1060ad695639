"""What was understood of a manuscript, as a claims file for the user to finish."""

import json
from collections.abc import Iterator, Mapping

from ...sheet.escape import escape_text
from ..claims import ClaimsFile, Formula, Range


def draft(file: ClaimsFile) -> str:
    lines = [f"source = {_quoted(file.source)}", f"model = {_quoted(file.model)}"]
    lines += ['sample = "progressive"'] * file.progressive + [f"note = {_quoted(file.note)}"] * bool(
        file.note
    )
    lines += ["omitted = [", *(f"    {_quoted(line)}," for line in file.omitted), "]"]
    lines += [*_table("symbols", file.symbols), *_table("definitions", file.definitions)]
    lines += [line for claim in file.claims if isinstance(claim, Formula) for line in _claim(claim, file)]
    return "\n".join([*lines, ""])


def _quoted(text: str) -> str:
    return json.dumps(escape_text(text), ensure_ascii=False)


def _table(name: str, entries: Mapping[str, str]) -> Iterator[str]:
    yield from ("", f"[{name}]") if entries else ()
    for key, text in entries.items():
        yield f"{key if key.isidentifier() else _quoted(key)} = {_quoted(text)}"


def _claim(claim: Formula, file: ClaimsFile) -> Iterator[str]:
    yield from ("", f"# Line {claim.line}: {escape_text(claim.latex)}", "[[claim]]")
    yield from (f"label = {_quoted(claim.label)}", f"truth = {_quoted(claim.truth)}")
    if claim.others:
        yield "# It can be read in several ways. Keep the one that is meant."
        yield f"printed = [{', '.join(map(_quoted, (claim.printed, *claim.others)))}]"
    else:
        yield f"printed = {_quoted(claim.printed)}"
    if claim.constants:
        yield f"constants = {{ {', '.join(f'{name} = {_range(r)}' for name, r in claim.constants.items())} }}"
    sample = claim.sample if (claim.sample == "progressive") != file.progressive else ""
    fields = {
        "sample": sample,
        "up_to": claim.up_to,
        "defines": claim.defines,
        "via": claim.via,
        "doubt": claim.doubt,
    }
    yield from (f"{name} = {_quoted(text)}" for name, text in fields.items() if text)


def _range(limits: Range) -> str:
    ends = ", ".join(_quoted(end) if isinstance(end, str) else repr(end) for end in (limits.low, limits.high))
    kind = "integers" if limits.integer else "assumed" if limits.assumed else ""
    return f"{{ {kind} = [{ends}] }}" if kind else f"[{ends}]"
