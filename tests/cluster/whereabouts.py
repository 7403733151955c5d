"""A plugin that shows where a study's runs are, and holds them there until a test lets them go."""

import time
from dataclasses import replace
from pathlib import Path

import islands
from islands.demes.catalogue import planner_for


@islands.algorithm
def leaving_a_mark(space):
    plan = planner_for("maipa", "tsp")(space)

    class Marking(plan.deme):
        def evolve(self, stint):
            (Path.home() / "mark").touch()
            while not (Path.home() / "go").exists():
                time.sleep(0.1)
            return super().evolve(stint)

    return replace(plan, deme=Marking)
