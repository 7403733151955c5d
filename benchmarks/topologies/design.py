"""Which runs the study consists of."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

from islands.core.topologies import TOPOLOGIES

ALGORITHMS = ("maipa", "iga")
PAPER_RUNS = 20


def _files(tours: str, routes: str) -> tuple[str, ...]:
    return (
        *(f"tsplib/{name}.tsp" for name in tours.split()),
        *(f"cvrp/{name}.vrp" for name in routes.split()),
    )


PAPER = _files(
    "oliver30 eil50 eil51 berlin52 st70 eil75 eil76 kroA100 kroB100 kroC100 kroD100 kroE100 "
    "eil101 pr107 pr124 pr136 pr144 pr152",
    "E-n22-k4 E-n23-k3 E-n30-k3 E-n33-k4 E-n51-k5 E-n76-k7 E-n76-k8 E-n76-k10 E-n76-k14 "
    "E-n101-k8 E-n101-k14",
)
TWELVE = _files(
    "eil51 berlin52 st70 eil76 kroA100 eil101 pr124 pr152", "E-n22-k4 E-n33-k4 E-n51-k5 E-n76-k8"
)
LARGER = _files("pcb442 pr1002", "X-n101-k25 X-n204-k19")


def is_tour(file: str) -> bool:
    return file.endswith(".tsp")


class Variant:
    """Keywords of `islands.compare`. `only` names the one crossover, on tours and on routes."""

    def __init__(self, algorithm: str, only: tuple[str, str] | None = None, **options: Any) -> None:
        self._options = {"algorithms": [algorithm], **options}
        self._only = only

    def settings(self, file: str) -> str:
        """As JSON, by which a saved run is found."""
        options = dict(self._options)
        if self._only:
            options["parameters"] = {"crossovers": [self._only[not is_tour(file)]]}
        return json.dumps(options, sort_keys=True)


class Trial(NamedTuple):
    settings: str
    file: str
    seed: int


@dataclass(frozen=True)
class Experiment:
    """Every variant on every file, with the seeds from 1."""

    variants: Mapping[Any, Variant]
    files: tuple[str, ...]
    seeds: int

    def trials(self, seed: int) -> Iterator[Trial]:
        for variant, file in product(self.variants.values(), self.files):
            yield Trial(variant.settings(file), file, seed)


class Cell(NamedTuple):
    algorithm: str
    islands: int
    topology: str


@dataclass(frozen=True, kw_only=True)
class Design:
    """`seeds` is for the costly experiments. The cheaper ones have twice as many.

    `paper_budget` is empty where each algorithm stops as in its paper.
    """

    seeds: int
    files: tuple[str, ...] = TWELVE
    paper_files: tuple[str, ...] = PAPER
    auto_files: tuple[str, ...] = LARGER
    islands: tuple[int, ...] = (4, 16, 64)
    generations: int = 5000
    migrate_every: int = 250
    seconds: float = 1.0
    paper_runs: int = PAPER_RUNS
    paper_budget: Mapping[str, int] = field(default_factory=dict)

    def parts(self) -> dict[str, dict[str, Experiment]]:
        return {
            "generations": {name: self.at_equal_generations(name) for name in ALGORITHMS},
            "time": {name: self.at_equal_time(name) for name in ALGORITHMS},
            "auto": {"beside them": self.auto_beside_them(), "topologies": self.auto_topologies()},
            "ablation": {"published": self.published_maipa(), "changed": self.ablation()},
            "paper": self.readings(),
        }

    def at_equal_generations(self, algorithm: str) -> Experiment:
        budget = {"generations": self.generations, "migrate_every": self.migrate_every}
        seeds = self.seeds * (2 if algorithm == "maipa" else 1)
        return Experiment(self._grid(algorithm, **budget), self.files, seeds)

    def at_equal_time(self, algorithm: str) -> Experiment:
        budget = {"time": self.seconds, "migrate_every": self.migrate_every, "sync": True}
        return Experiment(self._grid(algorithm, **budget), self.files, self.seeds)

    def auto_beside_them(self) -> Experiment:
        return Experiment({"auto": Variant("auto", time=self.seconds)}, self.files, self.seeds)

    def auto_topologies(self) -> Experiment:
        return Experiment(self._grid("auto", time=self.seconds), self.auto_files, self.seeds)

    def published_maipa(self) -> Experiment:
        variant = Variant("maipa", **self.paper_budget)
        return Experiment({"maipa": variant}, self.paper_files, self.paper_runs)

    def ablation(self) -> Experiment:
        def maipa(**options: Any) -> Variant:
            return Variant("maipa", **self.paper_budget, **options)

        def fixed(p_c: float, **options: Any) -> Variant:
            return maipa(parameters={"adaptation": "none", "p_c": p_c}, **options)

        crossovers = (("ox", "srx"), ("hx", "rrx"), ("mox", "srx"), ("obx", "rrx"))
        variants = {
            **{f"p_c fixed at {p_c:g}": fixed(p_c) for p_c in (0.0, 0.05, 0.35, 0.95)},
            **{f"only {only[0]} or {only[1]}": maipa(only=only) for only in crossovers},
            "no migration": maipa(topologies=["none"]),
            "no migration, p_c fixed at 0": fixed(0.0, topologies=["none"]),
        }
        return Experiment(variants, self.paper_files, 2 * self.seeds)

    def readings(self) -> dict[str, Experiment]:
        """MAIPA and IGA under each reading of the paper. Only some get the costly routes."""
        tours = tuple(filter(is_tour, self.paper_files))

        def duel(files: tuple[str, ...], both: Mapping[str, Any], **iga: Any) -> Experiment:
            both = {**self.paper_budget, **both}
            variants = {"maipa": Variant("maipa", **both), "iga": Variant("iga", **both, **iga)}
            return Experiment(variants, files, self.paper_runs)

        tournament = {"parents": "tournament"}
        stalling = {name: Variant(f"stalling_{name}") for name in ALGORITHMS}
        return {
            "the defaults": duel(self.paper_files, {}),
            "both prefer fit parents": duel(self.paper_files, {"parameters": tournament}),
            "both stop on a stall": Experiment(stalling, self.paper_files, self.paper_runs),
            "both migrate every generation": duel(tours, {"migrate_every": 1}),
            "IGA breeds one child a pair": duel(tours, {}, parameters={"p_c": 0.475}),
            "IGA never migrates": duel(tours, {}, topologies=["none"]),
        }

    def _grid(self, algorithm: str, **budget: Any) -> dict[Cell, Variant]:
        return {
            Cell(algorithm, count, topology): Variant(
                algorithm, islands=count, topologies=[topology], **budget
            )
            for count, topology in product(self.islands, TOPOLOGIES)
        }


FULL = Design(seeds=10)
