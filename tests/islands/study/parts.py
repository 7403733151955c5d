"""A plugin whose algorithm goes wrong on request."""

import os
import signal
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import islands


@dataclass(frozen=True)
class Troubles:
    """Each names the seed that it strikes. `marker` is a file that lets `dies_once` know."""

    fails: int = -1
    dies: int = -1
    dies_once: int = -1
    marker: str = ""


class Troubled(islands.Deme):
    def evolve(self, stint):
        seed, troubles = self.setup.seed, self.parameters
        if seed == troubles.fails:
            raise ValueError("<b>unlucky</b>")
        if seed == troubles.dies_once and not Path(troubles.marker).exists():
            Path(troubles.marker).touch()
            os.kill(os.getpid(), signal.SIGKILL)
        if seed == troubles.dies:
            os.kill(os.getpid(), signal.SIGKILL)
        genes = self.generator().permutation(self.space.costs.size)
        self.record(self.space.evaluate(genes.astype(np.int32)))
        return stint.generations


@islands.algorithm
def troubled(space):
    return islands.Plan(deme=Troubled, parameters=Troubles(), islands=1, migrate_every=1000)


@islands.topology
def backwards(sender, count, rng):
    return [(sender - 1) % count]
