"""The deme behind GA, AMCPA, IGA and MAIPA."""

from collections.abc import Sequence

import numpy as np

from islands.core.deme import Deme, Setup, State, Stint
from islands.core.history import Tracer
from islands.core.lockstep import Lockstep, Lockstepper
from islands.core.messages import Glimpse
from islands.core.migration import MigrationPolicy
from islands.core.states import restored_float, restored_int
from islands.demes.genetic.arguments import Arguments
from islands.demes.genetic.operator_set import OperatorSet, try_operators
from islands.demes.genetic.parameters import GeneticParameters, name_of
from islands.demes.genetic.sampler import Sampler
from operators.arrays import Longs, Nodes, private_zeros
from operators.compiler import load
from operators.genetic.generation import PROGRESS, Adaptation, Pool, Settings, evolve
from operators.genetic.genomes import genome_for
from operators.genetic.reversals import REVERSAL
from operators.rng import numpy_generator
from operators.space import Individual, Space
from problems.errors import InputError

NEVER = 2**63 - 1
MAX_POOL_BYTES = 2**32
# An epoch in lockstep cannot be halted, and works on a copy of all populations. So it may pass over
# no more genes than this in one deme, and in all.
MAX_LOCKSTEP_GENES, MAX_ALL_LOCKSTEP_GENES = 250_000, 16_000_000


def adaptation_of(parameters: GeneticParameters) -> Adaptation:
    first, most = float(parameters.p_c), float(parameters.max_p_c)
    if parameters.adaptation == "neighbourhood":
        weight = 1 / parameters.neighbourhood**2
        return Adaptation(first, most, quadratic=weight, linear=0.0, aging=weight)
    if parameters.adaptation == "population":
        weight = 1 / parameters.population**3
        return Adaptation(first, most, quadratic=0.0, linear=2 * weight, aging=weight)
    return Adaptation(first, 1.0, quadratic=0.0, linear=0.0, aging=0.0)


class GeneticDeme(Deme[Space, GeneticParameters], Tracer, Lockstepper):
    def __init__(self, setup: Setup[Space, GeneticParameters]) -> None:
        super().__init__(setup)
        parameters, size = self.parameters, self.parameters.population
        self._genome = genome_for(self.space)
        self._tools = self._genome.new_tools(self.rng)
        self._operators = OperatorSet(self._genome, parameters, self._tools)
        self._adaptation = adaptation_of(parameters)
        self._settings = Settings(
            p_m=float(parameters.p_m),
            elite=max(1, int(parameters.elite * size)),
            tournament=parameters.parents == "tournament",
            patience=(setup.until_stalled and parameters.patience) or NEVER,
        )
        rows, length = 3 * size, self._genome.length
        genes = private_zeros(rows * length, np.int32).reshape(rows, length)
        fitness, order = private_zeros(rows, np.int64), private_zeros(rows, np.uint32)
        self._pool = Pool(genes, fitness, order, size, private_zeros(2 * rows, REVERSAL))
        self._pool.rows[:] = np.arange(rows)
        self._populated = False
        self._recorded_fitness = NEVER
        self._progress = private_zeros(1, PROGRESS)
        self._progress["p_c"] = parameters.p_c
        self._progress["crossover"] = self._first_crossover()
        names = [name_of(part) for part in parameters.crossovers]
        self._sampler = Sampler(setup, names)

    @classmethod
    def prepare(cls, space: Space, parameters: GeneticParameters) -> None:
        """Shares nothing, but refuses bad parameters before any island is made."""
        genome = genome_for(space)
        if 3 * parameters.population * genome.length * 4 > MAX_POOL_BYTES:
            raise InputError(f"a population of {parameters.population} would take more than 4 GB")
        try_operators(genome, parameters)

    @classmethod
    def lockstep(
        cls, demes: Sequence["GeneticDeme"], generations: int, intake: int
    ) -> Lockstep | None:
        """Not where Python draws the migrants, or where a user's code could fail or hang."""
        from islands.demes.genetic.lockstep import GeneticLockstep  # few runs need its kernel

        first, policy = demes[0], demes[0].setup.policy
        parts = first._genome.crossovers.keys() | first._genome.mutations.keys()
        built_in = parts >= {*first.parameters.crossovers, first.parameters.mutation}
        plain = cls is GeneticDeme and first._genome.additive and built_in
        genes = generations * first._pool.size * first._genome.length
        short = genes <= min(MAX_LOCKSTEP_GENES, MAX_ALL_LOCKSTEP_GENES // len(demes))
        if plain and short and policy == MigrationPolicy(count=policy.count):
            return GeneticLockstep(demes, generations, policy.count, intake)
        return None

    def compile(self) -> None:
        self._genome.compile(self._tools)
        load(evolve, *self.arguments(0))

    def evolve(self, stint: Stint) -> int:
        with self._operators.blaming():
            if not self._populated:
                self._populate()
            done = evolve(*self.arguments(int(stint.generations)))
        self._note_stall()
        self._record_leader()
        return done

    def emigrants(self) -> list[Individual]:
        places = (
            self.setup.policy.leaving(self.living_fitness(), self.rng) if self._populated else []
        )
        return [self.space.evaluate(self._genes(place)) for place in places]

    def receive(self, migrants: Sequence[Individual]) -> None:
        with self._operators.blaming():
            if migrants and not self._populated:
                self._populate()
                self._record_leader()
            for migrant in migrants:
                self._admit(self._genome.padded(migrant.genes))
                self.record(migrant, own=False)

    def traits(self) -> dict[str, str | float]:
        progress = self._progress[0]
        return {
            "crossover": name_of(self.parameters.crossovers[progress["crossover"]]),
            "crossover_switches": int(progress["switches"]),
            "p_c": float(progress["p_c"]),
        }

    def glimpses(self) -> list[Glimpse]:
        return self._sampler.take(self.best)

    def state(self) -> State:
        progress = dict(zip(PROGRESS.names or (), self._progress[0].item(), strict=True))
        living = self._pool.rows[: self._pool.size if self._populated else 0]
        return {**progress, "population": self._pool.genes[living]}

    def restore(self, state: State) -> None:
        self._progress[0] = (
            restored_int(state.get("generation")),
            restored_int(state.get("stall")),
            restored_int(state.get("crossover"), 0, len(self.parameters.crossovers) - 1),
            restored_int(state.get("switches")),
            restored_float(state.get("p_c"), 0, 1),
            restored_float(state.get("p_c_sum", 0), 0),
        )
        self._sampler.start_at(state["generation"])
        saved = state.get("population")
        shapes = [(count, self._genome.length) for count in (0, self._pool.size)]
        if not isinstance(saved, np.ndarray) or saved.shape not in shapes:
            raise InputError("a saved population has the wrong size")
        with self._operators.blaming():
            for place, genes in enumerate(saved):
                self._put(place, self._genome.padded(self.space.validate(genes)))
        self._populated, self._recorded_fitness = len(saved) > 0, NEVER

    def arguments(self, generations: int) -> Arguments:
        fixed = (self._pool, self._operators.addresses, self._settings, self._adaptation)
        changing = (self._progress, self._sampler.trace, self._tools)
        return Arguments(*fixed, *changing, generations, self.setup.halt)

    def living_fitness(self) -> Longs:
        return self._pool.fitness[self._pool.rows[: self._pool.size]]

    def catch_up(self, best: Nodes | None, improved: bool) -> None:
        """After epochs in lockstep: the genes of a new `best`, and whether the last found it."""
        if best is not None:
            self.best = self.space.evaluate(best)
            self._recorded_fitness = int(self.living_fitness().min())
        self.improved = improved
        self._note_stall()

    def _note_stall(self) -> None:
        self.stalled = bool(self._progress["stall"][0] >= self._settings.patience)

    def _first_crossover(self) -> int:
        count = len(self.parameters.crossovers)
        if self.parameters.adaptation == "none":
            return self.setup.index % count
        return int(numpy_generator(self.rng).integers(count))

    def _genes(self, place: int) -> Nodes:
        return self._pool.genes[self._pool.rows[place]]  # type: ignore[no-any-return]

    def _put(self, place: int, genes: Nodes, fitness: int | None = None) -> None:
        row = self._pool.rows[place]
        self._pool.genes[row] = genes
        self._pool.fitness[row] = (
            self._assess(self._pool.genes[row]) if fitness is None else fitness
        )

    def _assess(self, genes: Nodes) -> int:
        return int(self._operators.fitness(genes, self._tools))

    def _populate(self) -> None:
        initial = self.setup.initial
        first = self._genome.random(self._tools) if initial is None else initial.genes
        self._put(0, self._genome.padded(first))
        for place in range(1, self._pool.size):
            if self.setup.halt[0]:
                self._put(place, self._genes(0), self.living_fitness()[0])
            else:
                self._put(place, self._genome.random(self._tools))
        self._populated = True

    def _admit(self, genes: Nodes) -> None:
        living, fitness = self.living_fitness(), self._assess(np.array(genes, np.int32))
        twins = np.flatnonzero(living == fitness).tolist()
        if not any(np.array_equal(self._genes(place), genes) for place in twins):
            self._put(self.setup.policy.replaced(living, self.rng), genes, fitness)
            self._recorded_fitness = min(self._recorded_fitness, fitness)

    def _record_leader(self) -> None:
        living = self.living_fitness()
        leader = int(living.argmin())
        if living[leader] < self._recorded_fitness:
            genes, self._recorded_fitness = self._genes(leader), int(living[leader])
            self.record(self.space.evaluate(genes))
