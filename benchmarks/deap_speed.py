"""MAIPA's generations a second, here and written with DEAP, on one core in one run.

    python -m benchmarks.deap_speed INSTANCE_FOLDER

The DEAP version gets the same savings: a mutant's cost is a difference, a copy is no deep copy,
distances come from a table, and migrants move every 500 generations.
"""

import argparse
import gc
import os
import random
import time
from pathlib import Path
from statistics import fmean

import numpy as np
from deap import base, creator, tools

import islands

INSTANCES = ("eil51", "kroA100", "pr152")
DEMES, SIZE, GENERATIONS, MIGRATE_EVERY, MAX_P_C = 4, 12, 20_000, 500, 0.35

creator.create("Length", base.Fitness, weights=(-1.0,))
creator.create("Tour", list, fitness=creator.Length)


def cross_at(cut, first, second):
    kept = set(first[:cut])
    return first[:cut] + [city for city in second if city not in kept]


def order_based(first, second):
    chosen = [city for city in second if random.random() < 0.5]
    moved, in_order = set(chosen), iter(chosen)
    return [next(in_order) if city in moved else city for city in first]


CROSSOVERS = (
    lambda first, second: tools.cxOrdered(first[:], second[:])[0],
    lambda first, second: cross_at(len(first) // 2, first, second),
    lambda first, second: cross_at(random.randrange(1, len(first)), first, second),
    order_based,
)


class DeapDeme:
    def __init__(self, table):
        self.table, cities = table, len(table)
        self.neighbourhood = cities * (cities - 1) // 2
        self.population = [self.tour(random.sample(range(cities), cities)) for _ in range(SIZE)]
        self.best = tools.selBest(self.population, 1)[0]
        self.crossover = random.choice(CROSSOVERS)
        self.p_c, self.stall, self.generation, self.improved = 0.0, 0, 0, False

    def tour(self, cities):
        tour, table = creator.Tour(cities), self.table
        legs = zip(cities, cities[1:] + cities[:1], strict=True)
        tour.fitness.values = (sum(table[tail][head] for tail, head in legs),)
        return tour

    def mutant(self, parent):
        start, end = sorted(random.sample(range(len(parent)), 2))
        before, first, last, after = parent[start - 1], parent[start], parent[end - 1], parent[end]
        table, mutant = self.table, creator.Tour(parent)
        change = table[before][last] + table[first][after] - table[before][first]
        mutant[start:end] = parent[start:end][::-1]
        mutant.fitness.values = (parent.fitness.values[0] + change - table[last][after],)
        return mutant

    def step(self):
        parents = self.population
        mutants = [self.mutant(parent) for parent in parents]
        children = [
            self.tour(self.crossover(parent, random.choice(parents)))
            for parent in parents
            if random.random() < self.p_c
        ]
        ranked = tools.selBest(parents + mutants + children, 3 * SIZE)
        self.population = ranked[: SIZE // 2] + random.sample(ranked[SIZE // 2 :], SIZE // 2)
        self.adapt(ranked[0])

    def adapt(self, leader):
        self.generation += 1
        if leader.fitness > self.best.fitness:
            self.best, self.p_c, self.stall, self.improved = leader, 0.0, 0, True
            return
        self.stall += 1
        self.p_c += (self.stall**2 + self.generation) / self.neighbourhood**2
        if self.p_c > MAX_P_C:
            self.crossover, self.p_c = random.choice(CROSSOVERS), 0.0

    def receive(self, migrant):
        if migrant not in self.population:
            self.population.remove(tools.selWorst(self.population, 1)[0])
            self.population.append(migrant)
            self.best = tools.selBest([self.best, migrant], 1)[0]


def with_deap(problem, seed):
    random.seed(seed)
    nodes = np.arange(problem.size)
    table = problem.distances.between(nodes[:, None], nodes[None, :]).tolist()
    demes = [DeapDeme(table) for _ in range(DEMES)]
    for _ in range(GENERATIONS // MIGRATE_EVERY):
        for deme in demes:
            deme.improved = False
            for _ in range(MIGRATE_EVERY):
                deme.step()
        for sender, migrant in [(deme, deme.best) for deme in demes if deme.improved]:
            for deme in demes:
                if deme is not sender:
                    deme.receive(migrant)
    best = tools.selBest([deme.best for deme in demes], 1)[0]
    return [[problem.ids[city] for city in best]]


def with_islands(problem, seed):
    return islands.solve(problem, algorithm="maipa", seed=seed, workers=1).routes


def measure(solver, problem, runs):
    """Generations a second over whole calls, set-up included, and the mean cost."""
    gc.collect()  # what the other solver left behind
    started = time.perf_counter()
    solutions = [solver(problem, seed) for seed in range(runs)]
    seconds = time.perf_counter() - started
    verdicts = [problem.check(routes) for routes in solutions]
    assert all(verdict.feasible for verdict in verdicts)
    return runs * GENERATIONS / seconds, fmean(verdict.cost for verdict in verdicts)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instances", type=Path)
    arguments = parser.parse_args()
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    print("| instance | generations/s | with DEAP | ratio | mean cost of 20 | one run with DEAP |")
    print("|---|--:|--:|--:|--:|--:|")
    for name in INSTANCES:
        problem = islands.read(arguments.instances / "tsplib" / f"{name}.tsp")
        with_islands(problem, 0)  # loads the kernels
        speed, cost = measure(with_islands, problem, runs=20)
        peer_speed, peer_cost = measure(with_deap, problem, runs=1)
        speeds = f"{speed:,.0f} | {peer_speed:,.0f} | {speed / peer_speed:.0f}"
        print(f"| {name} | {speeds} | {cost:.0f} | {peer_cost:.0f} |", flush=True)


if __name__ == "__main__":
    main()
