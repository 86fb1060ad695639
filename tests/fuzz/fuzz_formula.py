"""Any text gives an expression or an EntrofitError: python tests/fuzz/fuzz_formula.py -max_total_time=600"""

import contextlib
import sys

import atheris
import sympy as sp

from entrofit import EntrofitError

with atheris.instrument_imports(include=["entrofit"]):
    from entrofit.derive.specs.formula import FUNCTIONS, parse
    from entrofit.parsing import spelling

SYMBOLS = {name: sp.Symbol(name, positive=True) for name in ("x", "beta", "lam")}
# Bytes above ASCII stand for whole words, which random edits would seldom spell.
WORDS = [f"{name}(" for name in FUNCTIONS] + [
    *"\u2212\u00d7\u00b7\u00b2\u207b\u03b2\u03bb\u0393\u03c0\u221a\u00bd"
]
WORDS += ["x", ")", ")", "^", "99", "1e-9", "0.5", "e", "(-1)", "pi"]


def check(data):
    words = "".join(chr(byte) if byte < 128 else WORDS[byte % len(WORDS)] for byte in data)
    for text in {data.decode(errors="ignore"), words + ")" * (words.count("(") - words.count(")"))}:
        with contextlib.suppress(EntrofitError):
            spelling.split(text)
            spelling.number(text, "it")
        with contextlib.suppress(EntrofitError):
            parse(text, SYMBOLS, "cdf")


if __name__ == "__main__":
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
