"""Drops what only changes the look of mathematics, and gives each sign one spelling.

Afterwards a name is a word with no backslash: "x", "alpha", "rate" or "F_bar".
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from .tokens import PARAGRAPH, Token, argument, word

GAP, SPACE = r"\quad", r"\;"
"""A wide space and a narrow one. Either may end a formula."""
MAX_NESTING = 40


def words(*lines: str) -> frozenset[str]:
    return frozenset(" ".join(lines).split())


LETTERS = words(
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi",
    "chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega varepsilon vartheta varphi",
    "varrho varsigma varpi varkappa ell",
)
FUNCTION_WORDS = words(
    "exp ln log sin cos tan cot sec csc sinh cosh tanh coth sech csch arcsin arccos arctan erf erfc Ei",
    "max min sign",
)
_SILENT = words(
    r"\, \! \/ \displaystyle \textstyle \scriptstyle \limits \nolimits \allowbreak \nonumber \notag",
    r"\thinspace \negthinspace \relax \hfill \strut \mathstrut \small \footnotesize \scriptsize",
    r"\normalsize \protect \xspace \qedhere \it \cal \noindent $",
) | {PARAGRAPH}
_SPACES = ("\\ ", "\\\n", "\\\t", "~", r"\;", r"\:", r"\>", r"\enspace", r"\medspace", r"\thickspace")
_SIZE = re.compile(r"\\(m?left|m?right|middle|[bB]igg?[lrm]?)")
_SYNONYMS = {
    **dict.fromkeys(_SPACES, SPACE),
    "&": GAP,
    **dict.fromkeys((r"\dfrac", r"\tfrac", r"\cfrac", r"\nicefrac", r"\sfrac"), r"\frac"),
    **dict.fromkeys((r"\dbinom", r"\tbinom"), r"\binom"),
    **dict.fromkeys((r"\cdot", r"\times", r"\ast"), "*"),
    **dict.fromkeys((r"\vert", r"\lvert", r"\rvert", r"\mid"), "|"),
    **dict.fromkeys((r"\le", r"\leq", r"\leqslant"), "<="),
    **dict.fromkeys((r"\ge", r"\geq", r"\geqslant"), ">="),
    **dict.fromkeys((r"\equiv", r"\coloneqq", r"\triangleq"), "="),
    **dict.fromkeys((r"\ldots", r"\cdots", r"\dotsc"), r"\dots"),
    **dict.fromkeys((r"\simeq", r"\cong", r"\sim", r"\doteq"), r"\approx"),
    **dict.fromkeys((r"\Rightarrow", r"\Longrightarrow", r"\Leftrightarrow", r"\iff"), r"\implies"),
    **{r"\lbrace": r"\{", r"\rbrace": r"\}", r"\lbrack": "[", r"\rbrack": "]", r"\lt": "<", r"\gt": ">"},
    **{r"\neq": r"\ne", r"\qquad": GAP, r"\prime": "'", r"\Pr": "P", r"\colon": ":"},
}
_HIDDEN = (r"\label", r"\tag", r"\vspace", r"\phantom", r"\hphantom", r"\vphantom", r"\color", r"\textcolor")
_WRAPPERS = words(r"\ensuremath \boxed \mathop \lefteqn \smash \mathord \shoveleft \shoveright")
_UPRIGHT = words(
    r"\mathrm \operatorname \text \textrm \mbox \hbox \mathit \textit \mathsf \textup \textnormal \mathcal",
    r"\mathscr \mathbb \mathds",
)
_MARKS = {
    **dict.fromkeys((r"\bar", r"\overline"), "bar"),
    **dict.fromkeys((r"\hat", r"\widehat"), "hat"),
    **dict.fromkeys((r"\tilde", r"\widetilde"), "tilde"),
    **dict.fromkeys(
        (r"\mathbf", r"\boldsymbol", r"\bm", r"\pmb", r"\vec", r"\underline", r"\textbf"), "vector"
    ),
}
_SPELLED_OUT = re.compile("exp|log|ln|Var|var|erfc?|Pr(?=\\()")
_PAIRS = {(":", "="): "=", ("<", "="): "<=", (">", "="): ">="}


def tidy(tokens: Sequence[Token]) -> list[Token]:
    found: list[Token] = []
    for token in _tidied(tokens, 0):
        if found and (joined := _PAIRS.get((found[-1].text, token.text))):
            found[-1] = replace(token, text=joined)
        else:
            found.append(token)
    return found


def _tidied(tokens: Sequence[Token], depth: int) -> Iterator[Token]:
    position = 0
    while position < len(tokens):
        found, position = (
            _step(tokens, position, depth) if depth < MAX_NESTING else ([tokens[position]], position + 1)
        )
        yield from found


def _step(tokens: Sequence[Token], position: int, depth: int) -> tuple[Sequence[Token], int]:
    """What the token at a position becomes, and the position after all that it takes with it."""
    token, text, after = tokens[position], tokens[position].text, position + 1
    following = word(tokens[after : after + 1])
    if (text, following) == ("{", "}") and _is_idle(tokens, position):
        return (), after + 1
    if text == r"\displaybreak":
        return (), after + 3 * (following == "[")
    if text in _SILENT or _SIZE.fullmatch(text):
        return (), after + (text not in _SILENT and following == ".")
    if text in (*_HIDDEN, r"\hspace"):
        return [replace(token, text=GAP)] * (text == r"\hspace"), argument(
            tokens, after + (following == "*")
        )[1]
    if text in _UPRIGHT or text in _MARKS or text in _WRAPPERS:
        inside, end = argument(tokens, after + (following == "*"))
        return _styled(token, inside, depth), end
    if text == "{" and following in (r"\rm", r"\bf"):
        inside, end = argument(tokens, position)
        style = replace(token, text=r"\mathrm" if following == r"\rm" else r"\mathbf")
        return [token, *_styled(style, inside[1:], depth), replace(token, text="}")], end
    if match := _SPELLED_OUT.match(
        "".join(" " * t.spaced + t.text for t in tokens[position : position + 4]).lstrip()
    ):
        return [replace(token, text=_named(match[0]))], position + len(match[0])
    return [
        replace(
            token, text=text[1:] if text[1:] in LETTERS and text[0] == "\\" else _SYNONYMS.get(text, text)
        )
    ], after


def _is_idle(tokens: Sequence[Token], position: int) -> bool:
    """Whether empty braces only adjust the spacing, as in {}+x, and are no script or base of one."""
    beside = (*tokens[max(0, position - 1) : position], *tokens[position + 2 : position + 3])
    return not {token.text for token in beside} & {"^", "_", r"\frac"}


def _styled(style: Token, inside: Sequence[Token], depth: int) -> list[Token]:
    if style.text == r"\mathord" and word(inside).startswith(r"\left/"):  # MathType's slanted fraction
        return [replace(style, text=r"\over")]
    if style.text in _UPRIGHT:
        if (style.text, word(inside)) == (r"\mathbb", "R"):
            return [replace(style, text=r"\reals")]
        return list(_tidied(_joined(inside), depth + 1))
    tidied = list(_tidied(inside, depth + 1))
    if style.text in _WRAPPERS:
        return tidied
    bare = [token for token in tidied if token.text not in ("{", "}", SPACE)]
    is_name = len(bare) == 1 and bare[0].text[0].isalpha()
    return [replace(style, text=f"{bare[0].text}_{_MARKS[style.text]}")] if is_name else [style, *tidied]


def _joined(tokens: Sequence[Token]) -> list[Token]:
    """Upright letters side by side make one word."""
    found: list[Token] = []
    for token in tokens:
        text = "_" if token.text == r"\_" else token.text
        is_part = token.text == r"\_" or (len(text) == 1 and text.isascii() and text.isalnum())
        if is_part and found and found[-1].text[0].isalpha() and not token.spaced:
            found[-1] = replace(found[-1], text=found[-1].text + text)
        else:
            found.append(token)
    return [replace(token, text=_named(token.text)) for token in found]


def _named(text: str) -> str:
    return f"\\{text}" if text in FUNCTION_WORDS else {"var": "Var", "VAR": "Var", "Pr": "P"}.get(text, text)
