"""Asks the topology where an island's migrants go."""

from collections.abc import Sequence
from itertools import accumulate, chain
from random import Random

import numpy as np

from islands.core.errors import RunError
from islands.core.lockstep import Links
from islands.core.settings import Settings
from islands.core.topologies import TOPOLOGIES, Graph, one_at_random
from operators.twister import MOST_SEEDS, first_draws


class Addressing:
    """A `steady` topology names the same receivers in every epoch.

    The table of a `built_in` one, or of a graph, takes next to no time to make.
    """

    def __init__(self, settings: Settings) -> None:
        self._name, self._seed = settings.topology, settings.seed
        self._topology = settings.links
        self._random = self._topology.receivers is one_at_random
        graph = isinstance(self._topology.receivers, Graph)
        self.built_in = graph or self._topology in TOPOLOGIES.values()
        self.steady = self.built_in and not self._random
        self._rng = Random(0)

    def receivers(self, sender: int, epoch: int, count: int) -> set[int] | None:
        """Among `count` islands. None stands for everyone."""
        if count == 1:
            return set()
        if not self.steady:
            self._rng.seed(self._stream(sender) | epoch)
        try:
            named = self._topology.receivers(sender, count, self._rng)
            if isinstance(named, range) and named == range(count):
                return None
            return {range(count).index(int(island)) for island in named} - {sender}
        except Exception as error:
            raise RunError(
                f"the topology {self._name} must return islands from 0 to {count - 1}, "
                f"but failed: {type(error).__name__}: {error}"
            ) from None

    def links(self, firsts: Sequence[int], epochs: int) -> Links:
        """For so many epochs, which each island numbers from its entry in `firsts` on."""
        count = len(firsts)
        if self._random and count > 1 and max(firsts) + epochs <= MOST_SEEDS:
            return self._random_links(firsts, epochs)
        table = [
            self.receivers(sender, first + epoch, count)
            for epoch in range(1 if self.steady else epochs)
            for sender, first in enumerate(firsts)
        ]
        named = [receivers or () for receivers in table]
        return Links(
            always=not self._topology.on_improvement,
            to_all=np.array([receivers is None for receivers in table], np.uint8),
            starts=np.array([0, *accumulate(map(len, named))], np.int64),
            receivers=np.array([*chain.from_iterable(named)], np.int64),
        )

    def _random_links(self, firsts: Sequence[int], epochs: int) -> Links:
        """What `one_at_random` names, all at once."""
        count = len(firsts)
        steps = [
            first_draws(self._stream(sender), range(first, first + epochs), count - 1)
            for sender, first in enumerate(firsts)
        ]
        receivers = ((np.transpose(steps) + 1 + np.arange(count)) % count).ravel()
        starts = np.arange(len(receivers) + 1, dtype=np.int64)
        always = not self._topology.on_improvement
        return Links(always, np.zeros(len(receivers), np.uint8), starts, receivers)

    def _stream(self, sender: int) -> int:
        return self._seed << 128 | sender << 64
