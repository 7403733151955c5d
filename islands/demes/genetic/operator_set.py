"""Finds and compiles the operators that a genetic deme's parameters name."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numba
import numpy as np

from islands.core.parameters import require_choice
from islands.core.registry import registered
from islands.demes.genetic.parameters import GeneticParameters, Part, name_of
from operators.genetic.calls import address_of
from operators.genetic.generation import Operators
from operators.genetic.genomes import Genome, Operator
from operators.genetic.guards import GENES
from operators.genetic.own_parts import OwnParts
from operators.genetic.tools import Tools, TourTools
from operators.genetic.tour_mutations import two_opt
from operators.permutations.space import PermutationSpace
from operators.rng import new_rng
from operators.users import OwnFunction


def find(kind: str, part: Part, built_in: Mapping[str, Operator]) -> Operator:
    if not isinstance(part, str):
        return part
    known: dict[str, Operator] = {**built_in, **registered(kind)}
    require_choice(f"a {kind} for this problem", part, known)
    return known[part]


def try_operators(genome: Genome[Any], parameters: GeneticParameters) -> None:
    """Before any island is made: refuses what cannot run, and gives the notes on users' own."""
    if isinstance(genome.space, PermutationSpace):
        genome.space.compile()
    tools = genome.new_tools(new_rng(0))
    operators = OperatorSet(genome, parameters, tools)
    if operators.users_mutation or operators.users_crossover:
        _ = operators.addresses
        operators.own.give_notes(lambda: genome.random(tools))


class OperatorSet:
    def __init__(self, genome: Genome[Any], parameters: GeneticParameters, tools: Tools) -> None:
        self._genome, self._parameters, self._tools = genome, parameters, tools
        self._crossovers = [
            find("crossover", part, genome.crossovers) for part in parameters.crossovers
        ]
        self._mutation = find("mutation", parameters.mutation, genome.mutations)
        self.users_mutation = self._mutation not in genome.mutations.values()
        self.users_crossover = not set(self._crossovers) <= set(genome.crossovers.values())
        self.own = OwnParts(tools)
        self.blaming = self.own.blaming

    @cached_property
    def fitness(self) -> Operator:
        space = self._genome.space
        if isinstance(space, PermutationSpace):
            return self.own.fitness(space.cost)
        return self._genome.fitness

    @cached_property
    def addresses(self) -> Operators:
        tools, additive = numba.typeof(self._tools), self._genome.additive
        self._genome.space.compile()
        fitness = address_of(self.fitness, GENES, tools)
        crossovers = [
            address_of(function, GENES, GENES, GENES, tools)
            if function in self._genome.crossovers.values()
            else self.own.crossover(_own("crossover", function), index)
            for index, function in enumerate(self._crossovers)
        ]
        if self.users_mutation:
            mutation, deferred = self.own.mutation(_own("mutation", self._mutation), additive)
        elif additive and self._mutation is two_opt:
            mutation, deferred = 0, 1
        else:
            mutation, deferred = address_of(self._mutation, GENES, tools), 0
        rows = 3 * self._parameters.population
        return Operators(
            crossovers=np.array(crossovers, np.int64),
            mutation=mutation,
            fitness=fitness,
            additive=additive,
            defers_reversals=deferred > 0,
            further_reversals=np.zeros((rows, max(0, deferred - 1), 2), np.int64),
            audited=self.users_mutation and additive and isinstance(self._tools, TourTools),
        )


def _own(kind: str, function: Operator) -> OwnFunction:
    return OwnFunction(f"the {kind} {name_of(function)}", function)
