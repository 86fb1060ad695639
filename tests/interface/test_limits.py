"""Spellings that are too deep or too long get a short refusal, before anything is derived."""

import pytest

import entrofit as ef
from entrofit.parsing import cache

pytestmark = pytest.mark.may_run_uncompiled

TIMES = [3, 5, 8, 13]


def nested(opening, core, closing, depth=1500):
    return opening * depth + core + closing * depth


def under(loss):
    return ef.posterior("exponential", TIMES, "gamma(1, 1)").estimate(loss=loss)


def scaled(depth):
    return nested("scaled(", "exponential", ")", depth)


REFUSED = {
    "balanced": (lambda: under(nested("balanced(", "squared", ", 0.5)")), "50 deep"),
    "open brackets": (lambda: under("balanced(" * 1500), "Unknown loss"),
    "target": (lambda: ef.fit("exponential", TIMES).estimate(nested("quantile(", "0.5", ")")), "50 deep"),
    "prior": (lambda: ef.posterior("exponential", TIMES, nested("gamma(", "1", ", 1)")), "50 deep"),
    "number": (lambda: ef.model("exponential").at(rate=nested("(", "1", ")")), "must be a number"),
    "nine levels": (lambda: ef.model(scaled(9)), "8 deep"),
    "a ninth by compose": (lambda: ef.compose("scaled", scaled(8)), "8 deep"),
    "open composite": (lambda: ef.model("scaled(" * 1500), "not a family"),
    "many parts": (lambda: ef.model(f"mixture({', '.join(['weibull'] * 1000)})"), "1,000 families"),
    "many by compose": (lambda: ef.compose("mixture", *["weibull"] * 1000), "1,000 families"),
    "parts of parts": (lambda: ef.compose("mixture", *["mixture(gamma, gamma)"] * 7), "14 families"),
}


@pytest.fixture(autouse=True)
def _no_derivation(monkeypatch, tmp_path):
    def derive(kind, text):
        raise NotImplementedError

    monkeypatch.setenv("ENTROFIT_CACHE", str(tmp_path))
    monkeypatch.setattr(cache, "derive_source", derive)


@pytest.mark.parametrize("name", REFUSED)
def test_a_spelling_past_a_limit_gets_a_short_refusal(name):
    call, words = REFUSED[name]
    with pytest.raises(ef.EntrofitError, match=words) as refusal:
        call()
    assert len(str(refusal.value)) < 400


@pytest.mark.parametrize("call", [lambda: ef.model(scaled(8)), lambda: ef.compose("scaled", scaled(7))])
def test_eight_levels_reach_the_derivation(call):
    with pytest.raises(NotImplementedError):
        call()
