import os
from pathlib import Path

# Kept between runs, so that the tests' own specs are derived and compiled once.
os.environ["ENTROFIT_CACHE"] = str(Path(__file__).parents[1] / ".entrofit_cache")
