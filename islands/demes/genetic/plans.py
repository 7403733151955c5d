"""GA, AMCPA, IGA and MAIPA, each a choice of the same parts, as Osaba et al. published them."""

from dataclasses import replace

from islands.core.deme import Plan
from islands.demes.genetic.deme import GeneticDeme
from islands.demes.genetic.parameters import GeneticParameters
from operators.genetic.genomes import genome_for
from operators.routes.space import RouteSpace
from operators.space import Space

MIGRATE_EVERY = 500
ISLANDS = 4
ISLAND_GENERATIONS = 20_000
ISLAND_POPULATION = 12
SINGLE_POPULATION = 50


def plan_ga(space: Space) -> Plan:
    return _single(_classic(_parts(space, tours=("ox",), routes=("srx",))))


def plan_amcpa(space: Space) -> Plan:
    parameters = _parts(space, tours=("ox", "mox", "obx"), routes=("srx", "rrx"))
    if space.kind != "amtspb":
        return _single(parameters)
    size = space.costs.size
    parameters = replace(
        parameters,
        crossovers=("srx", "rrx", "lrx"),
        adaptation="population",
        max_p_c=0.4,
        parents="tournament",
    )
    return _single(parameters, patience=size + size * (size + 1) // 2)


def plan_iga(space: Space) -> Plan:
    return _islands(_classic(plan_maipa(space).parameters))


def plan_maipa(space: Space) -> Plan:
    return _islands(_parts(space, tours=("ox", "hx", "mox", "obx"), routes=("srx", "rrx")))


def _parts(space: Space, *, tours: tuple[str, ...], routes: tuple[str, ...]) -> GeneticParameters:
    """Mutation first, and crossover once that stalls."""
    genome = genome_for(space)
    return GeneticParameters(
        population=SINGLE_POPULATION,
        p_m=1.0,
        p_c=0.0,
        crossovers=routes if isinstance(space, RouteSpace) else tours,
        mutation=next(iter(genome.mutations)),
        adaptation="neighbourhood",
        neighbourhood=genome.neighbourhood,
    )


def _classic(parameters: GeneticParameters) -> GeneticParameters:
    return replace(parameters, p_m=0.05, p_c=0.95, adaptation="none")


def _single(parameters: GeneticParameters, patience: int | None = None) -> Plan:
    parameters = replace(parameters, patience=patience or parameters.neighbourhood)
    return Plan(deme=GeneticDeme, parameters=parameters, islands=1, migrate_every=MIGRATE_EVERY)


def _islands(parameters: GeneticParameters) -> Plan:
    return Plan(
        deme=GeneticDeme,
        parameters=replace(parameters, population=ISLAND_POPULATION),
        islands=ISLANDS,
        migrate_every=MIGRATE_EVERY,
        generations=ISLAND_GENERATIONS,
    )
