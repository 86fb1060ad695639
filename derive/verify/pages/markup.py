"""The pieces of typeset mathematics, in LaTeX and in MathML."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from unicodedata import lookup

from ...sheet.escape import GREEK


@dataclass(frozen=True)
class Markup:
    """Format strings. They are filled only with names and numbers that the parser has let through."""

    number: str
    letter: str
    word: str
    greek: Callable[[str], str]
    signs: Mapping[str, str]
    row: str
    brackets: str
    fraction: str
    power: str
    subscript: str
    root: str
    limits: str
    binomial: str
    bar: str


def _greek_character(name: str) -> str:
    case = "CAPITAL" if name[0].isupper() else "SMALL"
    return f"<mi>{lookup(f'GREEK {case} LETTER {name.upper()}'.replace('LAMBDA', 'LAMDA'))}</mi>"


LATEX = Markup(
    number="{}",
    letter="{}",
    word=r"\mathrm{{{}}}",
    greek="\\{} ".format,
    signs={
        **{"+": " + ", "-": " - ", "=": " = ", ",": ", ", "|": "|", "times": r"\,", "dot": r" \cdot "},
        **{
            "sum": r"\sum ",
            "prod": r"\prod ",
            "integral": r"\int ",
            "inf": r"\infty ",
            "partial": r"\partial ",
        },
    },
    row="{}",
    brackets=r"\left({}\right)",
    fraction=r"\frac{{{}}}{{{}}}",
    power="{{{}}}^{{{}}}",
    subscript="{}_{{{}}}",
    root=r"\sqrt{{{}}}",
    limits="{}_{{{}}}^{{{}}}",
    binomial=r"\binom{{{}}}{{{}}}",
    bar=r"\bar{{{}}}",
)

MATHML = Markup(
    number="<mn>{}</mn>",
    letter="<mi>{}</mi>",
    word="<mi>{}</mi>",
    greek=_greek_character,
    signs={
        **{sign: f"<mo>{sign}</mo>" for sign in "+=,|"},
        **{"-": "<mo>&#x2212;</mo>", "times": '<mspace width="0.17em"></mspace>', "dot": "<mo>&#x22C5;</mo>"},
        **{"sum": "<mo>&#x2211;</mo>", "prod": "<mo>&#x220F;</mo>", "integral": "<mo>&#x222B;</mo>"},
        **{"inf": "<mi>&#x221E;</mi>", "partial": "<mi>&#x2202;</mi>"},
    },
    row="<mrow>{}</mrow>",
    brackets="<mrow><mo>(</mo>{}<mo>)</mo></mrow>",
    fraction="<mfrac>{}{}</mfrac>",
    power="<msup>{}{}</msup>",
    subscript="<msub>{}{}</msub>",
    root="<msqrt>{}</msqrt>",
    limits="<msubsup>{}{}{}</msubsup>",
    binomial='<mrow><mo>(</mo><mfrac linethickness="0">{}{}</mfrac><mo>)</mo></mrow>',
    bar='<mover accent="true">{}<mo>&#xAF;</mo></mover>',
)

LETTERS = {**{name: name for name in GREEK}, "lam": "lambda", "EulerGamma": "gamma", "euler_gamma": "gamma"}
