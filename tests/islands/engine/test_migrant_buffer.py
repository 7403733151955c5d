from random import Random

import numpy as np

from islands.core.deme import Individual
from islands.engine.migrant_buffer import MigrantBuffer


def individual(cost, excess=0.0):
    return Individual(np.arange(3, dtype=np.int32), float(cost), excess)


def test_a_deme_gets_the_best_of_many_broadcasts_from_a_small_board():
    buffer, costs = MigrantBuffer(islands=5000, intake=3), Random(2).sample(range(10**6), 4999)
    for sender, cost in enumerate(costs, 1):
        buffer.broadcast(sender, individual(cost))
    assert [pending.migrant.cost for pending in buffer.collect(0)] == sorted(costs)[:3]
    assert buffer.collect(0) == []
    assert len(buffer.state()["board"]) < 100
