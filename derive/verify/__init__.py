"""Checks published formulas against a model's derivation.

claims.toml or paper.tex -> ClaimsFile -> Job -> (in a worker process) Scope -> Comparison -> Result -> Paper
"""

from .claims import ClaimsFile, Data, Request, bundled_papers, read_claims
from .job import Estimator, Job
from .manuscript.draft import draft
from .manuscript.pasted import with_latex_read
from .manuscript.reading import Manuscript, read_manuscript
from .results import VERDICTS, Paper, Result
from .supervisor import run

__all__ = [
    "VERDICTS",
    "ClaimsFile",
    "Data",
    "Estimator",
    "Job",
    "Manuscript",
    "Paper",
    "Request",
    "Result",
    "bundled_papers",
    "draft",
    "read_claims",
    "read_manuscript",
    "run",
    "with_latex_read",
]
