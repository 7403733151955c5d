"""Edge assembly crossover (Nagata and Kobayashi) on orders of clusters, with nodes chosen anew."""

import math
from typing import NamedTuple

import numpy as np

from operators.arrays import Flags, Longs, Nodes, copy_into, fill, private_zeros, signed
from operators.clusters.draft import Draft, begin, cost_change, refit, relink, undo, widen
from operators.clusters.links import Links, link_cost, mate_of, read_tour
from operators.clusters.shortest_tour import NEVER, Layers
from operators.clusters.space import Clusters
from operators.compiler import inlined, inner, kernel
from operators.costs import Costs
from operators.halt import halted
from operators.rng import Rng, shuffle
from operators.tours.ab_cycles import (
    Cycles,
    across,
    adjacent,
    find_differences,
    new_cycles,
    trace_cycles,
)
from operators.tours.idioms import at, cell

# What a child is taken to cost in entropy if it costs none.
LEAST_LOSS = 1e-9


class ClusterEaxWorkspace(NamedTuple):
    """Scratch for breeding. Each member has a row of clusters in `order`, and their `position`."""

    children: int
    order: Nodes
    position: Nodes
    cycles: Cycles
    subtour: Nodes
    child: Nodes
    turns: Nodes


def new_workspace(count: int, members: int, children: int) -> ClusterEaxWorkspace:
    order, position = np.zeros((2, members, count), np.int32)
    subtour, child, turns = (private_zeros(size, np.int32) for size in (count, count, members))
    return ClusterEaxWorkspace(children, order, position, new_cycles(count), subtour, child, turns)


@kernel
def breed(
    costs: Costs,
    clusters: Clusters,
    near: Nodes,
    layers: Layers,
    draft: Draft,
    workspace: ClusterEaxWorkspace,
    tours: Nodes,
    lengths: Longs,
    rng: Rng,
    halt: Flags,
) -> int:
    """Mates each member with another; its best child replaces it. Returns how many were."""
    members, replaced = len(tours), 0
    for member in range(members):
        workspace.turns[member] = member
        _enrol(clusters, workspace, tours[member], member)
    shuffle(rng, workspace.turns[:members])
    for turn in range(members):
        father, mother = at(workspace.turns, turn), at(workspace.turns, (turn + 1) % members)
        cycles = _draw_cycles(costs.symmetric, workspace, father, mother, rng)
        begin(clusters, draft, tours[father])
        change = _best_child(costs, clusters, near, layers, draft, workspace, cycles, members, halt)
        if change < 0:
            copy_into(tours[father], workspace.child)
            _enrol(clusters, workspace, workspace.child, father)
            lengths[father] += change
            replaced += 1
        if halted(halt):
            break
    return replaced


@inner
def _enrol(clusters: Clusters, workspace: ClusterEaxWorkspace, tour: Nodes, member: int) -> None:
    order, position = workspace.order[member], workspace.position[member]
    for place in range(len(tour)):
        order[place] = at(clusters.of, tour[place])
        position[np.uint64(order[place])] = place


@inlined
def _draw_cycles(
    symmetric: bool, workspace: ClusterEaxWorkspace, father: int, mother: int, rng: Rng
) -> int:
    cycles, order, position = workspace.cycles, workspace.order, workspace.position
    edges = find_differences(cycles, order, position, father, mother, symmetric)
    copy_into(cycles.waiting, cycles.differing[:edges])
    parents = father, mother
    return trace_cycles(cycles, order, position, parents, symmetric, edges, workspace.children, rng)


@inlined
def _best_child(
    costs: Costs,
    clusters: Clusters,
    near: Nodes,
    layers: Layers,
    draft: Draft,
    workspace: ClusterEaxWorkspace,
    cycles: int,
    members: int,
    halt: Flags,
) -> int:
    """Keeps the child that gains most for the diversity it costs, and returns its cost change."""
    best_change, best_score = 0, 0.0
    for cycle in range(cycles):
        _swap_cycle(clusters, draft, workspace.cycles, cycle)
        change = 0
        # Merging subtours seldom gains, so a child that has not gained before it is given up.
        for _ in range(2):
            widen(draft)
            refit(costs, clusters, layers, draft, halt)
            change = cost_change(costs, draft)
            if change >= 0 or not _merge_subtours(costs, near, draft, workspace.subtour, halt):
                break
        if halted(halt):
            break
        if change < 0:
            loss = _entropy_loss(costs.symmetric, draft, workspace.position[:members])
            score = -change / max(loss, LEAST_LOSS)
            if score > best_score:
                best_change, best_score = change, score
                read_tour(draft.links, workspace.child)
        undo(draft)
    return best_change


@inner
def _swap_cycle(clusters: Clusters, draft: Draft, cycles: Cycles, cycle: int) -> None:
    """Puts the mother's edges of a cycle in the place of the father's."""
    ports = cycles.ports[cycles.starts[cycle] : cycles.starts[cycle + 1]]
    for index in range(len(ports)):
        port, other = at(ports, index), across(signed(ports[index - 1]), len(draft.tour))
        end = 2 * at(clusters.of, at(draft.tour, port >> 1)) + (port & 1)
        relink(draft, end, 2 * at(clusters.of, at(draft.tour, other >> 1)) + (other & 1))


@inner
def _merge_subtours(costs: Costs, near: Nodes, draft: Draft, subtour: Nodes, halt: Flags) -> bool:
    """Joins the smallest subtour to another until one is left. Says whether there were several."""
    merged = False
    while not halted(halt):
        smallest, size = _label_subtours(draft, subtour)
        if size == len(subtour):
            break
        end, other = _cheapest_bridge(costs, near, draft.links, subtour, smallest, size)
        end_mate, other_mate = mate_of(draft.links, end), mate_of(draft.links, other)
        relink(draft, end, other)
        relink(draft, end_mate, other_mate)
        merged = True
    return merged


@inlined
def _label_subtours(draft: Draft, subtour: Nodes) -> tuple[int, int]:
    """Names each subtour after one of its clusters. Returns the smallest one and its size."""
    fill(subtour, -1)
    smallest, least = 0, len(subtour) + 1
    for index in range(draft.changed[0]):
        name = at(draft.touched, index)
        end, size = 2 * name + 1, 0
        while subtour[np.uint64(end >> 1)] < 0:
            subtour[np.uint64(end >> 1)] = name
            end, size = mate_of(draft.links, end) ^ 1, size + 1
        if 0 < size < least:
            smallest, least = name, size
    return smallest, least


@inlined
def _cheapest_bridge(
    costs: Costs, near: Nodes, links: Links, subtour: Nodes, name: int, size: int
) -> tuple[int, int]:
    """An end in the subtour and one outside: they are to be joined, and so are their mates."""
    outsider = 0
    while subtour[outsider] == name:
        outsider += 1
    best, best_end, best_other, leaving = NEVER, 0, 0, 2 * name + 1
    for index in range(2 * size):
        end = leaving ^ (index & 1)
        end_mate = mate_of(links, end)
        removed = link_cost(costs, links, end, end_mate)
        for rank in range(0 if index else -1, near.shape[1]):
            neighbour = outsider if rank < 0 else near[end >> 1, rank]
            if subtour[np.uint64(neighbour)] == name:
                continue
            unlike = 2 * neighbour + 1 - (end & 1)
            half = link_cost(costs, links, end, unlike) - removed
            # A bridge is met from both its ends here, and one of them adds at most half its cost.
            for turn in range(1 + costs.symmetric if 2 * half < best else 0):
                other = unlike ^ turn
                other_mate = mate_of(links, other)
                change = half + link_cost(costs, links, end_mate, other_mate)
                change -= link_cost(costs, links, other, other_mate)
                if change < best:
                    best, best_end, best_other = change, end, other
        if index & 1:
            leaving = mate_of(links, leaving) ^ 1
    return best_end, best_other


@inner
def _entropy_loss(symmetric: bool, draft: Draft, position: Nodes) -> float:
    """How much the entropy of the population's edges falls if the draft replaces its base."""
    loss = 0.0
    for index in range(2 * draft.changed[0]):
        end = 2 * draft.touched[index >> 1] + (index & 1)
        now, before = mate_of(draft.links, end), mate_of(draft.base, end)
        if now != before and end < now:
            holders = _holders(symmetric, position, end, now)
            loss += _entropy(holders) - _entropy(holders + 1)
        if now != before and end < before:
            holders = _holders(symmetric, position, end, before)
            loss += _entropy(holders) - _entropy(holders - 1)
    return loss


@inner
def _holders(symmetric: bool, position: Nodes, end: int, other: int) -> int:
    origin, destination = (end >> 1, other >> 1) if end & 1 else (other >> 1, end >> 1)
    count = 0
    for member in range(len(position)):
        tail, head = cell(position, member, origin), cell(position, member, destination)
        count += adjacent(tail, head, position.shape[1], symmetric)
    return count


@inlined
def _entropy(holders: int) -> float:
    """An edge's share, up to terms that cancel since a child has as many edges as its father."""
    return -holders * math.log(max(holders, 1))
