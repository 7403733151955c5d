"""Runs on the head: solves as the JSON argument says, and prints each progress as a JSON line."""

import json
import os
import sys
import time
from dataclasses import asdict, replace
from pathlib import Path

import islands
from islands.demes.catalogue import planner_for
from islands.engine import supervisor


@islands.algorithm
def hanging_maipa(space):
    """MAIPA, until a file in the node's home names the process."""
    plan = planner_for("maipa", "tsp")(space)

    class Hanging(plan.deme):
        restored = 0

        def evolve(self, stint):
            while (Path.home() / f"hang-{os.getpid()}").exists():
                time.sleep(1)
            return super().evolve(stint)

        def restore(self, state):
            super().restore(state)
            self.restored = 1

        def traits(self):
            return {"restored": self.restored}

    return replace(plan, deme=Hanging)


def show(record):
    print(json.dumps(record), flush=True)


def show_and_ask(progress):
    """A file in the home stops the run."""
    show(asdict(progress))
    return (Path.home() / "stop").exists()


if __name__ == "__main__":
    request = json.loads(sys.argv[2])
    if "hang_seconds" in request:
        supervisor.HANG_SECONDS, supervisor.HANG_FACTOR = request.pop("hang_seconds"), 0
    try:
        result = islands.solve(sys.argv[1], progress=show_and_ask, **request)
        show(result.to_dict())
    except islands.RunError as error:
        show(error.result.to_dict() | {"error": str(error)})
