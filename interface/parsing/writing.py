"""Writes the TOML of a spec that a user gave as arguments, so that it takes the same path as a file."""

import json
from collections.abc import Mapping


def quoted(text: str) -> str:
    """A TOML string."""
    return json.dumps(text, ensure_ascii=False)


def parameters_table(domains: Mapping[str, object]) -> str:
    """The end of a spec."""
    return "\n[parameters]\n" + "".join(f"{quoted(str(p))} = {_domain(d)}\n" for p, d in domains.items())


def _domain(domain: object) -> str:
    if isinstance(domain, list | tuple):
        return f"[{', '.join(quoted(str(end)) for end in domain)}]"
    return quoted(str(domain))


def formula_text(formula: object) -> str:
    """From text, or a SymPy expression."""
    if not hasattr(formula, "free_symbols"):
        return str(formula)
    from entrofit.derive.specs.spelling import spell

    return spell(formula)
