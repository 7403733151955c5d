"""Writes `data`. It must run on the release whose promises are to be held, not on later code.

Copy this folder into a checkout of that release, and there: python -m tests.released.record
"""

import json
import re
import runpy
import tempfile
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

import islands
from tests.released import surface
from tests.released.cases import DATA, OWN_PARTS, PROBLEMS, PUBLISHED, STUDY, UNFINISHED

LISTING = ("islands", "problems.formats", "operators.genetic.helpers")  # these have `__all__`
WHOLE = ("islands.demes.ams", "islands.states", "islands.history")
BUILDERS = ("tsp", "atsp", "cvrp", "vrpb", "amtspb", "gtsp")


def public_names():
    names = [f"{module}.{name}" for module in LISTING for name in import_module(module).__all__]
    for module in map(import_module, WHOLE):
        source = Path(module.__file__).read_text()
        defined = re.findall(r"^(?:(?:def|class) ([A-Za-z]\w*)|([A-Z_]+) = )", source, re.MULTILINE)
        names += [f"{module.__name__}.{name or constant}" for name, constant in defined]
    return [*names, "islands.__version__", "operators.tours.space.TourSpace"]


def keywords(function, *arguments):
    """What hides behind `**options`, as the refusal of an unknown one lists it."""
    try:
        function(*arguments, unknown=1)
    except islands.InputError as error:
        return str(error).rpartition(": ")[2].split(", ")
    raise AssertionError(f"{function} takes any keyword")


def write_studies(folder):
    folder.mkdir()
    for name, problem in PROBLEMS.items():
        algorithms = ["auto", *PUBLISHED.get(name, ())]
        islands.compare(problem(), algorithms=algorithms, save=folder / f"{name}.jsonl", **STUDY)
    with patch("islands.study.api.cache_folder", lambda: folder):
        islands.compare(PROBLEMS["tsp"](), progress=lambda done, _: done > 0, **UNFINISHED)
    (folder / "studies").rename(folder / "unfinished")


def write_study_of_own_parts():
    runpy.run_path(str(DATA / "own_parts.py"))
    islands.compare(PROBLEMS["tsp"](), save=DATA / "own-parts-v1.jsonl", **OWN_PARTS)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        found = {
            "release": islands.__version__,
            "names": {name: surface.described(surface.imported(name)) for name in public_names()},
            "exported": {module: sorted(import_module(module).__all__) for module in LISTING},
            "keywords": {name: keywords(getattr(islands, name)) for name in BUILDERS},
            "reading": keywords(islands.read, "any.tsp"),
            "returned": surface.returned(Path(scratch)),
            "commands": surface.commands(),
            "outputs": surface.outputs(Path(scratch)),
        }
    (DATA / "surface.json").write_text(json.dumps(found, indent=1) + "\n")
    write_studies(DATA / "studies-v1")
    write_study_of_own_parts()


if __name__ == "__main__":
    main()
