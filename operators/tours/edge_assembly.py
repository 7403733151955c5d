"""Nagata and Kobayashi's edge assembly crossover, with entropy-preserving selection."""

from typing import NamedTuple

import numpy as np

from operators.arrays import Flags, Floats, Longs, Nodes, copy_into
from operators.compiler import inlined, inner, kernel
from operators.costs import Costs, distance
from operators.halt import halted
from operators.rng import Rng
from operators.tours.ab_cycles import (
    Cycles,
    adjacent,
    after,
    before,
    find_differences,
    trace_cycles,
)
from operators.tours.blocks import Blocks, cycle_length, find_contacts, grow_block
from operators.tours.edge_counts import EdgeCounts, count_edge, count_of
from operators.tours.idioms import at, cell
from operators.tours.subtours import Child, Merging, Reaches, assemble, cycle_gain, extent

# A child takes one AB-cycle; one, or a block of them; or all that touch a range of nodes.
SINGLE, BLOCK, REGION = range(3)
BLOCK_CHILDREN = 15
NO_LOSS = 1e-6


class Members(NamedTuple):
    """A row for each tour. `reach` is 1 more than a node's longer edge.

    `crowding[f]` is how much entropy is lost when an edge goes from f tours to f + 1.
    """

    order: Nodes
    position: Nodes
    reach: Reaches
    cost: Longs
    counts: EdgeCounts
    crowding: Floats


class EaxWorkspace(NamedTuple):
    """`kept` is the route of the best child so far, and `gains` has each cycle's gain."""

    cycles: Cycles
    blocks: Blocks
    child: Child
    neighbours: Nodes
    lengths: Longs
    gains: Longs
    e_set: Nodes
    centres: Nodes
    kept: Nodes
    children: int


@kernel
def index_member(members: Members, costs: Costs, row: int) -> None:
    """Derives a member's positions, reaches and cost from its order."""
    tour = members.order[row]
    members.cost[row] = 0
    for place in range(len(tour)):
        members.position[row, tour[place]] = place
        members.cost[row] += _measure_reach(members, costs, row, place)


@inlined
def _measure_reach(members: Members, costs: Costs, row: int, place: int) -> int:
    """Returns the length of the edge that leaves the place."""
    tour = members.order[row]
    node = at(tour, place)
    arriving = distance(costs, at(tour, before(place, len(tour))), node)
    leaving = distance(costs, node, at(tour, after(place, len(tour))))
    members.reach[row, node] = max(arriving, leaving, 0) + 1
    return leaving


@kernel
def cross(
    members: Members,
    workspace: EaxWorkspace,
    costs: Costs,
    pairs: Nodes,
    strategy: int,
    rng: Rng,
    halt: Flags,
) -> tuple[int, int]:
    """Each row of `pairs` is A, B, and a range of nodes. A's best child, if shorter, replaces A.

    Returns how many did, and in how many edges the parents differed in all.
    """
    cycles, order, position = workspace.cycles, members.order, members.position
    replaced = differences = 0
    for index in range(len(pairs)):
        if halted(halt):
            break
        a, b = cell(pairs, index, 0), cell(pairs, index, 1)
        differing = find_differences(cycles, order, position, a, b, costs.symmetric)
        waiting = 0
        for edge in cycles.differing[:differing]:
            cycles.waiting[waiting] = edge
            waiting += pairs[index, 2] <= order[a, edge] < pairs[index, 3]
        enough = workspace.children if strategy == SINGLE else costs.size
        count = trace_cycles(cycles, order, position, (a, b), costs.symmetric, waiting, enough, rng)
        differences += differing
        if count:
            gain, segments = _best_child(
                members, workspace, costs, a, count, differing, strategy, rng
            )
            if gain:
                _replace(members, costs, a, workspace.kept[:segments], workspace.e_set)
                members.cost[a] -= gain
                replaced += 1
    return replaced, differences


@inlined
def _best_child(
    members: Members,
    workspace: EaxWorkspace,
    costs: Costs,
    a: int,
    count: int,
    differing: int,
    strategy: int,
    rng: Rng,
) -> tuple[int, int]:
    """Leaves its route in `workspace.kept`, and returns its gain and its number of segments."""
    merging = Merging(
        workspace.neighbours, workspace.lengths, members.order[a], members.position[a]
    )
    copy_into(workspace.child.reach, members.reach[a])
    for cycle in range(count):
        workspace.gains[cycle] = cycle_gain(workspace.cycles, costs, merging.tour, cycle)
    singles = 0 if strategy == REGION else min(count, workspace.children)
    blocks = 1 if strategy == REGION else 0
    if strategy == BLOCK:
        find_contacts(workspace.blocks, workspace.cycles, count)
        blocks = _longest_cycles(workspace, count)
    best, top_score = (0, 0), 0.0
    for number in range(singles + blocks):
        e_set = workspace.e_set[
            : _choose_e_set(workspace, count, number - singles, singles, strategy, rng)
        ]
        gain = taken = 0
        for index in range(len(e_set)):
            gain += at(workspace.gains, at(e_set, index))
            taken += cycle_length(workspace.cycles, at(e_set, index))
        # A block that is nearer to B than to A would only crowd the population around B.
        if gain <= 0 or (strategy == BLOCK and len(e_set) > 1 and 2 * taken > differing):
            continue
        gain, segments = assemble(workspace.child, workspace.cycles, costs, merging, e_set, gain)
        if gain > 0:
            route = workspace.child.route[:segments]
            score = gain / max(_entropy_loss(members, merging.tour, route), NO_LOSS)
            if score > top_score:
                best, top_score = (gain, segments), score
                for row in range(segments):
                    workspace.kept[row, 0], workspace.kept[row, 1] = route[row, 0], route[row, 1]
    return best


@inlined
def _choose_e_set(
    workspace: EaxWorkspace, count: int, block: int, singles: int, strategy: int, rng: Rng
) -> int:
    """Blocks are numbered from 0, and the single cycles before them are negative."""
    if block < 0:
        workspace.e_set[0] = block + singles
        return 1
    if strategy == BLOCK:
        return grow_block(
            workspace.blocks,
            workspace.cycles,
            count,
            at(workspace.centres, block),
            workspace.e_set,
            rng,
        )
    for cycle in range(count):
        workspace.e_set[cycle] = cycle
    return count


@inlined
def _longest_cycles(workspace: EaxWorkspace, count: int) -> int:
    """Puts the cycles in `workspace.centres`, longest first, and returns how many get a block."""
    centres, cycles = workspace.centres, workspace.cycles
    for cycle in range(count):
        index, length = min(cycle, BLOCK_CHILDREN), cycle_length(cycles, cycle)
        while index and cycle_length(cycles, at(centres, index - 1)) < length:
            centres[index] = centres[index - 1]
            index -= 1
        centres[index] = cycle
    return min(count, BLOCK_CHILDREN)


@inlined
def _entropy_loss(members: Members, tour: Nodes, route: Nodes) -> float:
    counts, size, loss = members.counts, len(tour), 0.0
    for row in range(len(route)):
        cut = extent(route, row)[1] - 1
        dropped = count_of(counts, at(tour, cut), at(tour, after(cut, size)))
        tail, head = cell(route, row, 1), cell(route, after(row, len(route)), 0)
        added = count_of(counts, at(tour, tail), at(tour, head))
        # An edge that was cut and joined again must cancel out.
        added -= adjacent(tail, head, size, counts.symmetric)
        loss += members.crowding[added] - members.crowding[dropped - 1]
    return loss


@inner
def _replace(members: Members, costs: Costs, a: int, route: Nodes, old: Nodes) -> None:
    tour, position = members.order[a], members.position[a]
    copy_into(old, tour)
    for row in range(len(route)):
        cut = extent(route, row)[1] - 1
        count_edge(members.counts, at(old, cut), at(old, after(cut, len(old))), -1)
    filled = 0
    for row in range(len(route)):
        first, last = cell(route, row, 0), cell(route, row, 1)
        step = 1 if first <= last else -1
        if step < 0 or first != filled:
            for offset in range(abs(last - first) + 1):
                node = at(old, first + step * offset)
                tour[np.uint64(filled + offset)], position[np.uint64(node)] = node, filled + offset
        filled += abs(last - first) + 1
    for row in range(len(route)):
        tail, head = at(old, cell(route, row, 1)), at(old, cell(route, after(row, len(route)), 0))
        count_edge(members.counts, tail, head, 1)
        for node in (tail, head):
            _measure_reach(members, costs, a, at(position, node))
