"""Cuts a solution into regions that can be improved at the same time, and joins them again.

A region has whole routes, or the pieces of routes that lie in one area. In the second case the
customers next to a stretch outside stay where they are, and each piece gets a share of its
route's free capacity. So if every region is feasible, the joined solution is too.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from operators.arrays import Flags, Floats, Longs, Nodes
from operators.partition import partition
from operators.routes.rules import DEPOT, Rules

ANY_CUSTOMER = 0.35  # the share of cuts in which a route stands at one of its customers
SECTORS = 0.3  # and in which it stands in its direction from the depot
MOST_SPARE = 4  # idle vehicles in a region, besides one for every four routes


class Region(NamedTuple):
    """Its customers as `nodes` in driving order, of which each route has so many: `sizes`.

    For each route it holds its number in the whole solution, its penalty weight, and the load
    that is `reserved` for the rest of it. `entries` marks the customers that are reached from
    outside, and `exits` the routes that end outside. The region may use `spare` more vehicles.
    """

    nodes: Nodes
    sizes: Longs
    routes: Longs
    weights: Floats
    reserved: Longs
    entries: Flags
    exits: Flags
    spare: int

    def genes_and_gaps(self) -> tuple[Nodes, Flags]:
        """The second marks the genes that a stretch outside follows."""
        ends = np.cumsum(self.sizes)
        genes = np.insert(self.nodes, ends - self.sizes, DEPOT)
        return genes, np.insert(self.entries, ends, self.exits)


class Improved(NamedTuple):
    """A region's routes in their old order, any new ones last, and a weight for each."""

    genes: Nodes
    weights: Floats


def label_by_route(genes: Nodes, places: Floats, count: int, random: np.random.Generator) -> Nodes:
    """A region for each gene, by its route. There must be a route for each region.

    Routes can meet in several ways, so a route stands now at its centre, now at any one of its
    customers, and now in its direction from the depot.
    """
    starts = np.flatnonzero(genes == DEPOT)
    lengths = np.diff(starts, append=len(genes))
    sizes, luck = lengths - 1.0, random.random()
    if luck < ANY_CUSTOMER:
        points = places[genes[starts + 1 + random.integers(lengths - 1)]]
    else:
        points = np.add.reduceat(places.take(genes, axis=0), starts) - places[DEPOT]
        points = points / sizes[:, None] - places[DEPOT]
    if luck >= 1 - SECTORS:
        points /= np.sqrt((points**2).sum(axis=1, keepdims=True)) + 1e-100
    return np.repeat(_labels(partition(points, count, random, sizes), len(starts)), lengths)


def label_by_place(genes: Nodes, places: Floats, count: int, random: np.random.Generator) -> Nodes:
    """A region for each gene, by the customer's own place."""
    labels = _labels(partition(places[1:], count, random), len(places) - 1)
    return labels[genes - 1]


def _labels(cells: list[Nodes], size: int) -> Nodes:
    labels = np.zeros(size, np.int16)  # which NumPy sorts in linear time
    for label, cell in enumerate(cells):
        labels[cell] = label
    return labels  # type: ignore[return-value]


def cut(
    rules: Rules, genes: Nodes, weights: Floats, labels: Nodes, random: np.random.Generator
) -> list[Region]:
    """The regions in the order of their labels. The genes have no empty route."""
    at_depot = genes == DEPOT
    positions = np.flatnonzero(~at_depot)
    positions = positions[np.argsort(labels[positions], kind="stable")]
    nodes, labels = genes[positions], labels[positions]
    routes = np.cumsum(at_depot, dtype=np.int64)[positions] - 1
    firsts = np.flatnonzero(np.diff(routes, prepend=-1) | np.diff(labels, prepend=0))
    sizes = np.diff(firsts, append=len(nodes))
    entries = np.diff(positions, prepend=0) != 1
    entries[firsts] = ~at_depot[positions[firsts] - 1]
    exits = ~at_depot[(positions[firsts + sizes - 1] + 1) % len(genes)]
    routes, loads = routes[firsts], np.add.reduceat(rules.demand[nodes], firsts)
    movable = sizes - 2 * np.add.reduceat(entries, firsts, dtype=np.int64)
    reserved = _reserved_loads(rules.capacity, routes, loads, movable, random)
    bounds = np.flatnonzero(np.diff(labels[firsts], prepend=-1, append=-1))
    spares = _spare_vehicles(rules.max_routes - len(weights), np.diff(bounds), random)
    weights, entries, exits = weights[routes], entries.view(np.uint8), exits.view(np.uint8)
    stops = [slice(*pair) for pair in pairwise(np.append(firsts, len(nodes))[bounds].tolist())]
    pieces = [slice(*pair) for pair in pairwise(bounds.tolist())]
    return [
        Region(nodes[s], sizes[p], routes[p], weights[p], reserved[p], entries[s], exits[p], spare)
        for s, p, spare in zip(stops, pieces, spares.tolist(), strict=True)
    ]


def _reserved_loads(
    capacity: int, routes: Longs, loads: Longs, movable: Longs, random: np.random.Generator
) -> Longs:
    """Shares each route's free capacity, or its overload, at random among its pieces."""
    if len(routes) == routes.max() + 1:
        return np.zeros(len(routes), np.int64)
    order = np.argsort(routes, kind="stable")
    routes, loads = routes[order], loads[order]
    firsts = np.flatnonzero(np.diff(routes, prepend=-1))
    claims = (movable[order].clip(0) + 0.01) * (0.01 + random.exponential(size=len(order)))
    sums = np.cumsum(claims / np.add.reduceat(claims, firsts)[routes]) - routes
    slack = (capacity - np.add.reduceat(loads, firsts))[routes]
    so_far = np.rint(sums.clip(0, 1) * slack).astype(np.int64)
    so_far[firsts - 1] = slack[firsts - 1]  # exact, whatever the sums have rounded
    shares = np.diff(so_far, prepend=0)
    shares[firsts] = so_far[firsts]
    reserved = np.empty_like(loads)
    reserved[order] = capacity - loads - shares
    return reserved


def _spare_vehicles(idle: int, routes: Longs, random: np.random.Generator) -> Longs:
    even = idle // len(routes) + (random.permutation(len(routes)) < idle % len(routes))
    return np.minimum(even, MOST_SPARE + routes // 4)  # type: ignore[no-any-return]


def join(
    genes: Nodes, weights: Floats, regions: list[Region], improved: list[Improved]
) -> tuple[Nodes, Floats]:
    """The genes and weights once the `regions`, one or more of a `cut`, are as `improved`.

    Every run of customers keeps the position of its first: the depot, or an entry from outside.
    """
    new = np.concatenate([part.genes for part in improved])
    routes = _route_numbers(len(weights), regions, improved)
    added = routes >= len(weights)
    new_weights = np.concatenate([part.weights for part in improved])
    weights = np.append(weights, new_weights[added])
    weights[routes] = 0
    np.maximum.at(weights, routes, new_weights)

    position = np.zeros(len(genes), np.int64)
    position[genes] = np.arange(len(genes))
    starts = np.append(np.flatnonzero(genes == DEPOT), len(genes) + np.arange(added.sum()))
    entries = np.concatenate([region.nodes[region.entries != 0] for region in regions])
    anchors = np.full(len(genes), -1)
    anchors[entries] = position[entries]
    anchors = anchors[new]
    anchors[new == DEPOT] = starts[routes]
    firsts = np.flatnonzero(anchors >= 0)
    keys = np.repeat(anchors[firsts], np.diff(firsts, append=len(new)))[new != DEPOT]
    new = new[new != DEPOT]

    genes = np.append(genes, np.full(added.sum(), DEPOT, np.int32))
    stays = np.ones(len(genes), np.bool_)
    stays[position[new]] = False
    order = np.argsort(np.append(np.flatnonzero(stays), keys), kind="stable")
    genes = np.append(genes[stays], new)[order]
    used = np.diff(np.flatnonzero(genes == DEPOT), append=len(genes)) > 1
    return genes[(genes != DEPOT) | (np.roll(genes, -1) != DEPOT)], weights[used]


def _route_numbers(count: int, regions: list[Region], improved: list[Improved]) -> Longs:
    """The number of each improved route in the whole solution; new ones follow the `count` old."""
    numbers = []
    for region, part in zip(regions, improved, strict=True):
        added = max(0, len(part.weights) - len(region.routes))
        numbers += [region.routes[: len(part.weights)], np.arange(count, count + added)]
        count += added
    return np.concatenate(numbers)
