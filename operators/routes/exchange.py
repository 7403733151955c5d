"""Selective route exchange (SREX; Nagata and Kobayashi, 2010): a parent takes routes of a donor."""

from typing import NamedTuple

import numpy as np

from operators.arrays import Nodes
from operators.compiler import inner, kernel, load
from operators.rng import Rng, random_unit
from operators.routes.fleet import Records, record_type
from operators.routes.rules import DEPOT

OWN = record_type(stops=np.int64, covered=np.int64)
GIVEN = record_type(stops=np.int64, turn=np.int64, pull=np.float64)


class Child(NamedTuple):
    """`genes` may lack customers. `changed` lists those on routes that neither parent has."""

    genes: Nodes
    changed: Nodes
    region: Nodes


def route_numbers(genes: Nodes, size: int) -> Nodes:
    """The route of each customer."""
    numbers = np.zeros(size, np.int32)
    numbers[genes] = np.cumsum(genes == DEPOT) - 1
    return numbers


def differing(one: Nodes, other: Nodes, size: int) -> Nodes:
    """The customers that have other neighbours in one solution than in the other."""
    sums = np.zeros((2, size), np.int64)
    for row, genes in zip(sums, (one, other), strict=True):
        squares = np.concatenate([genes, genes[:1]]).astype(np.int64) ** 2
        row[genes[1:]] = squares[:-2] + squares[2:]
    return np.flatnonzero(sums[0] != sums[1]).astype(np.int32)


def exchange_routes(
    parent: Nodes, donor: Nodes, size: int, seed: int, count: int, keep_donor: bool, rng: Rng
) -> Child:
    """Swaps up to `count` routes of the donor, from that of `seed` on, for those most like them.

    A customer who would be served twice stays on the donor's route, or else on the parent's.
    """
    mine, theirs = route_numbers(parent, size), route_numbers(donor, size)
    own, given = np.zeros(mine.max() + 1, OWN), np.zeros(theirs.max() + 1, GIVEN)
    taken = choose_routes(mine, theirs, own, given, seed, count, rng)
    moves = ((given["turn"] > 0) & (given["turn"] <= taken))[theirs]
    moves[DEPOT] = False
    covered = np.bincount(mine[moves], minlength=len(own))
    leaves = np.zeros(len(own), np.bool_)
    leaves[np.argsort(-covered / own["stops"], kind="stable")[:taken]] = True
    leaves &= covered > 0
    stays = ~leaves[mine]
    misfits = moves == stays
    misfits[DEPOT] = False
    region = moves | (covered > 0)[mine]
    region[DEPOT] = False
    stays, moves = (stays & ~moves, moves) if keep_donor else (stays, moves & ~stays)
    stays[DEPOT] = moves[DEPOT] = True
    genes = np.concatenate([parent[stays[parent]], donor[moves[donor]], parent[:1]])
    genes = genes[:-1][(genes[:-1] != DEPOT) | (genes[1:] != DEPOT)]
    return Child(genes, np.flatnonzero(misfits).astype(np.int32), np.flatnonzero(region).astype(np.int32))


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
    route, taken, fewest = np.int64(theirs[seed]), 0, len(mine)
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
        route = _most_entangled(mine, theirs, own, given, rng)  # type: ignore[assignment]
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
