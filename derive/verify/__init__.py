"""Checks published formulas against a model's derivation.

claims.toml -> ClaimsFile -> Job -> (in a worker process) Scope -> Comparison -> Result -> Paper
"""

from .claims import ClaimsFile, Data, Request, bundled_papers, read_claims
from .job import Estimator, Job
from .results import VERDICTS, Paper, Result
from .supervisor import run

__all__ = [
    "VERDICTS",
    "ClaimsFile",
    "Data",
    "Estimator",
    "Job",
    "Paper",
    "Request",
    "Result",
    "bundled_papers",
    "read_claims",
    "run",
]
