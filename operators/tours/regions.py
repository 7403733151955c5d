"""A region of a tour as a small problem, in which each path outside it is one fixed edge."""

from typing import NamedTuple

import numpy as np

from operators.arrays import Nodes, frozen
from operators.costs import GENERAL, PLANE, Costs
from operators.tours.space import TourSpace


class Region(NamedTuple):
    """Some nodes in the `order` of a tour, which leaves them after each of the places `exits`."""

    order: Nodes
    exits: Nodes


def has_regions(costs: Costs) -> bool:
    """Only points do: a matrix may be directed, and a part of one is slow to copy."""
    return costs.form in (PLANE, GENERAL)


def cut_out(tour: Nodes, position: Nodes, nodes: Nodes) -> Region:
    places = np.sort(position[nodes])
    steps = np.diff(places, append=places[0] + len(tour))
    return Region(tour[places], np.flatnonzero(steps > 1).astype(np.int32))


def ends_of_long_edges(costs: Costs, tour: Nodes, count: int) -> Nodes:
    """The nodes on a tour's `count` longest edges, and the free node of an open tour."""
    placed = tour[tour < len(costs.points)]
    following = np.roll(placed, -1)
    squares = ((costs.points[placed, :3] - costs.points[following, :3]) ** 2).sum(axis=1)
    longest = np.flatnonzero(squares >= np.partition(squares, -count)[-count])
    longest = longest[np.argsort(-squares[longest], kind="stable")[:count]]
    ends = placed[longest], following[longest], tour[tour >= len(costs.points)]
    return np.unique(np.concatenate(ends))


class RegionSpace:
    """A region in its own numbers: its node i is node `nodes[i]` of the whole.

    A region of nodes that lie far apart needs `candidates` of its own.
    """

    def __init__(self, space: TourSpace, candidates: Nodes, region: Region) -> None:
        self.nodes = np.sort(region.order)
        numbers = np.full(space.costs.size + 1, -1, np.int32)  # the last is for a list's padding
        numbers[self.nodes] = np.arange(len(self.nodes))
        self.tour = numbers[region.order]
        outside = np.column_stack([self.tour, np.roll(self.tour, -1)])[region.exits]
        given = numbers[space.fixed_edges]
        self.fixed_edges = np.concatenate([outside, given[given.min(axis=1) >= 0]])
        self.costs = _costs(space.costs, self.nodes, self.fixed_edges)
        near = numbers[candidates[self.nodes]]
        inside_first = np.argsort(near < 0, axis=1, kind="stable")
        self.candidates = frozen(np.take_along_axis(near, inside_first, axis=1))


def _costs(whole: Costs, nodes: Nodes, fixed_edges: Nodes) -> Costs:
    places = whole.points[nodes[nodes < len(whole.points)], :3]
    longest = int(2 * np.ptp(places, axis=0).sum() * whole.factor) + 2
    bonus = min(len(nodes) * longest, 2**59 // max(1, len(fixed_edges)))
    rows = np.zeros((len(places), 5))
    rows[:, : places.shape[1]] = places
    rows[:, 3:] = -1
    low, high = np.sort(fixed_edges, axis=1).T
    rows[low, 3] = high
    second = rows[low, 3] != high
    rows[low[second], 4] = high[second]
    return whole._replace(form=GENERAL, size=len(nodes), points=frozen(rows), bonus=bonus)
