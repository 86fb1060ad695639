"""Any LaTeX gives claims or an EntrofitError: python tests/fuzz/fuzz_latex.py -max_total_time=600"""

import contextlib
import sys
import tomllib

import atheris

from entrofit import EntrofitError

with atheris.instrument_imports(include=["entrofit.derive.specs.latex", "entrofit.derive.verify.manuscript"]):
    from entrofit.derive.bundled import bundled_specs
    from entrofit.derive.specs.latex.reading import plain_formula
    from entrofit.derive.verify import draft, read_manuscript
    from entrofit.derive.verify.language.reader import ClaimReader
    from entrofit.derive.verify.pages.author import typeset_latex
    from entrofit.derive.verify.pages.markup import LATEX, MATHML

SPEC = bundled_specs("models")["chen"]
# Bytes above ASCII stand for whole phrases, which random edits would seldom spell.
TEXT = r"""
\frac \sqrt \left( \right) \ln \exp \beta \lambda x_i R_i \sum_{i=1}^n \prod_{i=1}^m \int_0^\infty dx \partial
\ell f(x) F(x) S(x) h(x) H(X) E(X^r) Q(p) M_X(t) f_{r:n}(x) \Gamma \psi' \gamma \binom \over \quad \\ &= \,
\begin{align} \end{align} \begin{cases} \end{cases} \begin{split} \end{split} \[ \] $$ \label{a} \tag \text{
\mathrm \bar \newcommand{\a}[1] \def\b#1 \a \b #1 \let \input{b} z_i= u(x)= \section{Renyi} entropy
x>0 \in \le
\frac{\partial\ell}{\partial\beta} \sum_{j=0}^\infty \nonumber \propto Var P(X {}_2F_1 \mu'_r \ell_{\beta} L=
e^{ \left\{ \begin{array} \end{array} \iffalse \verb quantile Euler hazard \bar{x} \frac{d}{dx} ^{-1} I_ w_j
"""
PHRASES = TEXT.split()


def check(data):
    text = "".join(chr(byte) if byte < 128 else PHRASES[byte % len(PHRASES)] + " " for byte in data)
    with contextlib.suppress(EntrofitError):
        plain_formula(text, ["x", "beta", "lam"])
    for source in (text, f"\\[ f(x) = {text} \\]", f"\\begin{{align}} {text} \\end{{align}}"):
        try:
            file = read_manuscript(source, SPEC, None, {}, lambda name: text[: len(text) // 2]).file
        except EntrofitError:
            continue
        tomllib.loads(draft(file))
        for claim in file.claims:
            for formula in (claim.truth, claim.printed, *claim.others):
                ClaimReader(formula, {}, {}).syntax()  # whatever is understood must be a plain formula
            typeset_latex(claim.latex, LATEX)
            typeset_latex(claim.latex, MATHML)


if __name__ == "__main__":
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
