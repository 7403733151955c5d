"""Runs genetic demes in lockstep: gathers their arrays for one kernel, and hands them back."""

from collections.abc import Sequence
from typing import Any, Protocol

import numba
import numpy as np
from numpy.typing import NDArray

from islands.core.lockstep import Leap, Links, Lockstep
from islands.core.migration import BOARD_INTAKES
from islands.demes.genetic.arguments import Arguments
from islands.demes.genetic.fitness import FitnessScale
from operators.arrays import Flags, Longs, Nodes
from operators.compiler import load
from operators.genetic.calls import address_of
from operators.genetic.generation import Pool, evolve
from operators.genetic.lockstep import Demes, Log, Post, Search, run_epochs
from operators.halt import new_halt
from operators.space import Individual, Space


class Member(Protocol):
    space: Space
    best: Individual | None

    def arguments(self, generations: int) -> Arguments: ...
    def living_fitness(self) -> Longs: ...
    def catch_up(self, best: Nodes | None, improved: bool) -> None: ...


class GeneticLockstep(Lockstep):
    """Each deme sends its `count` best, and takes in up to `intake`."""

    def __init__(self, demes: Sequence[Member], generations: int, count: int, intake: int) -> None:
        self._demes, self._intake = demes, intake
        self._scale = FitnessScale(demes[0].space)
        own = [deme.arguments(generations) for deme in demes]
        self._arrays = [arguments.lasting() for arguments in own]
        self._progresses = [arguments.progresses for arguments in own]
        first = own[0]
        self._size, self._length = first.pool.size, first.pool.genes.shape[1]
        self._count = min(count, self._size)
        self._search = Search(
            evolve=address_of(evolve, *map(numba.typeof, first)),
            operators=first.operators,
            settings=first.settings,
            adaptation=first.adaptation,
            tools=first.tools._replace(rng=np.zeros(1, np.uint64)),
            generations=generations,
            halt=new_halt(),  # never raised, since half an epoch could not be repeated
            sides=first.trace.sides,
        )

    def compile(self, links: Links) -> None:
        demes = self._demes_of([array[None] for array in self._arrays[0]])
        load(run_epochs, demes, self._search, links, self._post(), self._log(1), (0, 0), new_halt())

    def room(self) -> int:
        for deme in self._demes:
            leaving = np.sort(deme.living_fitness())[: self._count]
            if deme.best is None or leaving[-1] >= self._scale.limit:
                return 0
        stall = max(int(progress["stall"][0]) for progress in self._progresses)
        return max(0, self._search.settings.patience - stall) // self._search.generations

    def run(self, epochs: int, links: Links, goal: float, stop: Flags) -> Leap:
        stacks = [np.stack(arrays) for arrays in zip(*self._arrays, strict=True)]
        demes, log = self._demes_of(stacks), self._log(epochs)
        bounds = self._scale.highest(goal), self._scale.limit
        done = run_epochs(demes, self._search, links, self._post(), log, bounds, stop)
        bests, improved, adopted, senders, fitness = Log._make(array[:done] for array in log)
        changed = improved | adopted
        for island, deme in enumerate(self._demes):
            for array, stack in zip(self._arrays[island], stacks, strict=True):
                array[...] = stack[island]
            best = demes.best_genes[island] if changed[:, island].any() else None
            deme.catch_up(best, bool(improved[-1, island]))
        costs = self._scale.costs
        return Leap(costs(bests), improved > 0, adopted > 0, senders, costs(fitness))

    def _demes_of(self, stacks: list[NDArray[Any]]) -> Demes:
        genes, fitness, rows, reversals, *rest = stacks
        pools = Pool(genes, fitness, rows, self._size, reversals)
        return Demes._make([pools, *rest, np.zeros((len(genes), self._length), np.int32)])

    def _post(self) -> Post:
        islands, count, board = len(self._demes), self._count, BOARD_INTAKES * self._intake + 1
        shapes = (islands * count, (islands, self._intake), islands, board, board, count)
        genes = np.zeros((islands * count, self._length), np.int32)
        return Post(count, genes, *(np.zeros(shape, np.int64) for shape in shapes))

    def _log(self, epochs: int) -> Log:
        shape = epochs, len(self._demes)
        return Log(
            bests=np.zeros(shape, np.int64),
            improved=np.zeros(shape, np.uint8),
            adopted=np.zeros(shape, np.uint8),
            senders=np.full((*shape, self._intake), -1, np.int64),
            fitness=np.zeros((*shape, self._intake), np.int64),
        )
