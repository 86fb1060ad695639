"""Holds entrofit's answers to seeded problems against an independent reference, or against each other.

It prints each problem that was wrong or refused wrongly, and then the counts. It exits 1 if any was wrong,
or if 1% of those on the usual families were refused wrongly.
"""

import argparse
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import chains
import judging
import judging_regressions
import own_specs
import relations
from judging import OUTCOMES, UNSETTLED, WRONG, WRONGLY
from problems import FURTHER
from regressions import REGRESSIONS

# Each part's judge, what is added to its seeds, and how many problems it has by default.
PARTS = {
    "usual": (judging.judge, 0, 1200),
    "further": (judging.judge, FURTHER, 120),
    "regressions": (judging_regressions.judge, REGRESSIONS, 150),
    "specs": (own_specs.judge, own_specs.OWN_SPECS, 80),
    "relations": (relations.judge, relations.RELATIONS + 1000, 240),
    "chains": (chains.judge, 0, 120),
    "tails": (partial(chains.judge, has_grid=False), 1000, 20),
}


def run(part, options):
    """Prints the part's table, and says whether it has failed."""
    (judge, offset, count), counts = PARTS[part], Counter()
    seeds = range(offset + options.first, offset + options.first + (options.count or count))
    with ProcessPoolExecutor(options.workers) as pool:
        for question, outcome, words in pool.map(judge, seeds):
            counts.update([(question, outcome), ("all", outcome)])
            if outcome in (WRONG, WRONGLY) or (options.unsettled and outcome == UNSETTLED):
                print(f"{outcome}: {words}", flush=True)
    print(f"\n| {' | '.join(map(str.capitalize, [part, *OUTCOMES]))} |\n|---|{'--:|' * len(OUTCOMES)}")
    for question in [*sorted({question for question, _ in counts} - {"all"}), "all"]:
        print(
            f"| {question.capitalize()} | {' | '.join(str(counts[question, o]) for o in OUTCOMES)} |",
            flush=True,
        )
    return bool(counts["all", WRONG]) or (part == "usual" and counts["all", WRONGLY] >= len(seeds) / 100)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    parser.add_argument("--first", type=int, default=10_000_000, help="the first problem's seed")
    parser.add_argument("--count", type=int, help="the number of problems in each part")
    parser.add_argument("--workers", type=int, help="by default, one for each core")
    parser.add_argument("--unsettled", action="store_true", help="print those too")
    options = parser.parse_args()
    raise SystemExit(bool(sum(run(part, options) for part in options.parts or PARTS)))
