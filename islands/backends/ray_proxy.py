"""The Ray backend, with Ray's driver in a child process.

Ray ends its driver without warning when the cluster goes, waits without limit for one that is not
there, and reads its privacy settings once for each process. In a child, none of that reaches the
user's program.
"""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from threading import Thread
from typing import Any

import psutil

from islands.backends.base import (
    COORDINATOR,
    Deliver,
    Host,
    Outcome,
    Reply,
    Request,
    Work,
    available_cores,
)
from islands.backends.channel import Channel
from islands.backends.payload import wrap
from islands.backends.placement import Capacity
from islands.backends.ray_environment import joining_environment, new_folder, private_environment
from islands.backends.ray_requirements import CLIENT_SCHEME, require_ray
from islands.backends.remote import RemoteBackend
from islands.core.errors import RunError
from problems.errors import InputError

JOIN_SECONDS = 30
START_SECONDS = 120
# Ray Client's server forks a process for each client. Now and then that dies at birth, and the
# client hangs, so it has several tries, with these waits.
CLIENT_TRIES_SECONDS = (10, 15, JOIN_SECONDS)
LEAVE_SECONDS = 0.5


class RayProxy(RemoteBackend):
    child_module = "islands.backends.ray_driver"

    def __init__(
        self, deliver: Deliver, address: str | None, workers: int | None, elastic: bool
    ) -> None:
        super().__init__(deliver, workers, elastic)
        require_ray(address)
        self._address = address
        self._capacity: Capacity | None = None
        workers = workers or (available_cores() if address is None else None)
        self._orders = address, workers, elastic
        self._start_child()

    def capacity(self) -> Capacity:
        if self._capacity is None:
            self._capacity = self._await_start()
            Thread(target=self._listen, name="ray replies", daemon=True).start()
        return self._capacity

    def share(self, work: Work, hosts: int) -> None:
        self.require_memory(hosts)
        self._tell("place", wrap(work), hosts, self.workers())

    def start(self, host: Host) -> None:
        self._tell("start", host)

    def send_all(self, requests: Sequence[Request]) -> None:
        self._tell("send_all", requests)  # one pickle, which holds a shared part once

    def halt(self) -> None:
        self._tell("halt")

    def close(self) -> None:
        if self._address is not None:
            self._tell("close")
            with suppress(subprocess.TimeoutExpired):
                self._child.wait(LEAVE_SECONDS)
        self._end_child()

    def _start_child(self) -> None:
        self._folder = new_folder()
        private = self._address is None
        ours, theirs = socket.socketpair()
        with theirs, (self._folder / "driver.log").open("wb") as log:
            self._child = subprocess.Popen(
                [sys.executable, "-P", "-m", self.child_module, str(theirs.fileno())],
                env=private_environment(self._folder) if private else joining_environment(),
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,  # Ctrl-C is for the engine, which stops things in order
            )
        self._pipe = Channel(ours)
        self._tell(*self._orders, str(self._folder))

    def _end_child(self) -> None:
        if self._child.returncode is None:  # until it is waited for, its id cannot be reused
            end_session(self._child.pid)
        self._child.wait()
        self._pipe.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _first_answer(self, seconds: int) -> Capacity | str | InputError:
        answer: Capacity | str | InputError = f"no answer in {seconds} s"
        try:
            if self._pipe.await_first(seconds):
                answer = self._pipe.receive()
        except (EOFError, OSError):
            answer = (self._folder / "driver.log").read_text("utf-8", "replace").strip()[-300:]
        return answer

    def _await_start(self) -> Capacity:
        client = self._address is not None and self._address.startswith(CLIENT_SCHEME)
        only_try = [START_SECONDS if self._address is None else JOIN_SECONDS]
        first, *further = CLIENT_TRIES_SECONDS if client else only_try
        answer = self._first_answer(first)
        for seconds in further:
            if isinstance(answer, str):
                self._end_child()
                self._start_child()
                answer = self._first_answer(seconds)
        if isinstance(answer, Capacity):
            return answer
        if isinstance(answer, InputError):
            raise answer
        if self._address is None:
            raise RunError(f"Ray did not start: {answer}")
        where = "" if client else "on one of its nodes, "
        raise InputError(
            f"cannot use the Ray cluster at {self._address}: {answer}. Run this {where}"
            "with its token and its versions of Python and Ray"
        )

    def _tell(self, *command: Any) -> None:
        with suppress(OSError):  # the listener reports a child that has died
            self._pipe.send(command)

    def _listen(self) -> None:
        with suppress(EOFError, OSError, ValueError):  # the last, if it was closed here
            while True:
                news = self._pipe.receive()
                if isinstance(news, Capacity):
                    self._capacity = news
                else:
                    self.deliver(news)
        self.deliver(Reply(Host(COORDINATOR), Outcome.GONE, b"Ray ended its driver"))


def end_session(session: int) -> None:
    """Kills all in the child's session, where Ray's processes are, except the caller."""
    for _ in range(200):
        members = [pid for pid in psutil.pids() if pid != os.getpid() and _lives_in(pid, session)]
        if not members:
            return
        for pid in members:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        time.sleep(0.01)


def _lives_in(pid: int, session: int) -> bool:
    try:
        return os.getsid(pid) == session and psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except (OSError, psutil.Error):
        return False
