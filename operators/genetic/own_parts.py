"""Gets a user's functions ready for one deme's kernel: compiled if numba can, or else in Python."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial

import numba
import numpy as np
from numba import types

from operators.arrays import Nodes
from operators.fingerprints import GENERATORS
from operators.genetic.calls import address_of
from operators.genetic.generation import WrongChangeError
from operators.genetic.guards import (
    GENES,
    PARENT,
    Function,
    check_routes,
    check_tour,
    guarded_cost,
    guarded_crossover,
    guarded_mutation,
)
from operators.genetic.own_reversals import (
    BAD_RESULT,
    pricing,
    reversing_at_once,
    stretches_in,
)
from operators.genetic.python_calls import (
    COST,
    FIRST_CROSSOVER,
    MUTATION,
    PythonCalls,
    python_fitness,
    python_guard,
)
from operators.genetic.seeding import seed_compiled
from operators.genetic.tools import CHECK, TAG, RouteTools, Tools
from operators.users import NO_ENTRY, NotCompiledError, OwnFunction, failure, note_python
from problems.errors import InputError, note

_TRIALS = 8


class OwnParts:
    def __init__(self, tools: Tools) -> None:
        self._tools, self._tools_type = tools, numba.typeof(tools)
        self._on_routes = isinstance(tools, RouteTools)
        self._by_tag: dict[int, OwnFunction] = {}
        self._why_python: dict[int, str] = {}
        self._mutation_title = ""

    def crossover(self, own: OwnFunction, index: int) -> int:
        """The address of the deme's crossover of this index."""
        self._take_on(own)
        arguments = PARENT, PARENT, GENES, self._tools_type

        def guard() -> Function:
            return guarded_crossover(own.checked(**NO_ENTRY), *self._traits(own))

        try:
            guarded = own.compiled("crossover", guard, *arguments)
        except NotCompiledError as error:
            guarded = python_guard(
                self._in_python(own, FIRST_CROSSOVER + index, error), self._on_routes
            )
        return address_of(guarded, *arguments)

    def mutation(self, own: OwnFunction, additive: bool) -> tuple[int, int]:
        """An address, and how many reversals it defers. With any, it prices all the mutants."""
        self._mutation_title = own.title
        self._take_on(own)
        arguments = GENES, self._tools_type
        try:
            alone = own.compiled("mutation", partial(own.checked, **NO_ENTRY), *arguments)
            stretches = stretches_in(alone.overloads[arguments].signature.return_type)
            if stretches is None:
                raise failure(own.title, TypeError(BAD_RESULT))
            if stretches and additive and not self._on_routes:
                return self._pricing(own), stretches

            def guard() -> Function:
                mutation = reversing_at_once(own.checked(**NO_ENTRY)) if stretches else alone
                return guarded_mutation(mutation, *self._traits(own))

            guarded = own.compiled("guarded_mutation", guard, *arguments)
        except NotCompiledError as error:
            guarded = python_guard(self._in_python(own, MUTATION, error), self._on_routes)
        return address_of(guarded, *arguments), 0

    def fitness(self, own: OwnFunction) -> Function:
        """For a permutation, whose space has the note on a cost function that runs as Python."""
        try:
            cost = own.compiled("cost", own.checked, GENES)
            guard = partial(guarded_cost, cost, own.tag)
            fitness: Function = own.compiled("fitness", guard, GENES, self._tools_type)
        except NotCompiledError:
            self._by_tag[COST] = self._python.functions[COST] = own
            return python_fitness
        self._by_tag[own.tag] = own
        return fitness

    def give_notes(self, new_genes: Callable[[], Nodes]) -> None:
        """Tries what runs as Python, which draws from the generator of the tools."""
        for tag, cause in self._why_python.items():
            own = self._by_tag[tag]
            try:
                varies = not all(
                    self._repeats(tag, new_genes(), new_genes()) for _ in range(_TRIALS)
                )
            except Exception as error:
                raise failure(own.title, error) from error
            note_python(own.title, cause)
            if varies or any(isinstance(value, GENERATORS) for value in own.found.opaque):
                _note_unrepeatable(own, "has a random generator or a state of its own")
        for tag, own in self._by_tag.items():
            if tag == own.tag and {"objmode", "random"} <= own.found.names:
                _note_unrepeatable(own, "may draw random numbers within objmode")

    @contextmanager
    def blaming(self) -> Iterator[None]:
        """Turns an exception from a user's function into an error that names it."""
        try:
            yield
        except WrongChangeError:
            raise InputError(f"{self._mutation_title} returned a wrong change in cost") from None
        except Exception as error:
            if own := self._by_tag.get(int(self._tools.running[TAG])):
                cause = ("_python" in vars(self) and self._python.error) or error
                if isinstance(cause, KeyboardInterrupt):
                    raise cause from None
                raise failure(own.title, cause) from cause
            raise

    @cached_property
    def _python(self) -> PythonCalls:
        return PythonCalls(self._tools)

    def _traits(self, own: OwnFunction) -> tuple[int, bool, bool]:
        return own.tag, own.found.may_draw, self._on_routes

    def _take_on(self, own: OwnFunction) -> None:
        self._by_tag[own.tag] = own
        check = check_routes if self._on_routes else check_tour
        self._tools.running[CHECK] = address_of(check, GENES, self._tools_type)

    def _pricing(self, own: OwnFunction) -> int:
        def guard() -> Function:
            mutation, found = own.checked(forceinline=True, **NO_ENTRY), own.found
            marks = "marks" in found.names or bool(found.opaque)
            return pricing(mutation, own.tag, found.may_draw, marks, self._tools_type)

        return address_of(own.compiled("pricing", guard, types.int64), types.int64)

    def _in_python(self, own: OwnFunction, tag: int, cause: NotCompiledError) -> int:
        self._by_tag[tag] = self._python.functions[tag] = own
        self._why_python[tag] = str(cause)
        return tag

    def _repeats(self, tag: int, first: Nodes, second: Nodes) -> bool:
        """Whether two calls from the same start give the same result."""
        tools, results = self._tools, []
        start = tools.rng.copy()
        for _ in range(2):
            tools.rng[:], tools.marks[:] = start, 0
            seed_compiled(tools.rng)
            written = first.copy() if tag == MUTATION else np.full_like(first, -1)
            self._python.run(tag, first, second, written)
            results.append(written)
        return bool(np.array_equal(results[0], results[1]))


def _note_unrepeatable(own: OwnFunction, cause: str) -> None:
    note(
        f"{own.title} {cause}, so a seed will not repeat the run; draw from tools.rng, or "
        "directly from np.random or random, and keep nothing between calls"
    )
