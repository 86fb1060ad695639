"""A slice of the audit of Markov chains finds nothing wrong, and settles most of its problems."""

import re

import numpy as np
import pytest
from chains import judge, losses
from judging import RIGHT, WRONG
from laws import LAWS

import entrofit as ef
from entrofit.parsing.bundled import bundled_names

pytestmark = pytest.mark.may_run_uncompiled


def test_every_bundled_loss_is_audited():
    estimate = ef.posterior("exponential", [1, 2, 5], "jeffreys").estimate()
    names = {re.split(r"\(", loss)[0] for loss in losses(estimate, np.random.default_rng(0))}
    assert names == {*bundled_names("losses"), "balanced"}


@pytest.mark.parametrize(
    ("name", "has_grid"), [("weibull", True), ("exponentiated_weibull", True), ("weibull", False)]
)
def test_a_slice_of_the_chains(name, has_grid):
    findings = [judge(seed, has_grid) for seed in range(sorted(LAWS).index(name), 6 * len(LAWS), len(LAWS))]
    assert [words for _, outcome, words in findings if outcome == WRONG] == []
    assert sum(outcome == RIGHT for _, outcome, _ in findings) >= 3
