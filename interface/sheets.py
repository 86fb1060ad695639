"""The derivation of a family, as a document."""

from collections.abc import Sequence

from entrofit import families
from entrofit.runtime.errors import EntrofitError, unknown


def formulas(model: families.ModelLike, format: str = "text", *, losses: str | Sequence[str] = "all") -> str:
    """A family's likelihoods, entropies and Bayes rules with their derivatives, as text, markdown or latex.

    `losses` are spelled as for an estimate, but may leave out their constants. "all" is the bundled ones.

    >>> "loglik[rate] = n/rate - sum(x[i])" in formulas("exponential")
    True
    """
    from entrofit.derive.sheet.compose import compose
    from entrofit.derive.sheet.losses import choose_losses
    from entrofit.derive.sheet.render import FORMATS, render

    if not isinstance(format, str) or format not in FORMATS:
        raise EntrofitError(unknown("format", format, FORMATS))
    spellings = [losses] if isinstance(losses, str) else losses
    if not isinstance(spellings, Sequence) or not all(isinstance(loss, str) for loss in spellings):
        raise EntrofitError(f'losses is a list of texts such as "squared" or "linex(0.5)", not {losses!r}.')
    chosen = choose_losses(spellings)
    return render(compose(families.model(model).spec, chosen), format)
