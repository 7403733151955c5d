"""Finds and compiles the operators that a genetic deme's parameters name."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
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
from operators.genetic.guards import GENES, guarded_crossover, guarded_mutation
from operators.genetic.tools import Tools
from operators.genetic.tour_mutations import two_opt
from operators.permutations.space import PermutationSpace
from operators.users import failure

PARENT = GENES.copy(readonly=True)


def find(kind: str, part: Part, built_in: Mapping[str, Operator]) -> Operator:
    if not isinstance(part, str):
        return part
    known: dict[str, Operator] = {**built_in, **registered(kind)}
    require_choice(f"a {kind} for this problem", part, known)
    return known[part]


class OperatorSet:
    """Keeps the compiled functions alive for as long as their addresses are in use."""

    def __init__(self, genome: Genome[Any], parameters: GeneticParameters, tools: Tools) -> None:
        self._genome, self._parameters, self._tools = genome, parameters, tools
        self._crossovers = [
            find("crossover", part, genome.crossovers) for part in parameters.crossovers
        ]
        self._mutation = find("mutation", parameters.mutation, genome.mutations)
        self.users_mutation = self._mutation not in genome.mutations.values()
        self.fitness = genome.fitness
        self._alive: list[Operator] = []
        self._titles = {id(self._mutation): f"the mutation {name_of(parameters.mutation)}"}
        for function, part in zip(self._crossovers, parameters.crossovers, strict=True):
            self._titles[id(function)] = f"the crossover {name_of(part)}"
        if isinstance(genome.space, PermutationSpace):
            self._titles[id(genome.space.cost)] = genome.space.cost_title

    @cached_property
    def addresses(self) -> Operators:
        tools = numba.typeof(self._tools)
        crossovers = [
            address_of(function, GENES, GENES, GENES, tools)
            if function in self._genome.crossovers.values()
            else self._guard(function, guarded_crossover, PARENT, PARENT, GENES, tools)
            for function in self._crossovers
        ]
        if self.users_mutation:
            mutation = self._guard(self._mutation, guarded_mutation, GENES, tools)
        else:
            mutation = address_of(self._mutation, GENES, tools)
        self._genome.space.compile()
        fitness = address_of(self.fitness, GENES, tools)
        additive = self._genome.additive
        defers = additive and self._mutation is two_opt
        return Operators(np.array(crossovers, np.int64), mutation, fitness, additive, defers)

    @contextmanager
    def blaming(self) -> Iterator[None]:
        """Turns an exception from a user's function into an error that names it."""
        try:
            yield
        except Exception as error:
            if title := self._titles.get(int(self._tools.running[0])):
                raise failure(title, error) from error
            raise

    def _guard(self, function: Operator, guard: Any, *argument_types: Any) -> int:
        self._alive.append(guard(function, argument_types[-1]))
        try:
            return address_of(self._alive[-1], *argument_types)
        except Exception as error:
            raise failure(self._titles[id(function)], error) from error
