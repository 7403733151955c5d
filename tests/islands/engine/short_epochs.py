"""Runs with short epochs, and digests of what they gave when every epoch was a message."""

import hashlib
import json

import numpy as np

import islands
from tests.support import essence, make


def problem(kind):
    points = np.random.default_rng(1).integers(0, 1000, (24, 2))
    if kind == "open":
        return islands.tsp(coordinates=points, open=True, start=3)
    if kind == "grid":  # many tours are equally long, so it matters which of them migrates
        return islands.tsp(coordinates=[(x, y) for x in range(4) for y in range(4)])
    if kind == "tight":  # most solutions are infeasible
        return islands.cvrp(
            coordinates=points, demands=[0, *[3, 4, 5, 6] * 5, 2, 3, 4], capacity=20, vehicles=5
        )
    return make(kind)


def solve(case, **options):
    kind, request = CASES[case]
    usual = {"algorithm": "maipa", "generations": 300, "migrate_every": 1, "seed": 1}
    return islands.solve(problem(kind), **usual | request | options)


def digest(result):
    course = (
        essence(result)[1:],
        [migration[1:] for migration in result.migrations],
        [improvement[1:] for improvement in result.history],
        sorted(result.traffic.items()),
    )
    return hashlib.sha256(json.dumps(course, sort_keys=True).encode()).hexdigest()[:12]


def _policy(*choices):
    return {"migration": islands.MigrationPolicy(*choices)}


CASES = {
    "broadcast": ("tsp", {}),
    "another seed": ("tsp", {"seed": 2}),
    "ring": ("tsp", {"topology": "ring", "seed": 3}),
    "star": ("grid", {"topology": "star", "islands": 7}),
    "torus": ("atsp", {"topology": "torus", "islands": 6}),
    "random": ("tsp", {"topology": "random", "algorithm": "iga"}),
    "complete": ("grid", {"topology": "complete", "islands": 12}),
    "none": ("tsp", {"topology": "none"}),
    "crowded broadcast": ("grid", {"islands": 16} | _policy("best", 3)),
    "one island": ("tsp", {"algorithm": "amcpa"}),
    "until stalled": ("tsp", {"algorithm": "amcpa", "generations": None, "islands": 3}),
    "target": ("tsp", {"target": 5200}),
    "every third": ("tsp", {"migrate_every": 3, "generations": 1000, "topology": "ring"}),
    "routes": ("cvrp", {}),
    "routes in a ring": ("cvrp", {"algorithm": "iga", "topology": "ring"} | _policy("best", 6)),
    "infeasible": ("tight", {"topology": "ring"} | _policy("best", 9)),
    "fixed edges": ("open", {"topology": "complete"} | _policy("best", 20)),
    "clusters": ("gtsp", {"topology": "star"} | _policy("best", 2)),
    "random emigrants": ("tsp", _policy("random")),
    "random places": ("tsp", _policy("best", 1, "random")),
}
RECORDED = {
    "broadcast": "9ea78cbaec3e",
    "another seed": "4425eb1e0137",
    "ring": "505ca35b969c",
    "star": "fef31314d7ce",
    "torus": "b71b2e739b06",
    "random": "5737e8255486",
    "complete": "22775160070d",
    "none": "ce2b874fee5e",
    "crowded broadcast": "3261e85823e2",
    "one island": "a28583f86187",
    "until stalled": "a665dc69b3b3",
    "target": "7875fba5d037",
    "every third": "b7a1485d4fc3",
    "routes": "153dc4acfaf9",
    "routes in a ring": "3d2fbb4fc970",
    "infeasible": "a63fb954fa96",
    "fixed edges": "67c27b136dbb",
    "clusters": "ca2b7bb8f223",
    "random emigrants": "aa72bb40fc0d",
    "random places": "a5358744e32e",
}
