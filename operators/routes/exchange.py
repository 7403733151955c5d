"""Selective route exchange (SREX; Nagata and Kobayashi, 2010): a parent takes routes of a donor."""

import numpy as np
from numpy.typing import NDArray

from operators.arrays import Longs, Nodes, signed
from operators.compiler import inner, kernel, load
from operators.records import Records, record_type
from operators.rng import Rng, random_unit
from operators.routed import Exchanged
from operators.routes.rules import DEPOT

Mask = NDArray[np.bool_]
CROSSOVERS = ("srex-donor", "srex-parent")
OWN = record_type(stops=np.int64, covered=np.int64)
GIVEN = record_type(stops=np.int64, turn=np.int64, pull=np.float64)


def neighbour_marks(genes: Nodes, size: int) -> Longs:
    """A number for each customer that stands for its two neighbours, in either order."""
    cubes = np.concatenate([genes, genes[:1]]).astype(np.int64) ** 3
    marks = np.zeros(size, np.int64)
    marks[genes[1:]] = cubes[:-2] + cubes[2:]
    marks[DEPOT] = 0
    return marks


def exchange_routes(
    crossover: str, parent: Nodes, donor: Nodes, seed: int, count: int, rng: Rng
) -> Exchanged:
    """Takes up to `count` routes of the donor, from that of `seed` on, for those most like them.

    The crossover's name says on whose route a customer stays who would be served twice.
    """
    mine, theirs = _route_numbers(parent), _route_numbers(donor)
    gives, touched, goes = match_routes(mine, theirs, seed, count, rng)
    comes, stays = gives[theirs], ~goes[mine]
    misfits = np.flatnonzero((comes == stays)[1:]) + 1
    region = np.flatnonzero(touched[mine][1:]) + 1
    stays, comes = (stays & ~comes, comes) if crossover == "srex-donor" else (stays, comes & ~stays)
    stays[DEPOT] = comes[DEPOT] = True
    genes = np.concatenate([parent[stays[parent]], donor[comes[donor]], parent[:1]])
    genes = genes[:-1][(genes[:-1] != DEPOT) | (genes[1:] != DEPOT)]
    return Exchanged(
        genes, np.concatenate([region, misfits, misfits]).astype(np.int32), len(misfits)
    )


def match_routes(mine: Nodes, theirs: Nodes, seed: int, count: int, rng: Rng) -> tuple[Mask, ...]:
    """Marks the donor's routes that come, and the parent's that they touch and that go for them.

    `mine` and `theirs` hold each customer's route, from index 1 on.
    """
    own, given = np.zeros(mine.max() + 1, OWN), np.zeros(theirs.max() + 1, GIVEN)
    taken = choose_routes(mine, theirs, own, given, seed, count, rng)
    gives = (given["turn"] > 0) & (given["turn"] <= taken)
    covered = np.bincount(mine[1:][gives[theirs[1:]]], minlength=len(own))
    goes = np.zeros(len(own), np.bool_)
    goes[np.argsort(-covered / own["stops"], kind="stable")[:taken]] = True
    return gives, covered > 0, goes & (covered > 0)


def _route_numbers(genes: Nodes) -> Nodes:
    """The route of each customer."""
    numbers = np.zeros(genes.max() + 1, np.int32)
    numbers[genes] = np.cumsum(genes == DEPOT) - 1
    return numbers


def compile_exchange(rng: Rng) -> None:
    numbers = np.zeros(1, np.int32)
    load(choose_routes, numbers, numbers, np.zeros(1, OWN), np.zeros(1, GIVEN), 0, 0, rng)


@kernel
def choose_routes(
    mine: Nodes, theirs: Nodes, own: Records, given: Records, seed: int, count: int, rng: Rng
) -> int:
    """Gives `count` of the donor's routes a turn, each the one that best completes those before.

    Returns how many of them, half at least, fit into the parent with the fewest misfits.
    """
    for customer in range(1, len(mine)):
        own[mine[customer]]["stops"] += 1
        given[theirs[customer]]["stops"] += 1
    route, taken, fewest = signed(theirs[seed]), 0, len(mine)
    for turn in range(1, count + 1):
        given[route]["turn"] = turn
        for customer in range(1, len(mine)):
            own[mine[customer]]["covered"] += theirs[customer] == route
        misfits = 0
        for index in range(len(own)):
            misfits += min(own[index]["covered"], own[index]["stops"] - own[index]["covered"])
        if misfits == 0:
            return turn
        if 2 * turn >= count and misfits < fewest:
            taken, fewest = turn, misfits
        route = _most_entangled(mine, theirs, own, given, rng)
    return taken


@inner
def _most_entangled(mine: Nodes, theirs: Nodes, own: Records, given: Records, rng: Rng) -> int:
    for index in range(len(given)):
        given[index]["pull"] = 0.0
    for customer in range(1, len(mine)):
        route = own[mine[customer]]
        given[theirs[customer]]["pull"] += route["covered"] / route["stops"]
    chosen, strongest = 0, -1.0
    for index in range(len(given)):
        pull = given[index]["pull"] / given[index]["stops"] * (1 + 0.5 * random_unit(rng))
        if given[index]["turn"] == 0 and pull > strongest:
            chosen, strongest = index, pull
    return chosen
