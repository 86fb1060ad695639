"""What estimates show, from their plain values."""

import math
from collections.abc import Sequence

from entrofit.display.blocks import Block, Grid, Note, Row
from entrofit.display.numbers import decimal, setting_text, span

FIRST_ORDER = ("lindley", "tierney_kadane")


def subject(estimate: Row) -> str:
    """The target, with any settings of the covariates."""
    return f"{estimate['target']} {_where(estimate)}".rstrip()


def _where(estimate: Row) -> str:
    at, versus = estimate.get("at") or {}, estimate.get("versus")
    changed = {name: value for name, value in (versus or {}).items() if value != at[name]} or versus
    return f"at {setting_text(at)}" * bool(at) + (f" versus {setting_text(changed)}" if changed else "")


def by_target(estimates: Sequence[Row]) -> list[Block]:
    return [*grids(estimates), *notes(estimates)]


def together(estimates: Sequence[Row]) -> list[Block]:
    """One grid for all the targets, as a paper sets them."""
    grid = _grid(estimates)
    rows = [[subject(e), *row] for e, row in zip(estimates, grid.rows, strict=True)]
    return [Grid(["target", "method"], grid.numbers, rows), *_legend(estimates), *notes(estimates)]


def grids(estimates: Sequence[Row]) -> list[Block]:
    """A grid for each target, which keeps them within 80 columns."""
    blocks: list[Block] = []
    for target in dict.fromkeys(e["target"] for e in estimates):
        own = [e for e in estimates if e["target"] == target]
        places = set(map(_where, own))
        blocks += [subject(own[0])] if len(places) == 1 and any(places) else []
        blocks.append(_grid(own, len(places) > 1))
    return [*blocks, *_legend(estimates)]


def _legend(estimates: Sequence[Row]) -> list[Block]:
    methods = " and ".join(method for method in FIRST_ORDER if any(e["method"] == method for e in estimates))
    return [f"The std. error of {methods} is first order, not the posterior's own."] if methods else []


def posterior_means(estimates: Sequence[Row]) -> Grid:
    rows = [
        (e["target"], decimal(e["value"]), decimal(e["stderr"]), span(e["lower"], e["upper"]))
        for e in estimates
    ]
    spread = "first-order std. error" if estimates[0]["method"] in FIRST_ORDER else "std. deviation"
    return Grid(["parameter"], ["mean", spread, "95% interval"], rows).without_blanks()


def notes(estimates: Sequence[Row]) -> list[Note]:
    """Every problem and warning once, with the estimates that have it."""
    found: dict[tuple[str, str], dict[str, None]] = {}
    for e in estimates:
        for kind in ("problem", "warning"):
            if e[kind]:
                found.setdefault((kind, e[kind]), {})[
                    ", ".join([subject(e), _label(e, "method", "loss")])
                ] = None
    return [Note(f"{kind.title()} ({'; '.join(labels)}): {text}.") for (kind, text), labels in found.items()]


def _label(estimate: Row, *keys: str) -> str:
    return ", ".join(estimate[key] for key in keys if estimate[key])


def _grid(estimates: Sequence[Row], is_placed: bool = False) -> Grid:
    """With `is_placed`, each row names its settings."""
    levels = {e["level"] for e in estimates if e["level"]}
    interval = f"{100 * max(levels):g}% interval" if len(levels) == 1 else "interval"
    names_kinds = any(e["interval"] not in (None, "delta") for e in estimates)
    rows = [
        (
            ", ".join(filter(None, [_where(e) * is_placed, _label(e, "method", "loss")])),
            decimal(e["value"]),
            decimal(e["stderr"]),
            span(e["lower"], e["upper"]) if e["interval"] else "",
            f"{100 * e['level']:g}%" if e["level"] and len(levels) > 1 else "",
            e["interval"] if e["interval"] and names_kinds else "",
            "" if math.isnan(e["distance"]) else f"{e['distance']:+z.3f} sd",
        )
        for e in estimates
    ]
    headings = ["estimate", "std. error", interval, "level", "kind", "from exact"]
    return Grid([e["target"] for e in estimates[:1]] or [""], headings, rows).without_blanks(keep=1)
