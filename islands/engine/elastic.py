"""Islands that follow the cores of a cluster, as its machines come and go."""

import logging
from time import perf_counter

from islands.backends.base import NO_FREE_CORE, Outcome
from islands.checkpoints.saved_run import SavedIsland
from islands.core.errors import RunError
from islands.core.settings import MAX_ISLANDS
from islands.engine.handle import IslandHandle, Phase
from islands.engine.supervisor import Supervisor

# The pause after a start that failed doubles from a second up to this.
LONGEST_PAUSE = 16.0

log = logging.getLogger("islands")


class ElasticSupervisor(Supervisor):
    """Keeps one island on each core. A lost one is absent until a core is free for it.

    A start that fails never ends the run: the machine may be on its way out, or badly set up.
    """

    _last_refusal: str | None = None

    def slots(self) -> int:
        return len(self.handles)

    def require_islands(self) -> None:
        if not self._working and not any(handle.phase is Phase.IDLE for handle in self.handles):
            cause = self._last_refusal or "their machines have left"
            raise RunError(f"the time is over, and no island is left to find a solution: {cause}")

    def _start_first(self) -> None:
        for handle in self.handles[: self._backend.workers()]:
            self._start(handle)

    def _strike_absent(self) -> list[int]:
        """The coordinator deals their work again, so their orders lapse."""
        absent = [one for one in self.handles if one.phase not in (Phase.IDLE, Phase.WORKING)]
        for handle in absent:
            handle.order = None
        return [handle.host.role for handle in absent]

    def _resume(self, handle: IslandHandle) -> None:
        if self._searching:
            log.info("Island %d joins on %s.", handle.host.role, handle.machine)
        handle.failed_starts, self._roster_changed = 0, True
        super()._resume(handle)

    def _recover(self, handle: IslandHandle, was: Phase, outcome: Outcome, cause: str) -> None:
        if was is Phase.STARTING:
            handle.since, handle.failed_starts = perf_counter(), handle.failed_starts + 1
            if cause not in (NO_FREE_CORE, self._last_refusal):
                self._last_refusal = cause
                log.warning("An island did not start, and the run goes on without it: %s", cause)
        else:
            self._count_failure(handle, outcome, cause)
            log.warning("Lost island %d: %s", handle.host.role, cause)
            self._roster_changed = True
            self._recruit()

    def _check(self) -> None:
        super()._check()
        self._recruit()

    def _recruit(self) -> None:
        """Absent islands come first, since they have snapshots."""
        if self._halted:
            return
        absent = [handle for handle in self.handles if handle.phase is Phase.ABSENT]
        free = max(0, min(self._backend.workers(), MAX_ISLANDS) - len(self.handles) + len(absent))
        while len(absent) < free:
            new = IslandHandle.of(len(self.handles), SavedIsland(None, [], 0), self._interval)
            self.handles.append(new)
            absent.append(new)
            self._roster_changed = True
        for handle in absent[:free]:
            pause = min(LONGEST_PAUSE, 2.0 ** min(handle.failed_starts - 1, 10))
            if perf_counter() >= handle.since + pause:
                self._start(handle)
