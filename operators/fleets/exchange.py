"""Selective route exchange for a fleet: routes keep their vehicles, and stops may be left out."""

import numpy as np

from operators.arrays import Longs, Nodes
from operators.records import Records
from operators.rng import Rng
from operators.routed import Exchanged
from operators.routes.exchange import match_routes

NO_ROUTE = -1


def exchange_routes(
    crossover: str, parent: Nodes, donor: Nodes, seed: int, count: int, markers: int, rng: Rng
) -> Exchanged:
    """Routes are matched by the stops that both solutions serve.

    A stop that the donor leaves out is missing from the child once the parent's route for it goes.
    """
    mine, theirs = _route_numbers(parent, markers), _route_numbers(donor, markers)
    shared = np.flatnonzero((mine != NO_ROUTE) & (theirs != NO_ROUTE))
    if not len(shared):
        return Exchanged(parent, np.array([seed], np.int32), 0)
    # The seed's own route, in whichever solution serves it, leads to a stop that both serve.
    side = theirs if theirs[seed] != NO_ROUTE else mine
    first = int(np.argmax(side[shared] == side[seed]))
    own, own_numbers = np.unique(mine[shared], return_inverse=True)
    given, given_numbers = np.unique(theirs[shared], return_inverse=True)
    ours, others = (np.append(0, each).astype(np.int32) for each in (own_numbers, given_numbers))
    gives, touched, goes = match_routes(ours, others, first + 1, min(count, len(given)), rng)
    comes, changed = np.isin(theirs, given[gives]), np.isin(mine, own[touched])
    stays = (mine != NO_ROUTE) & ~np.isin(mine, own[goes])
    misfits = np.flatnonzero((comes == stays) & (mine != NO_ROUTE))
    region = np.flatnonzero(changed | comes)
    left_out = (mine == NO_ROUTE) & ~comes
    stays, comes = (stays & ~comes, comes) if crossover == "srex-donor" else (stays, comes & ~stays)
    stays[: markers - 1] = comes[: markers - 1] = True
    left_out[: markers - 1] = False
    routes = np.concatenate([parent[stays[parent]], donor[comes[donor]], [markers - 1]])
    routes = routes[:-1][(routes[:-1] >= markers) | (routes[1:] >= markers)]
    genes = np.concatenate([routes, np.flatnonzero(left_out)]).astype(np.int32)
    seeds = np.concatenate([region, misfits, misfits]).astype(np.int32)
    return Exchanged(genes, seeds, len(misfits))


def _route_numbers(genes: Nodes, markers: int) -> Longs:
    """The route of each stop."""
    numbers = np.full(genes.max() + 1, NO_ROUTE)
    routes = genes[: np.argmax(genes == markers - 1)]
    numbers[routes] = np.cumsum(routes < markers)
    numbers[:markers] = NO_ROUTE
    return numbers


def within_fleet(genes: Nodes, markers: int, vehicles: Records, sizes: Longs) -> Nodes:
    """A route for which its type has no vehicle left gets the free one most like it, or dissolves.

    `sizes` order the types by what they hold.
    """
    starts = np.flatnonzero((genes[:-1] < markers - 1) & (genes[1:] >= markers))
    free = vehicles["count"] - np.bincount(genes[starts], minlength=len(vehicles))
    genes, kept = genes.copy(), np.ones(len(genes), np.bool_)
    for vehicle in np.flatnonzero(free < 0):
        for start in starts[genes[starts] == vehicle][: -free[vehicle]]:
            elsewhere = vehicles["start"] != vehicles["start"][vehicle]
            other = np.lexsort((abs(sizes - sizes[vehicle]), elsewhere, free <= 0))[0]
            if free[other] > 0:
                genes[start] = other
                free[other] -= 1
            else:
                kept[start : start + 1 + np.argmax(genes[start + 1 :] < markers)] = False
    return genes[kept]
