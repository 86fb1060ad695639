"""Applies generators to bundled families, fits each composite, and holds the fit against the reference.

The pairs come in a seeded order. Each is derived and compiled, which takes about ten seconds. It exits 1 if
any fit was wrong.
"""

import argparse
from collections import Counter
from itertools import product
from multiprocessing import Pool

import numpy as np
from composites import Composite
from judging import RIGHT, RIGHTLY, WRONG, judge
from problems import FURTHER

import entrofit as ef

GENERATORS = [name for name in ef.generators() if name not in ("mixture", "competing", "scaled")]
PAIRS = list(product(GENERATORS, ef.models()))
_SAMPLES = 6


def outcome_of(index):
    """A sample may rightly have no maximum, and then another is drawn."""
    generator, family = PAIRS[index]
    try:
        ef.model(f"{generator}({family})")
    except ef.SpecError as error:
        return "not supported", str(error)
    for attempt in range(_SAMPLES):
        _, outcome, words = judge(
            2 * FURTHER + index * _SAMPLES + attempt, Composite(generator, [family]), ["fit"]
        )
        if "redundant parameter" in words:
            return "redundant", words
        if outcome != RIGHTLY:
            return outcome, words
    return "no maximum", words


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first pair's place in the order")
    parser.add_argument("--count", type=int, default=len(PAIRS), help="the number of pairs")
    parser.add_argument("--workers", type=int, help="by default, one for each core")
    options, counts = parser.parse_args(), Counter()
    chosen = np.random.default_rng(0).permutation(len(PAIRS))[options.first :][: options.count].tolist()
    with Pool(options.workers, maxtasksperchild=20) as pool:
        for outcome, words in pool.imap(outcome_of, chosen):
            counts[outcome] += 1
            if outcome != RIGHT:
                print(f"{outcome}: {words}", flush=True)
    print(
        f"\nOf {len(chosen)} pairs, out of {len(PAIRS)}:",
        ", ".join(f"{n} {k}" for k, n in counts.most_common()),
    )
    raise SystemExit(bool(counts[WRONG]))
