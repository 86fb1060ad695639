"""Reads each bundled family's LaTeX sheet back, then plants seeded errors in the sheets.

python benchmarks/sheets_read_back.py [CHANGES [FAMILY ...]]

Every change that is passed is printed, so that it can be seen whether it alters the value.
"""

import random
import re
import sys
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import entrofit as ef
from entrofit.derive.bundled import bundled_specs
from entrofit.derive.verify import Result, read_manuscript
from entrofit.derive.verify.formulas import check_formula
from entrofit.derive.verify.job import Estimates
from entrofit.derive.verify.language.scope import Readings, Scope

CHANGES = {
    "sign": [(r" \+ ", " - "), (r" - ", " + ")],
    "exponent": [(r"\^\{(\d)\}", lambda match: f"^{{{int(match[1]) + 1}}}"), (r"e\^\{", "e^{1 + ")],
    "index": [(r"(?<=[xzuvR])_\{i\}", "_{1}"), (r"i=1", "i=2")],
    "factor": [(r"(?=\\frac|\\sum|\\int)", r"3 \\, "), (r"\\frac\{(?=.)", r"\\frac{\\pi ")],
    "range": [(r"(?<=i=1\})\^\{([nm])\}", r"^{\1-1}"), (r"\\int_\{(0|-\\infty)\}", r"\\int_{1/2}")],
}


def read_back(name, sheet):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "sheet.tex")).write_text(sheet, "utf-8")
        results = ef.verify(path, model=name).results
    for result in results:
        if not result.holds:
            print(f"{name}, {result.label}: {result.verdict}. {result.reason}", flush=True)
    return Counter(result.verdict for result in results)


def changed(sheet, rng):
    """One change to an equation about the family. The Bayes rules are the same for all, and not judged."""
    end = sheet.index(r"\section{Bayes estimates}")
    sides = list(re.finditer(r"(?<=&).*", sheet[:end]))
    while True:
        kind = rng.choice(list(CHANGES))
        pattern, new = rng.choice(CHANGES[kind])
        sites = [m for side in sides for m in re.compile(pattern).finditer(sheet, *side.span())]
        if sites:
            site = rng.choice(sites)
            text = (
                sheet[: site.start()]
                + (new(site) if callable(new) else site.expand(new))
                + sheet[site.end() :]
            )
            return kind, text, text.splitlines()[sheet.count("\n", 0, site.start())]


def written_out(claim, file):
    """A claim's formula, with every abbreviation that it rests on."""
    bodies = {head.partition("(")[0]: body for head, body in file.definitions.items()}
    used = [claim.printed]
    for text in used:
        used += [bodies.pop(word) for word in re.findall(r"\w+", text) if word in bodies]
    return claim.truth, *used


def outcome(original, mutant, family):
    """Only the claims that the change reaches are checked again, and each only as far as its verdict."""
    before = {written_out(claim, original) for claim in original.claims}
    readings = Readings(Scope(mutant, family, paper=False), Scope(mutant, family, paper=True))
    verdicts = set()
    for claim in (claim for claim in mutant.claims if written_out(claim, mutant) not in before):
        start, scope = Result(claim.label, "undecided"), readings.under(claim.sample)
        for result in check_formula(replace(claim, via=""), start, Estimates({}), scope):
            if result.wrong:
                return "refuted"
        verdicts.add(result.verdict)
    if len(mutant.claims) < len(original.claims):
        return "not judged"
    return "undecided" if "undecided" in verdicts else "passed"


def plant(name, sheet, count):
    spec, rng, outcomes = bundled_specs("models")[name], random.Random(name), Counter()
    original = read_manuscript(sheet, spec, None, {}, None).file
    family = Readings.of(original, spec).correct.family
    for _ in range(count):
        kind, text, line = changed(sheet, rng)
        found = outcome(original, read_manuscript(text, spec, None, {}, None).file, family)
        outcomes[found] += 1
        if found != "refuted":
            print(f"{name}, {kind}, {found}: {line}", flush=True)
    return outcomes


def main(changes=500, *names):
    names = names or ef.models()
    verdicts, outcomes = Counter(), Counter()
    for position, name in enumerate(names):
        sheet = ef.formulas(name, "latex")
        verdicts += read_back(name, sheet)
        outcomes += plant(name, sheet, len(range(position, int(changes), len(names))))
        print(f"After {name}: {dict(verdicts)}; changes: {dict(outcomes)}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
