"""Checks claims in the test's own process, where a model is derived only once."""

from functools import cache

from entrofit.derive.bundled import bundled_specs
from entrofit.derive.verify import Result, read_claims, read_manuscript, with_latex_read
from entrofit.derive.verify.formulas import check_formula
from entrofit.derive.verify.job import Estimates
from entrofit.derive.verify.language.family import Family
from entrofit.derive.verify.language.scope import Readings, Scope


@cache
def _family(model, symbols, progressive):
    return Family(bundled_specs("models")[model], dict(symbols), progressive)


def results_of(file, model):
    family = _family(model, tuple(file.symbols.items()), file.progressive)
    readings = Readings(Scope(file, family, paper=False), Scope(file, family, paper=True))
    checks = (
        check_formula(claim, Result(claim.label, "undecided"), Estimates({}), readings.under(claim.sample))
        for claim in file.claims
    )
    return [list(check)[-1] for check in checks]


def claimed(model, fields, head=""):
    """The result of one claim, given as the inside of an inline table."""
    file = read_claims(f'model = "{model}"\n{head}\nclaim = [{{ {fields} }}]')
    return results_of(with_latex_read(file, bundled_specs("models")[model]), model)[0]


def transcribed(text, model="chen", sample=None, **symbols):
    return read_manuscript(text, bundled_specs("models")[model], sample, symbols, None).file
