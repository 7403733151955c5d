"""Many short epochs of all genetic demes in one call, with the migrations between them.

This does with the best emigrants and the worst places what the coordinator's migrant buffer and
the demes do in Python, down to the order of ties. A migrant's number is its row in `Post.genes`.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from operators.arrays import Flags, Longs, Nodes, fill
from operators.compiler import flat_kernel, inlined, inner
from operators.genetic.blocks import copy_genes
from operators.genetic.calls import call_for_number
from operators.genetic.generation import Adaptation, Operators, Pool, Settings
from operators.genetic.tools import Tools
from operators.genetic.trace import Trace, leading_place
from operators.halt import halted


class Demes(NamedTuple):
    """The arrays of all demes, with a row for each. `best_genes` are those of its best so far."""

    pools: Pool
    progresses: NDArray[Any]
    rngs: NDArray[np.uint64]
    samples: NDArray[Any]
    clocks: Longs
    best_genes: Nodes


class Search(NamedTuple):
    """The address of `evolve`, and those of its arguments that all demes share."""

    evolve: int
    operators: Operators
    settings: Settings
    adaptation: Adaptation
    tools: Tools
    generations: int
    halt: Flags
    sides: Nodes


class Post(NamedTuple):
    """Each sender has so many `emigrants`. A row of `boxes` lists the first `held` of an island's.

    `board` lists broadcast migrants, and `outdone` counts the later ones that are at least as good.
    `chosen` is scratch for one sender's places.
    """

    emigrants: int
    genes: Nodes
    fitness: Longs
    boxes: Longs
    held: Longs
    board: Longs
    outdone: Longs
    chosen: Longs


class Log(NamedTuple):
    """A row for each epoch and a column for each island: its best fitness afterwards, whether it
    `improved` that itself, and whether it `adopted` a migrant as its best.

    `senders` and `fitness` list the migrants that it took in before the epoch.
    """

    bests: Longs
    improved: Flags
    adopted: Flags
    senders: Longs
    fitness: Longs


@flat_kernel
def run_epochs(
    demes: Demes, search: Search, links: Any, post: Post, log: Log, bounds: Any, stop: Flags
) -> int:
    """Returns the number of epochs done. The last one's migrants are left to the caller.

    It ends early at the first fitness in `bounds`, or if an emigrant's is not below the second.
    """
    goal, limit = bounds
    for epoch in range(len(log.bests)):
        if epoch > 0 and (halted(stop) or not _choose(demes, links, post, log, epoch - 1, limit)):
            return epoch
        if epoch > 0:
            _deliver(links, post, log, epoch - 1)
        reached = False
        for island in range(len(demes.rngs)):
            _run_epoch(demes, search, post, log, epoch, island)
            reached |= log.bests[epoch, island] <= goal
        if reached:
            return epoch + 1
    return len(log.bests)


@inlined
def _pool_of(demes: Demes, island: int) -> Pool:
    genes, fitness, rows, size, reversals = demes.pools
    return Pool(genes[island], fitness[island], rows[island], size, reversals[island])


@inlined
def _run_epoch(demes: Demes, search: Search, post: Post, log: Log, epoch: int, island: int) -> None:
    pool, best_genes = _pool_of(demes, island), demes.best_genes[island]
    best = log.bests[epoch - 1, island] if epoch else pool.fitness[pool.rows[leading_place(pool)]]
    for turn in range(post.held[island]):
        migrant = post.boxes[island, turn]
        genes, fitness = post.genes[migrant], post.fitness[migrant]
        log.senders[epoch, island, turn] = migrant // post.emigrants
        log.fitness[epoch, island, turn] = fitness
        _admit(pool, genes, fitness)
        if fitness < best:
            best, log.adopted[epoch, island] = fitness, 1
            copy_genes(best_genes, genes)

    tools, trace = search.tools, Trace(demes.samples[island], demes.clocks[island], search.sides)
    tools.rng[0] = demes.rngs[island, 0]
    fixed = (pool, search.operators, search.settings, search.adaptation)
    changing = (demes.progresses[island], trace, tools, search.generations, search.halt)
    call_for_number(search.evolve, fixed + changing)
    demes.rngs[island, 0] = tools.rng[0]

    leader = pool.rows[0]
    if pool.fitness[leader] < best:
        best, log.improved[epoch, island] = pool.fitness[leader], 1
        copy_genes(best_genes, pool.genes[leader])
    log.bests[epoch, island] = best


@inlined
def _admit(pool: Pool, genes: Nodes, fitness: int) -> None:
    """In the place of the last of the worst, unless the deme holds it already."""
    worst = pool.rows[0]
    for place in range(pool.size):
        row = pool.rows[place]
        if pool.fitness[row] == fitness and _same(pool.genes[row], genes):
            return
        if pool.fitness[row] >= pool.fitness[worst]:
            worst = row
    copy_genes(pool.genes[worst], genes)
    pool.fitness[worst] = fitness


@inlined
def _same(one: Nodes, other: Nodes) -> bool:
    differing = np.int32(0)
    for index in range(len(one)):  # no early exit, so that it is done in blocks
        differing |= one[index] ^ other[index]
    return bool(differing == 0)


@inner
def _choose(demes: Demes, links: Any, post: Post, log: Log, epoch: int, limit: int) -> bool:
    """Copies out the emigrants, and says whether the fitness of all is below `limit`."""
    for island in range(len(demes.rngs)):
        if links.always or log.improved[epoch, island]:
            pool, chosen = _pool_of(demes, island), 0
            for place in range(pool.size):
                chosen = _rank(post.chosen, chosen, np.int64(pool.rows[place]), pool.fitness)
            for turn in range(post.emigrants):
                row, migrant = post.chosen[turn], island * post.emigrants + turn
                if pool.fitness[row] >= limit:
                    return False
                post.fitness[migrant] = pool.fitness[row]
                copy_genes(post.genes[migrant], pool.genes[row])
    return True


@inner
def _deliver(links: Any, post: Post, log: Log, epoch: int) -> None:
    islands, boxes, held, posted = len(post.held), post.boxes, post.held, 0
    fill(held, 0)
    for sender in range(islands):
        if links.always or log.improved[epoch, sender]:
            link = sender if len(links.to_all) == islands else epoch * islands + sender
            for migrant in range(sender * post.emigrants, (sender + 1) * post.emigrants):
                if links.to_all[link]:
                    posted = _broadcast(post, posted, migrant)
                for index in range(links.starts[link], links.starts[link + 1]):
                    to = links.receivers[index]
                    held[to] = _rank(boxes[to], held[to], migrant, post.fitness)
    for index in range(posted):
        migrant = post.board[index]
        sender = migrant // post.emigrants
        for to in range(islands):
            if to != sender:
                held[to] = _rank(boxes[to], held[to], migrant, post.fitness)


@inlined
def _broadcast(post: Post, posted: int, migrant: int) -> int:
    """Returns how many the board then lists."""
    kept, intake = 0, post.boxes.shape[1]
    for index in range(max(0, posted - (len(post.board) - 1)), posted):
        earlier = post.board[index]
        outdone = post.outdone[index] + (post.fitness[migrant] <= post.fitness[earlier])
        if outdone < 2 * intake:
            post.board[kept], post.outdone[kept] = earlier, outdone
            kept += 1
    post.board[kept], post.outdone[kept] = migrant, 0
    return kept + 1


@inlined
def _rank(ranked: Longs, count: int, item: Any, fitness: Longs) -> int:
    """Adds an item to the first `count`, behind its equals. Returns how many are then kept."""
    place = count
    while place > 0 and fitness[item] < fitness[ranked[place - 1]]:
        if place < len(ranked):
            ranked[place] = ranked[place - 1]
        place -= 1
    if place < len(ranked):
        ranked[place] = item
    return min(count + 1, len(ranked))
