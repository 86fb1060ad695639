"""Prints the lowest version of each dependency that pyproject.toml allows, as constraints for pip."""

import re
import tomllib
from pathlib import Path

if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
    for requirement in project["dependencies"]:
        floor = re.match(r"([\w.-]+)>=([\d.]+)", requirement)
        if floor is None:
            raise SystemExit(f"{requirement} has no lowest version. Give it one.")
        print(f"{floor[1]}=={floor[2]}")
