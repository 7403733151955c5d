"""Prints the dependencies, each pinned to its lower bound, and the extras that are named."""

import sys
import tomllib
from pathlib import Path

with (Path(__file__).parents[1] / "pyproject.toml").open("rb") as file:
    project = tomllib.load(file)["project"]
for requirement in project["dependencies"]:
    print(requirement.replace(">=", "==", 1))
for extra in sys.argv[1:]:
    print(*project["optional-dependencies"][extra], sep="\n")
