"""The letters by which papers name a family's quantities, and the words that tell the doubtful ones apart."""

import re
from dataclasses import dataclass

from ...specs.latex.grammar import Scripts
from ...specs.latex.groups import flat
from .prose import Surroundings

LAW_LETTERS = {"f": "pdf", "F": "cdf", "S": "survival", "F_bar": "survival", "h": "hazard"}
OF_X = ("pdf", "cdf", "survival", "hazard", "reversed_hazard", "cumulative_hazard", "mean_residual_life")
"""The quantities that are functions of the lifetime."""
QUANTITIES = (
    *OF_X,
    *("loglik", "likelihood", "shannon", "renyi", "tsallis", "extropy", "cumulative_residual_entropy"),
    *("mean", "variance", "skewness", "kurtosis", "moment", "mgf", "characteristic", "median", "quantile"),
)
VARIATES = ("X", "T", "Y", "Z")

# Of two phrases that end together, the first wins, so the longer comes first.
_TOPICS = {
    "reversed_hazard": r"reversed?\W+(hazard|failure)(\W+rate)?",
    "cumulative_hazard": r"(cumulative|integrated)\W+(hazard|failure)(\W+rate)?",
    "mean_residual_life": r"mean\W+residual\W+life\w*|\bmrl\b",
    "hazard": r"hazard(\W+rate)?|failure\W+rate|\bhrf\b",
    "survival": r"surviv\w+|reliability",
    "cumulative_residual_entropy": r"cumulative\W+residual\W+entropy",
    "other entropy": r"(residual|past|relative|weighted|cumulative|cross|arimoto|charv.t|mathai)\W+entropy",
    "renyi": r"r.?nyi(\W*s)?(\W+entropy)?",
    "tsallis": r"tsallis(\W*s)?(\W+entropy)?",
    "shannon": r"shannon(\W*s)?(\W+entropy)?|differential\W+entropy",
    "extropy": r"extropy",
    "mgf": r"moment\W+generating|\bmgf\b",
    "characteristic": r"characteristic\W+function",
    "quantile": r"quantile|percentile",
    "median": r"median",
    "other moment": r"(central|incomplete|conditional|inverse|negative|weighted|factorial|\bl)\W+moments?",
    "moment": r"moments?(?!\W+generating)\b",
    "other mean": r"(harmonic|geometric|sample|posterior)\W+mean|mean\W+(deviation|squared?|inactivity|past)",
    "mean": r"\bmean\b|expected\W+value|expectation",
    "variance": r"variance",
}
_ENTROPIES = ("shannon", "renyi", "tsallis", "cumulative_residual_entropy", "other entropy", "extropy")
_BY_TOPIC = {
    "hazard": ("r", "z", "lambda", "tau", "hr", "hrf", "H"),
    "reversed_hazard": ("r", "tau", "h", "rh", "q", "lambda"),
    "cumulative_hazard": ("H", "Lambda"),
    "mean_residual_life": ("m", "mu", "M", "e", "MRL", "mrl"),
}
"""The letters that name a function of the lifetime only where the prose is about it."""
_ENTROPY_LETTERS = ("H", "I", "S", "R", "T", "J", "h", "eta", "RE", "SE", "CRE")


@dataclass(frozen=True)
class Guess:
    quantity: str
    is_sure: bool = True


def guess(stem: str, scripts: Scripts, first: str, around: Surroundings) -> Guess | None:
    """What a name stands for. `first` is its first argument, or nothing."""
    below = "".join(flat(scripts.below))
    is_lifetime = first in ("x", "t", "y", "z")
    if is_lifetime and (found := _function(stem, around)):
        return found
    if stem in _ENTROPY_LETTERS and not is_lifetime and (found := _entropy(stem, below, first, around)):
        return found
    topic = around.topic(_TOPICS)
    if first and stem in ("M", "phi", "varphi", "Q"):
        quantity = {"M": "mgf", "Q": "quantile"}.get(stem, "characteristic")
        is_sure = around.mentions(_TOPICS[quantity])
        return Guess(quantity, is_sure) if is_sure or stem == "Q" or below in VARIATES else None
    if stem in ("x", "t", "Q", "xi") and below in ("p", "q", "u") and not first:
        return Guess("quantile", around.mentions(_TOPICS["quantile"]))
    if stem in ("mu", "m") and below and below not in VARIATES and not first:
        return (
            Guess("moment", bool(scripts.primes) and topic != "other moment")
            if stem == "mu" or topic == "moment"
            else None
        )
    return None if scripts.primes else _constant(stem, first, around)


def _function(stem: str, around: Surroundings) -> Guess | None:
    topics = {key: words for key, words in _TOPICS.items() if key in (*_BY_TOPIC, "survival")}
    topic = Surroundings("" if around.lead.strip() else around.heading, around.before.last_sentence()).topic(
        topics
    )
    if stem in _BY_TOPIC.get(topic or "", ()):
        return Guess(str(topic), (stem, topic) != ("H", "hazard"))
    if stem == "H" and not around.mentions("entropy"):
        return Guess("cumulative_hazard", around.mentions(_TOPICS["cumulative_hazard"]))
    if stem == "H":
        return _entropy(stem, "", "", around)
    return Guess("survival", around.mentions(_TOPICS["survival"])) if stem == "R" else None


def _entropy(stem: str, below: str, first: str, around: Surroundings) -> Guess | None:
    topic = around.topic({key: words for key, words in _TOPICS.items() if key in _ENTROPIES})
    if topic == "other entropy" or (topic is None and stem != "H" and not around.mentions("entropy")):
        return None
    if topic is None:
        return Guess("shannon", around.mentions("entropy")) if first or around.mentions("entropy") else None
    if below in ("S", "s", "Sh") and topic != "shannon" and around.mentions(_TOPICS["shannon"]):
        return Guess("shannon")
    is_usual = stem == "H" or first in (*VARIATES, "f") or bool(below and first)
    is_abbreviation = re.fullmatch(r"\W*(where|with|and)?\W*", around.lead)
    return Guess(topic) if is_usual or (stem in "IRT" and (below or first) and not is_abbreviation) else None


def _constant(stem: str, first: str, around: Surroundings) -> Guess | None:
    if first not in ("", *VARIATES):
        return None
    if stem in ("M", "Med", "Median", "median", "Md", "Me") and (
        len(stem) > 2 or around.topic(_TOPICS) == "median"
    ):
        return Guess("median")
    if stem in ("MTTF", "Mean") or (stem == "mu" and around.topic(_TOPICS) in ("mean", "variance", "moment")):
        return Guess("mean", stem != "mu" or around.mentions(_TOPICS["mean"]))
    return None
