"""The algorithm behind version_1.jsonl, which holds a digest of this file: do not edit either."""

import numpy as np

import islands


class Guesser(islands.Deme):
    def evolve(self, stint):
        for _ in range(stint.generations):
            genes = self.generator().permutation(self.space.costs.size)
            self.record(self.space.evaluate(genes.astype(np.int32)))
        return stint.generations


@islands.algorithm
def guessing(space):
    return islands.Plan(deme=Guesser, islands=2, topology="ring", migrate_every=2)
