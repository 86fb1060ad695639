"""Monte Carlo studies: a file is read (`reading`), run (`running`, `pools`) and reported (`result`)."""

from entrofit.studies.result import StudyResult
from entrofit.studies.running import simulate

__all__ = ["StudyResult", "simulate"]
