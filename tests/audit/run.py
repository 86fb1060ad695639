"""Holds fits, targets, profile intervals and posteriors against an independent reference.

It prints each problem that was wrong or refused wrongly, and then the counts. It exits 1 if any was wrong,
or if 1% of those on the usual families were refused wrongly.
"""

import argparse
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import judging_regressions
from judging import OUTCOMES, UNSETTLED, WRONG, WRONGLY, judge
from problems import FURTHER
from regressions import REGRESSIONS

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=6_000_000, help="the first problem's seed")
    parser.add_argument("--count", type=int, default=2400, help="the number of problems")
    parser.add_argument(
        "--further", action="store_true", help="draw from the composites and further families"
    )
    parser.add_argument("--regressions", action="store_true", help="draw regressions on every family")
    parser.add_argument("--workers", type=int, help="by default, one for each core")
    parser.add_argument("--unsettled", action="store_true", help="print those too")
    options, counts = parser.parse_args(), Counter()
    first = options.first + FURTHER * options.further + REGRESSIONS * options.regressions
    seeds = range(first, first + options.count)
    with ProcessPoolExecutor(options.workers) as pool:
        for question, outcome, words in pool.map(
            judging_regressions.judge if options.regressions else judge, seeds
        ):
            counts.update([(question, outcome), ("all", outcome)])
            if outcome in (WRONG, WRONGLY) or (options.unsettled and outcome == UNSETTLED):
                print(f"{outcome}: {words}", flush=True)
    print(f"\n| Question | {' | '.join(map(str.capitalize, OUTCOMES))} |\n|---|{'--:|' * len(OUTCOMES)}")
    for question in ("law", "fit", "profile", "posterior", "all")[options.regressions :]:
        print(f"| {question.capitalize()} | {' | '.join(str(counts[question, o]) for o in OUTCOMES)} |")
    refuses_often = counts["all", WRONGLY] >= options.count / 100 and not (
        options.further or options.regressions
    )
    raise SystemExit(bool(counts["all", WRONG]) or refuses_often)
