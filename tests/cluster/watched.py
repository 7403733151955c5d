"""A search on the cluster that a test follows while it causes faults."""

import json
import sys
from pathlib import Path
from threading import Condition, Thread
from time import perf_counter

import islands
from tests.cluster.nodes import ADDRESS, INSTANCE

CLIENT = Path(__file__).with_name("client.py")
RECOVERY_SECONDS = 45


class WatchedRun:
    """`updates` holds each `Progress` as a dict, and at the end the result."""

    def __init__(self, cluster, **request):
        self.updates = []
        self._problem = islands.read(cluster.head.home / INSTANCE)
        self._limit = request["time"]
        self._changed = Condition()
        self._over = False
        self._stop_file = cluster.head.home / "stop"
        self._stop_file.unlink(missing_ok=True)
        request = json.dumps({"address": ADDRESS, "seed": 1, **request})
        self._process = cluster.head.start([sys.executable, CLIENT, INSTANCE, request])
        Thread(target=self._follow, daemon=True).start()

    def until(self, condition):
        """The first update from now on that meets the condition."""
        with self._changed:
            seen = max(0, len(self.updates) - 1)

            def found():
                return next(filter(condition, self.updates[seen:]), None)

            self._changed.wait_for(lambda: found() or self._over, timeout=240)
            if not found():
                errors = self._process.stderr.read() if self._over else "no end to it"
                raise AssertionError(f"after ...{str(self.updates[-1:])[-1000:]}: {errors}")
            return found()

    def under_way(self):
        """Once each island has reported, and the driver holds a snapshot of it."""
        return self.until(
            lambda now: now["seconds"] > 1.5 and all(one["generations"] for one in now["islands"])
        )

    def await_recovery(self, fault, *lost):
        """Until these islands work again, which must be well before Ray would drop a node."""

        def all_restarted(now):
            return all(
                now["islands"][i]["restarts"] > fault["islands"][i]["restarts"] for i in lost
            )

        def all_at_work(now):
            return all(now["islands"][i]["generations"] > noticed[i]["generations"] for i in lost)

        def too_late(now):
            return now["seconds"] > fault["seconds"] + RECOVERY_SECONDS

        noticed = self.until(lambda now: all_restarted(now) or too_late(now))["islands"]
        self.until(lambda now: all_at_work(now) or too_late(now))

    def stop(self):
        self._stop_file.touch()

    def result(self):
        """Checks that it is valid, came on time, and is no worse than any cost seen before."""
        result = self.until(lambda now: "routes" in now)
        self.messages = self._process.communicate(timeout=60)[1]
        verdict = self._problem.check(result["routes"])
        assert (verdict.feasible, verdict.cost) == (True, result["cost"])
        assert result["cost"] == min(now["cost"] for now in self.updates if now["cost"])
        clock_started = max(now["arrived"] - now["seconds"] for now in self.updates[:3])
        assert result["seconds"] < self._limit + 1.5
        assert result["arrived"] - clock_started < self._limit + 4
        return result

    def outage(self, island, fault):
        """The updates from `fault` until the island is given up, and the first of its new life."""
        before = fault["islands"][island]
        later = [now for now in self.updates if now["seconds"] > fault["seconds"]]
        unnoticed = [
            now for now in later if now["islands"][island]["restarts"] == before["restarts"]
        ]
        assert len(unnoticed) < len(later), f"island {island} was not restarted: {self.messages}"
        noticed = later[len(unnoticed)]
        done = noticed["islands"][island]["generations"]
        back = next((now for now in later if now["islands"][island]["generations"] > done), None)
        assert back, f"island {island} did not work again: {self.messages}"
        delays = [now["seconds"] - fault["seconds"] for now in (noticed, back)]
        print("island {}: noticed after {:.1f} s, at work after {:.1f} s".format(island, *delays))
        return unnoticed, back["islands"][island]

    def _follow(self):
        for line in self._process.stdout:
            with self._changed:
                self.updates.append(json.loads(line) | {"arrived": perf_counter()})
                self._changed.notify_all()
        with self._changed:
            self._over = True
            self._changed.notify_all()
