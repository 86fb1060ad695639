"""Manuscripts: what is found in them, what each equation is taken to claim, and what is never accused."""

import json
import re
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner
from verdicts import results_of, transcribed

import entrofit as ef
from entrofit.cli import main

CDF = r"F(x) = 1 - e^{-\lambda x}"


def exponential(text, **options):
    return transcribed(text, "exponential", **{"lambda": "rate"}, **options)


def verdicts(text):
    return [result.verdict for result in results_of(exponential(text), "exponential")]


def written(folder, text, name="paper.tex"):
    (folder / name).write_text(text, "utf-8")
    return str(folder / name)


def test_labels_are_those_of_latex():
    text = rf"""\def\be{{\begin{{equation}}}} \newcommand\ee{{\end{{equation}}}}
    \be {CDF} \ee  % \be {CDF} \ee
    \begin{{eqnarray}} a &=& 1 \\ {CDF} \nonumber \\[2pt] && + 0 \\ {CDF} \label{{named}} \end{{eqnarray}}
    \[ {CDF} \] \iffalse \be {CDF} \ee \fi \begin{{verbatim}} \be \end{{verbatim}}
    \begin{{subequations}} \begin{{gather}} {CDF} \\ {CDF} \tag{{*}} \end{{gather}} \end{{subequations}}
    \be \begin{{split}} F(x) &= 1 - S(x) \\ &= 1 - e^{{-\lambda x}} \end{{split}} \ee"""
    file = exponential(text)
    labels = [
        ("1", 2),
        ("3", 3),
        ("named", 3),
        ("line 4", 4),
        ("5a", 5),
        ("*", 5),
        ("6, step 1", 6),
        ("6", 6),
    ]
    assert [(claim.label, claim.line) for claim in file.claims] == labels
    assert file.omitted == ("2, line 3: its left side is not a quantity that we know.",)


@pytest.mark.parametrize(
    ("prose", "equation", "truth"),
    [
        (
            "",
            r"f_X(t;\lambda) = \begin{cases} \lambda e^{-\lambda t}, & t > 0 \\ 0, & \text{else} \end{cases}",
            "pdf",
        ),
        ("", r"\bar{F}(x) = e^{-\lambda x}", "survival"),
        ("", r"R(t) = e^{-\lambda t} \mathbb{I}_{(0,\infty)}(t)", "survival"),
        ("", r"f(x) = \lambda e^{-\lambda x}\, \mathbf{1}\{x > 0\}", "pdf"),
        ("", r"P(X > t) = e^{-\lambda t}", "survival"),
        ("The failure rate is", r"r(x) = \lambda", "hazard"),
        ("The reversed hazard rate is", r"r(x) = \frac{\lambda}{e^{\lambda x} - 1}", "reversed_hazard"),
        ("The cumulative hazard is", r"H(x) = \lambda x", "cumulative_hazard"),
        ("The entropy is", r"H(X) = 1 - \ln\lambda", "shannon"),
        (r"R\'enyi's entropy is", r"I_R(\delta) = \frac{\ln\delta}{\delta - 1} - \ln\lambda", "renyi(delta)"),
        ("Shannon's and Renyi's entropies are", r"H(X) = 1 - \ln\lambda", "shannon"),
        ("The entropy is", r"H_q(X) = \frac{\ln q}{q - 1} - \ln\lambda", "renyi(q)"),
        ("", r"\begin{cases} \ell' = n/\lambda - \sum x_i = 0 \end{cases}", "diff(loglik, lambda)"),
        ("", r"\mu'_r = E(X^r) = \frac{r!}{\lambda^r}, \quad r = 1, 2, \ldots", "moment(r)"),
        ("", r"\operatorname{Var}(X) = \lambda^{-2}", "variance"),
        ("", r"M_X(t) = \sum_{j=0}^\infty w_j t^j, \ t < \lambda/2 \qquad w_j = \lambda^{-j}", "mgf(t)"),
        ("", r"F^{-1}(u) = -\frac{\log(1 - u)}{\lambda}", "quantile(u)"),
        ("", r"f_{1:n}(x) = n\lambda e^{-n\lambda x}", "order_pdf(1, n)"),
        ("", r"L(\lambda \mid \mathbf{x}) \propto \lambda^n \prod_{i=1}^n e^{-\lambda x_i}", "likelihood"),
        ("", r"\ln L = C + m\ln\lambda - \lambda\sum_{i=1}^m (R_i + 1) x_{i:m:n}", "loglik"),
        ("", r"L = n\ln\lambda - n\lambda\bar{x}", "loglik"),
        ("", r"\partial l/\partial\lambda = \frac{n}{\lambda} - \sum x_i = 0", "diff(loglik, lambda)"),
        ("", r"-\frac{d^2}{d\lambda^2}\ell(\lambda) = \frac{n}{\lambda^2}", "-diff(loglik, lambda, lambda)"),
        ("", r"\ell_{\lambda\lambda\lambda} = \frac{2n}{\lambda^3}", "diff(loglik, lambda, lambda, lambda)"),
    ],
)
def test_the_left_side_says_what_is_claimed(prose, equation, truth):
    right, wrong = (
        exponential(rf"{prose} \[ {e} \]")
        for e in (equation, re.sub(r"\\lambda(?!.*\\lambda)", r"(2\\lambda)", equation))
    )
    assert [claim.truth for claim in right.claims] == [truth]
    assert results_of(right, "exponential")[0].holds
    assert not results_of(wrong, "exponential")[0].holds


@pytest.mark.parametrize(
    "text",
    [
        r"\[ E(X) = 1/2\lambda \cdot 2 \]",
        r"When $\lambda = 1$, \[ F(x) = 1 - e^{-x} \]",
        r"The length-biased density is \[ f(x) = \lambda^2 x e^{-\lambda x} \]",
        r"\[ f_{EL}(x) = \lambda^2 x e^{-\lambda x} \]",
        r"\[ H(x) = 1 - e^{-\lambda x} \]",
        r"Under Type-II censoring, \[ \ell = m\ln\lambda - \lambda\sum_{i=1}^m x_i - \lambda x_m \]",
        r"\begin{align} F(x) &= e^{0x}, \\ &- e^{-\lambda x} \end{align}",
        r"\begin{align} h(x) &= 2\lambda \\ &-\frac{\lambda}{1} = \lambda \end{align}",
        r"\[ S(x) = \frac{1}{1 + \lambda x}, \quad \lambda x < 1 \]",
    ],
)
def test_a_doubtful_reading_accuses_nobody(text):
    assert verdicts(text) == ["undecided"]


def test_an_ambiguity_shows_both_readings():
    (result,) = results_of(exponential(r"\[ Var(X) = 1/\lambda\lambda \]"), "exponential")
    assert (result.verdict, result.readings) == ("undecided", ("1/(lambda*lambda)", "1/lambda*lambda"))
    assert verdicts(r"\[ Var(X) = 3/\lambda\lambda \]") == ["refuted"]


@pytest.mark.parametrize(
    ("rest", "verdict"),
    [
        (r"", "proved"),
        (r"+ 2\sum \ln x_i", "proved"),
        (r"+ 2\sum \ln x_i + \frac{n}{2}\ln\frac{2}{\pi}", "proved"),
        (r"- 2\sum \ln x_i", "refuted"),
        (r"+ 2\sum \ln x_i - \frac{n}{2}\ln\frac{2}{\pi}", "undecided"),
    ],
)
def test_a_likelihood_may_omit_a_term_but_not_misprint_it(rest, verdict):
    file = transcribed(rf"\[ \ell = -3n\ln s - \frac{{1}}{{2s^2}}\sum x_i^2 {rest} \]", "maxwell", s="scale")
    assert results_of(file, "maxwell")[0].verdict.replace("confirmed", "proved") == verdict


@pytest.mark.parametrize(
    "row", [r"&\qquad{}-\sum x_i = 0", r"& & - \sum x_i = 0.", r"\quad \times 1 - \sum x_i"]
)
def test_an_equation_goes_on_in_the_next_row(row):
    start = r"\frac{\partial\ell}{\partial\lambda} &= \frac{n}{\lambda}"
    assert verdicts(rf"\begin{{align}} {start} \notag \\ {row} \end{{align}}") == ["proved"]


@pytest.mark.parametrize(
    ("formula", "meaning"),
    [
        (r"n\ln\lambda - \lambda A", r"A = \sum x_i"),
        (r"n\ln\lambda - K", r"K = \lambda\sum x_i"),
        (r"\ln(C) + n\ln\lambda - \lambda\sum x_i", r"C = n(n - 1)\cdots 1"),
    ],
)
def test_a_free_constant_is_told_from_an_abbreviation(formula, meaning):
    assert verdicts(rf"\[ \ell = {formula} \] where ${meaning}$.") == ["proved"]


def test_a_slip_is_blamed_where_it_was_made():
    text = r"""\begin{align} \ell &= n\ln\lambda + \lambda\sum_{i=1}^n x_i &
    \frac{\partial\ell}{\partial\lambda} &= \frac{n}{\lambda} + \sum_{i=1}^n x_i \end{align}"""
    assert verdicts(text) == ["refuted", "inherited"]


def test_a_range_in_the_display_is_claimed_and_one_in_the_prose_is_not():
    mean = r"E(X) = \lambda^{1/\beta}\Gamma(1 - 1/\beta)"
    text = (
        rf"\[ {mean}, \beta > 1/2 \] Next \[ {mean} \] for $\beta > 1/2$. Next \[ {mean} \quad (\beta > 1) \]"
    )
    results = results_of(transcribed(text, "inverse_weibull"), "inverse_weibull")
    assert [(r.verdict, r.condition) for r in results] == [
        ("refuted", None),
        ("proved", "beta > 1"),
        ("proved", None),
    ]


@pytest.mark.parametrize(
    ("equation", "reason"),
    [
        (r"F(x) = 1 - e^{-\theta x}", "--symbol theta=NAME"),
        (r"F(x) \approx \lambda x", "approximation"),
        (r"F(x) \le \lambda x", "not an equation"),
        (r"\frac{\partial\ell}{\partial\lambda} = 0", "equation to solve"),
        (r"F(x; 2) = 1 - e^{-2x}", "no parameter"),
        (r"F(x) = \mystery{x}", r"`\mystery` is not understood"),
    ],
)
def test_what_is_not_judged_is_listed_with_its_reason(equation, reason):
    file = exponential(rf"\[ {equation} \]")
    assert not file.claims and len(file.omitted) == 1 and reason in file.omitted[0]


@pytest.mark.parametrize("model", ["weibull", "lindley"])
def test_a_sheet_reads_back(model):
    sheet = ef.formulas(model, "latex")
    file = transcribed(sheet[: sheet.index(r"\section{Shannon")] if model == "lindley" else sheet, model)
    results = results_of(file, model)
    assert len(results) >= 12 and [r.label for r in results if not r.holds] == []


def test_the_family_is_the_fullest_one_and_the_draft_checks_the_same(tmp_path):
    text = r"""The baseline is \[ G(t) = 1 - e^{-\theta t} \] and the new law has
    \begin{equation} F(t) = (1 + \lambda) G(t) - \lambda G(t)^2, \quad |\lambda| \le 1 \end{equation}
    \[ E(T) = \frac{2 - \lambda}{2\theta}, \qquad h(t) = \frac{f(t)}{F(t)} \]
    \[ E(T^2) = (8 - 6\lambda)/4\theta^2 \]"""
    report = ef.verify(written(tmp_path, text), draft=tmp_path / "draft.toml")
    assert (
        "from equation 1, line 2" in report.papers[0].note
        and "lambda is between 0 and 1" in report.papers[0].note
    )
    assert [r.verdict for r in report.results] == ["proved", "confirmed", "refuted", "undecided"]
    again = ef.verify(tmp_path / "draft.toml")
    assert [(r.label, r.verdict) for r in again.results] == [(r.label, r.verdict) for r in report.results]
    with pytest.raises(ef.EntrofitError, match="must not replace"):
        ef.verify(tmp_path / "paper.tex", draft=tmp_path / "draft.toml")


def test_another_parametrisation_is_not_accused_and_strict_fails(tmp_path):
    text = r"\[ F(x) = 1 - e^{-(\lambda/x)^{-\beta}} \] \[ h(x) = \beta\lambda^{-\beta} x^{\beta-1} \]"
    arguments = ["verify", written(tmp_path, text), "--model", "inverse_weibull", "--strict"]
    done = CliRunner().invoke(main, arguments)
    assert done.exit_code == 1 and "refuted" not in done.stdout
    assert done.stdout.splitlines()[-1] == "With 2 claim(s) undecided, the check is not complete."


def test_every_format_shows_the_condition_and_both_formulas(tmp_path):
    written(tmp_path, r"\[ E(X) = \frac{s}{a - 1} \quad \text{for <b>} \]", "part.tex")
    path = written(tmp_path, r"\input{part} \include{absent}")
    report = ef.verify(path, model="lomax", symbols={"a": "shape", "s": "scale"})
    assert json.loads(report.to_json())["results"][0]["condition"] == "a > 1"
    assert "a > 1" in report.to_csv() and r"a \> 1" in report.markdown() and "a &gt; 1" in report.html()
    assert report.papers[0].omitted == ("absent: this included file was not found.",)
    formulas = [ElementTree.fromstring(math) for math in re.findall(r"<math.*?</math>", report.html())]
    assert (
        sum(formula.find(".//mfrac") is not None for formula in formulas) == 2 and "<b>" not in report.html()
    )


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (r"\input{../outside}", [], "outside the manuscript's folder"),
        (r"\input{link}", [], "outside the manuscript's folder"),
        (r"\input{paper}", [], "limit of 20"),
        (r"\def\a#1{#1#1#1#1#1#1#1#1#1#1}\def\b#1{\a{\a{\a{\a{\a{\a{#1}}}}}}}\b{xx}", [], "1,000,000 tokens"),
        ("Only $x$ here.", [], "no display equation"),
        (r"\[ a = b \]", [], "--model"),
        (r"\[ F(x) = 1 + e^{-ax} \]", [], "does not define a family"),
        (r"\[ a = b \]", ["--model", "chen"], "no equation could be judged"),
        (r"\[ a = b \]", ["--model", "chen", "--symbol", "b"], "as in k=shape"),
        (r"\[ a = b \]", ["--model", "chen", "--symbol", "b=bet"], "Did you mean 'beta'"),
    ],
)
def test_a_bad_manuscript_exits_2(tmp_path, text, options, cause):
    (folder := tmp_path / "paper").mkdir()
    outside = written(tmp_path, rf"\[ {CDF} \]", "outside.tex")
    if "link" in text:
        (folder / "link.tex").symlink_to(outside)
    done = CliRunner().invoke(main, ["verify", written(folder, text), *options])
    assert done.exit_code == 2 and cause in " ".join(done.stderr.split())


def test_a_claims_file_takes_no_model():
    with pytest.raises(ef.EntrofitError, match="for a manuscript"):
        ef.verify("sigma_2024", model="chen")


@pytest.mark.parametrize(
    ("prose", "equation", "verdict"),
    [
        ("", r"E(X_{(1)}) = \frac{1}{n\lambda}", "confirmed"),
        ("", r"E(X_{1:n}^2) = \frac{2}{n\lambda^2}", "refuted"),
        (r"Let $T = \sum_{i=1}^n X_i$. Then", r"E(T) = \frac{n}{\lambda}", "undecided"),
        ("The cumulative residual entropy is", r"\mathcal{E}(X) = 2/\lambda", "refuted"),
        ("The negative log-likelihood is", r"\ell = -n\ln\lambda + \lambda\sum_{i=1}^n x_i", "undecided"),
        ("A series system has reliability", r"R(t) = e^{-2\lambda t}", "undecided"),
        ("The unreliability is", r"Q(t) = 1 - e^{-\lambda t}", "proved"),
        (r"The length-biased law has \[ a = 1 \] and mean", r"E(X) = 2/\lambda", "undecided"),
        (
            r"The log-likelihood of $x$ is \[ \ell = \ln\lambda - \lambda x \] so",
            r"\frac{\partial^2\ell}{\partial\lambda^2} = -\frac{1}{\lambda^2}",
            "undecided",
        ),
        (
            r"The entropy is \[ H = 1 - \ln\lambda \] and the log-likelihood is",
            r"\ell = m\ln\lambda - \lambda\sum_{i=1}^m (R_i + 1) x_i",
            "proved",
        ),
        ("", rf"{CDF}, \quad -\infty < x < \infty", "refuted"),
        ("", rf"{CDF}, \quad x < 5", "proved"),
        ("", rf"{CDF}, \quad x \ge 0", "proved"),
        (
            "",
            r"E(X) = {1 \mathord{\left/ {\vphantom {1 \lambda}} \right. \kern-\nulldelimiterspace} \lambda}",
            "proved",
        ),
    ],
)
def test_the_words_and_ranges_around_an_equation_count(prose, equation, verdict):
    assert verdicts(rf"{prose} \[ {equation} \]")[-1] == verdict


@pytest.mark.parametrize(
    ("equation", "reason"),
    [
        (r"E(X_i) = 1/\lambda", "indexed lifetime"),
        (r"\ell = m\ln\lambda - \lambda\sum_{i=1}^n (R_i + 1) x_i", "only m failures"),
    ],
)
def test_a_doubtful_index_is_not_judged(equation, reason):
    (omitted,) = exponential(rf"\[ {equation} \]").omitted
    assert reason in omitted


def test_a_boxed_equation_is_read():
    assert verdicts(r"\begin{empheq}[box=\fbox]{align} E(X) = 8/\lambda \end{empheq}") == ["refuted"]


@pytest.mark.parametrize(("words", "holds"), [("the negative branch", True), ("Lambert's function", False)])
def test_lamberts_branch_is_never_assumed(words, holds):
    text = rf"""The quantile function is
    \[ Q(u) = -1 - \frac1\theta - \frac1\theta W(-(1 + \theta)(1 - u) e^{{-1 - \theta}}) \]
    where $W$ is {words}."""
    (result,) = results_of(transcribed(text, "lindley"), "lindley")
    assert (result.holds, result.wrong) == (holds, False)


@pytest.mark.parametrize(("limit", "wrong"), [(r"r < \alpha", False), (r"r < \alpha + 1", True)])
def test_a_moments_range_is_part_of_its_claim(limit, wrong):
    text = (
        rf"\[ E(X^r) = \frac{{\theta^r \Gamma(r + 1) \Gamma(\alpha - r)}}{{\Gamma(\alpha)}}, \quad {limit} \]"
    )
    (result,) = results_of(transcribed(text, "lomax", alpha="shape", theta="scale"), "lomax")
    assert (result.holds, result.wrong) == (not wrong, wrong)


def test_a_law_on_an_interval_does_not_hold_for_all_times():
    text = r"\[ F(x) = 1 - (1 - x^a)^b, \quad x > 0 \] \[ F(x) = 1 - (1 - x^a)^b, \quad 0 < x < 1 \]"
    results = results_of(transcribed(text, "kumaraswamy"), "kumaraswamy")
    assert [result.verdict for result in results] == ["refuted", "proved"]


def test_a_barred_parameter_is_its_complement(tmp_path):
    text = r"""\[ F(x) = \frac{1 - e^{-x}}{1 - \bar\alpha e^{-x}} \] where $\bar\alpha = 1 - \alpha$, and
    \[ f(x) = \frac{\alpha e^{-x}}{(1 - \bar\alpha e^{-x})^2} \]"""
    assert [result.holds for result in ef.verify(written(tmp_path, text)).results] == [True, True]
