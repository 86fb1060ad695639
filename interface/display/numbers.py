"""Numbers and names as text."""

import math
from collections.abc import Mapping

from entrofit.derive.sheet.escape import escape_text

MISSING = "-"


def decimal(value: float, smallest: float = 0.01) -> str:
    """Four decimals, as the field's tables have, or five significant digits where those would not do."""
    if math.isnan(value):
        return MISSING
    return f"{value:.4f}" if value == 0 or smallest <= abs(value) < 1e7 else f"{value:.4e}"


def span(lower: float, upper: float) -> str:
    return MISSING if math.isnan(lower) and math.isnan(upper) else f"({decimal(lower)}, {decimal(upper)})"


def printable(text: str) -> str:
    """Without the control characters by which a spec's title could drive a terminal."""
    return escape_text(text)


def setting_text(setting: Mapping[str, object]) -> str:
    """The values of some covariates."""
    return ", ".join(f"{name} = {f'{v:.8g}' if isinstance(v, float) else v}" for name, v in setting.items())
