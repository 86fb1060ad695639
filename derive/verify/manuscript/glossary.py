"""The letters by which papers name a family's quantities, and the words that tell the doubtful ones apart."""

import re
from collections.abc import Container
from dataclasses import dataclass

from ...specs.latex.grammar import Scripts
from ...specs.latex.groups import text_of
from .prose import Surroundings

LAW_LETTERS = {"f": "pdf", "F": "cdf", "S": "survival", "F_bar": "survival", "h": "hazard"}
OF_X = ("pdf", "cdf", "survival", "hazard", "reversed_hazard", "cumulative_hazard", "mean_residual_life")
"""The quantities that are functions of the lifetime."""
QUANTITIES = (
    *OF_X,
    *("loglik", "likelihood", "shannon", "renyi", "tsallis", "extropy", "cumulative_residual_entropy"),
    *("mean", "variance", "skewness", "kurtosis", "moment", "mgf", "characteristic", "median", "quantile"),
)
ORDERED = ("renyi", "tsallis")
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
    below = text_of(scripts.below)
    if stem == "Q" and re.search("unreliability", around.lead):
        return Guess("cdf")
    if first in ("x", "t", "y", "z"):
        found = _function(stem, around)
    else:
        found = _entropy(stem, below, first, around) if stem in _ENTROPY_LETTERS else None
    found = found or (_transform(stem, below, around) if first else _indexed(stem, below, scripts, around))
    return found or (None if scripts.primes or first not in ("", *VARIATES) else _constant(stem, around))


def entropy_named_e(around: Surroundings) -> Guess | None:
    """A curly E(X) is usual for the cumulative residual entropy, and we do not see fonts."""
    topic = Surroundings("", around.before.last_sentence()).topic(_TOPICS)
    if topic == "other entropy":
        return Guess("mean", False)
    return Guess(topic, topic == "cumulative_residual_entropy") if topic in _ENTROPIES else None


def with_order(found: Guess, has_order: bool, has_logarithm: bool, around: Surroundings) -> Guess:
    """One sentence may announce both Shannon's entropy and Renyi's. Only the second has an order."""
    if found.quantity == "shannon" and has_order:
        is_plain = has_logarithm and found.is_sure and not around.mentions(_TOPICS["tsallis"])
        return Guess("renyi", is_plain or around.mentions(_TOPICS["renyi"]))
    if found.quantity in ORDERED and not has_order and around.mentions(_TOPICS["shannon"]):
        return Guess("shannon")
    return found


def _usual(name: str, around: Surroundings) -> Guess:
    """For a letter that seldom means anything else, unless it is introduced as an abbreviation."""
    is_introduced = re.search(r"\b(where|with|let|define|put|set)\b", around.lead, re.IGNORECASE)
    return Guess(name, around.widened.mentions(_TOPICS[name]) or not is_introduced)


def _among(keys: Container[str]) -> dict[str, str]:
    return {key: pattern for key, pattern in _TOPICS.items() if key in keys}


def _function(stem: str, around: Surroundings) -> Guess | None:
    sentence = Surroundings("" if around.lead.strip() else around.heading, around.before.last_sentence())
    topic = sentence.topic(_among((*_BY_TOPIC, "survival")))
    if topic and stem in _BY_TOPIC.get(topic, ()):
        is_shared = stem == "H" and topic == "hazard"
        return Guess(topic, not is_shared or not around.mentions("cumulative hazard|integrated"))
    if stem == "H" and around.mentions("entropy"):
        return _entropy(stem, "", "", around)
    if stem == "H":
        return Guess("cumulative_hazard", around.mentions(_TOPICS["cumulative_hazard"]))
    return _usual("survival", around) if stem == "R" else None


def _entropy(stem: str, below: str, first: str, around: Surroundings) -> Guess | None:
    topic = around.widened.topic(_among(_ENTROPIES))
    is_discussed, is_of_law = around.widened.mentions("entrop"), first in (*VARIATES, "f")
    if topic == "other entropy" or (topic is None and stem != "H"):
        return Guess("renyi", False) if topic is None and is_discussed and below == "R" else None
    if topic is None:
        name = "renyi" if below == "R" else "shannon"
        return Guess(name, is_discussed or is_of_law) if first or is_discussed else None
    if below in ("S", "s", "Sh") and around.widened.mentions(_TOPICS["shannon"]):
        return Guess("shannon")
    if all(re.search(_TOPICS[name], around.lead, re.IGNORECASE) for name in ORDERED):
        return Guess("tsallis" if "T" in (stem, below) or stem == "S" else "renyi", False)
    is_abbreviation = re.fullmatch(r"\W*(where|with|and)?\W*", around.lead)
    is_usual = stem == "H" or is_of_law or bool(below and first)
    return Guess(topic) if is_usual or (stem in "IRT" and (below or first) and not is_abbreviation) else None


def _transform(stem: str, below: str, around: Surroundings) -> Guess | None:
    name = {"Q": "quantile", "M": "mgf", "phi": "characteristic", "varphi": "characteristic"}.get(stem)
    if name is None:
        return None
    is_named = around.widened.mentions(_TOPICS[name]) or below in VARIATES
    return Guess(name) if is_named else _usual(name, around) if stem == "Q" else None


def _indexed(stem: str, below: str, scripts: Scripts, around: Surroundings) -> Guess | None:
    topic = around.topic(_TOPICS)
    if stem in ("x", "t", "Q", "xi") and below in ("p", "q", "u"):
        return _usual("quantile", around)
    if below and below not in VARIATES and (stem == "mu" or (stem, topic) == ("m", "moment")):
        return Guess("moment", bool(scripts.primes) and topic != "other moment")
    return None


def _constant(stem: str, around: Surroundings) -> Guess | None:
    topic = around.topic(_TOPICS)
    if stem in ("Med", "Median", "median") or (stem in ("M", "Md", "Me") and topic == "median"):
        return Guess("median")
    if stem == "mu" and topic in ("mean", "variance", "moment"):
        return Guess("mean", around.mentions(_TOPICS["mean"]))
    return Guess("mean") if stem in ("MTTF", "Mean") else None
