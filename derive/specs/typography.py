"""From a formula as it is printed, with Greek letters and superscripts, to ASCII."""

import re
import unicodedata
from collections.abc import Container

_LETTERS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma "
    "tau upsilon phi chi psi omega"
)
_GREEK = {chr(0x3B1 + i): name for i, name in enumerate(_LETTERS.split())}
_GREEK |= {letter.upper(): name.title() for letter, name in _GREEK.items()}
# lambda is a keyword, so a parameter of that name could not be passed to `at`.
_GREEK |= {"\u03bb": "lam", "\u0251": "alpha", "\u0263": "gamma", "\u025b": "epsilon"}
_SYNONYMS = {"lam": "lambda", "lambda": "lam"}
_SIGNS = str.maketrans(
    {
        **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-"),
        **dict.fromkeys("\u00d7\u22c5\u2217\u2219\u2022\u2062\u2715\u2a2f", "*"),
        **dict.fromkeys("\u00f7\u2215\u2044", "/"),
        **dict.fromkeys("\u02c6\u2227", "^"),
        **dict.fromkeys("\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\u2061\ufeff", ""),
        "\u221e": "inf",
    }
)
# Between digits, a raised dot is a decimal point in some journals. It is left for the parser to refuse.
_PRODUCT_DOT = re.compile(r"(?<!\d)\u00b7|\u00b7(?!\d)|\u00b7(?=10\^)")
_ROOT = re.compile(r"\u221a\s*([0-9.]+(?:[eE][-+]?[0-9]+)?|[^\W\d]\w*)?")
_WORD = re.compile(r"[^\W\d]\w*")
_ONE_LETTER = re.compile(f"[{''.join(_GREEK)}][0-9]*")


def plain(text: str, names: Container[str] = ()) -> str:
    r"""The formula in ASCII. `names` are the declared ones, which decide between lam and lambda.

    >>> plain("\u2212\u03bb \u00d7 x\u00b2")
    '-lam * x^(2)'
    """
    if not text.isascii():
        text = unicodedata.normalize("NFKC", _bracketed(text)).translate(_SIGNS)
        text = _ROOT.sub(lambda root: f" sqrt({root[1]})" if root[1] else " sqrt", text)
        # A small gamma with arguments is the lower incomplete function, never the complete one.
        text = re.sub(r"\u03b3(?=\s*\()", " lowergamma", _PRODUCT_DOT.sub("*", text))
    return _WORD.sub(lambda word: _spelled(word[0], names), text)


def _bracketed(text: str) -> str:
    """Unicode's normalisation alone would turn x squared into x2."""
    parts, raised = [], False
    for character in text:
        kind = unicodedata.decomposition(character).partition(" ")[0]
        if raised != (kind == "<super>"):
            raised = not raised
            parts.append("^(" if raised else ")")
        parts.append(f"({character})" if kind == "<fraction>" else character)
    return "".join(parts) + ")" * raised


def _spelled(word: str, names: Container[str]) -> str:
    if word.isascii():
        return _declared(word, names)
    if word == "\u03bb" and "lambda" in names:
        return "lambda"
    # Letters side by side stay apart, or b times eta would become beta.
    head, underscore, subscript = word.partition("_")
    apart = _ONE_LETTER.sub(r" \g<0> ", head).strip() + underscore + subscript
    return " ".join(_declared("".join(_GREEK.get(c, c) for c in part), names) for part in apart.split())


def _declared(word: str, names: Container[str]) -> str:
    other = re.sub(r"^lam(bda)?(?![a-z])", lambda stem: _SYNONYMS[stem[0]], word)
    return other if other != word and word not in names and other in names else word
