"""Monte Carlo studies: a file is read (`reading`), cut into tasks (`study`), run (`running`) and reported."""

from entrofit.studies.result import StudyResult
from entrofit.studies.running import simulate

__all__ = ["StudyResult", "simulate"]
