"""Writes the TOML of a spec that a user gave as arguments, so that it takes the same path as a file."""

import json
from collections.abc import Mapping


def quoted(text: str) -> str:
    """A TOML string."""
    return json.dumps(text, ensure_ascii=False)


def parameters_table(domains: Mapping[str, str]) -> str:
    """The end of a spec."""
    return "\n[parameters]\n" + "".join(f"{quoted(str(p))} = {quoted(str(d))}\n" for p, d in domains.items())


def formula_text(formula: object) -> str:
    """From text, or a SymPy expression."""
    if not hasattr(formula, "free_symbols"):
        return str(formula)
    from entrofit.derive.specs.spelling import spell

    return spell(formula)
