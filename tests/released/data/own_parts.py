"""The parts behind own-parts-v1.jsonl, which holds a digest of this file: do not edit it."""

import islands

STEPS = [1]
REACH = 3


def swapping(places):
    def swap(genes, tools):
        one = islands.random_below(tools.rng, len(genes) - REACH)
        genes[one], genes[one + places[0]] = genes[one + places[0]], genes[one]

    return swap


islands.mutation(swapping((2,)))


@islands.topology
def onward(sender, count, rng, further=0):
    return [(sender + STEPS[0] + further) % count]
