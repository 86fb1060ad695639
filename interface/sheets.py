"""The derivation of a family, as a document."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from entrofit import families
from entrofit.parsing import spelling
from entrofit.parsing.actions import left_sides
from entrofit.parsing.bundled import bundled_module, bundled_names
from entrofit.parsing.files import read_text
from entrofit.parsing.loss_spelling import SpelledLoss, split_loss
from entrofit.parsing.terms import read_formulas
from entrofit.runtime.errors import EntrofitError, SpecError, unknown

if TYPE_CHECKING:
    from entrofit.derive.sheet.losses import ChosenLoss


def formulas(
    model: families.ModelLike,
    format: str = "text",
    *,
    losses: str | Sequence[str] = "all",
    covariates: str | Sequence[str] | None = None,
) -> str:
    """Write out a family's likelihoods, entropies and Bayes rules, with their derivatives.

    Parameters
    ----------
    model : str, path or Model
        A bundled family's name, the path of a spec, or anything else that `entrofit.model` takes.
    format : {"text", "markdown", "latex"}
        The LaTeX is a whole document.
    losses : str or sequence of str
        Those whose rules to show. They are spelled as for an estimate, but may leave out their constants.
        "all" stands for the bundled ones.
    covariates : str or list of str, optional
        Formulas, as for `entrofit.fit`. The sheet is then that of the regression's likelihood, without
        entropies or losses, which are the same with covariates as without.

    Returns
    -------
    str
        The sheet of formulas.

    Examples
    --------
    >>> "loglik[rate] = n/rate - sum(x[i])" in formulas("exponential")
    True
    """
    from entrofit.derive.sheet.compose import compose
    from entrofit.derive.sheet.regression import Predictor
    from entrofit.derive.sheet.render import FORMATS, render

    if not isinstance(format, str) or format not in FORMATS:
        raise EntrofitError(unknown("format", format, FORMATS))
    spellings = [losses] if isinstance(losses, str) else losses
    if not isinstance(spellings, Sequence) or not all(isinstance(loss, str) for loss in spellings):
        raise EntrofitError(f'losses is a list of texts such as "squared" or "linex(0.5)", not {losses!r}.')
    chosen = choose_losses(spellings)
    family, given = families.model(model), read_formulas(covariates or [])
    if given and list(spellings) != ["all"]:
        raise EntrofitError(
            "A regression's sheet has no losses, since covariates do not change them. Ask for one or the "
            "other."
        )
    predictors = [
        Predictor(
            left, [":".join(factor.text for factor in term) for term in formula.terms], formula.has_intercept
        )
        for left, formula in zip(left_sides(family.core, given), given, strict=True)
    ]
    return render(compose(family.spec, chosen, predictors), format)


def symbolic(model: families.ModelLike) -> dict[str, Any]:
    """Give a family's formulas as SymPy expressions, in x and its parameters.

    They are written for people, and lose digits in the tails. One with no closed form holds an integral.

    Parameters
    ----------
    model : str, path or Model
        A bundled family's name, the path of a spec, or anything else that `entrofit.model` takes.

    Returns
    -------
    dict
        The keys are "pdf", "cdf", "survival", "hazard", "log_pdf", "log_cdf", "log_survival", "shannon" and
        "renyi". The key "symbols" has a dict of the symbols in them, by name: x, the parameters, and Renyi's
        order as "_order".

    Examples
    --------
    >>> forms = symbolic("exponential")
    >>> forms["shannon"].diff(forms["symbols"]["rate"])
    -1/rate
    """
    from entrofit.derive.specs.composite import read_family
    from entrofit.derive.symbolic.derivation import derive_model
    from entrofit.derive.symbolic.entropy import ORDER
    from entrofit.derive.symbolic.natural import natural_entropies, natural_forms

    derivation = derive_model(read_family(families.model(model).spec))
    forms, entropies = dict(vars(natural_forms(derivation))), natural_entropies(derivation)
    symbols = [forms.pop("x"), *(parameter.symbol for parameter in derivation.spec.parameters), ORDER]
    return forms | {
        "shannon": entropies.shannon,
        "renyi": entropies.renyi,
        "symbols": {s.name: s for s in symbols},
    }


def split_losses(spellings: Iterable[str]) -> list[SpelledLoss]:
    """`all` stands for the bundled losses, with the simplest rule first."""
    bundled = sorted(bundled_names("losses"), key=lambda name: (name != "squared", name))
    texts = [text for word in spellings for text in (bundled if word == "all" else [word])]
    return [split_loss(text, ("all",)) for text in dict.fromkeys(texts)]


def choose_losses(spellings: Iterable[str]) -> list["ChosenLoss"]:
    return list(map(_choose, split_losses(spellings)))


def _choose(spelled: SpelledLoss) -> "ChosenLoss":
    from entrofit.derive.sheet.losses import derive_loss

    if spelled.path:
        text = read_text(spelled.path)
        try:
            loss = derive_loss(text)
        except SpecError as error:
            raise SpecError(f"{spelled.path}: {error}") from None
    else:
        loss = derive_loss(
            spelled.formula_spec if spelled.formula else bundled_module("losses", spelled.name).SPEC
        )
    if spelled.arguments:
        spec = loss.rule.spec
        loss = loss.with_values(
            spelling.numbers(spec.name, spelled.arguments, {c.name: str(c.domain) for c in spec.constants})
        )
    for weight in spelled.weights:
        loss = loss.balanced(weight)
    return loss
