"""From the text of a spec to its sheet."""

from collections.abc import Sequence

from ..specs.composite import read_family
from ..symbolic.derivation import derive_model
from .bayes import bayes_sections
from .document import Sheet
from .entropies import entropy_sections
from .family import family_section
from .likelihood import likelihood_sections
from .losses import ChosenLoss
from .regression import Predictor, regression_sections
from .writer import Writer


def compose(text: str, losses: Sequence[ChosenLoss], predictors: Sequence[Predictor] = ()) -> Sheet:
    """The spec must be one that `check_model` accepts."""
    spec = read_family(text)
    writer = Writer(derive_model(spec))
    if predictors:
        sections = (family_section(writer), *regression_sections(writer, predictors))
    else:
        # Written first, so that the losses keep their usual letters and the abbreviations give way.
        bayes = list(bayes_sections(writer, losses))
        sections = (family_section(writer), *likelihood_sections(writer), *entropy_sections(writer), *bayes)
    return Sheet(spec.title, sections, tuple(p.name for p in spec.parameters), writer.index, writer.dummy)
