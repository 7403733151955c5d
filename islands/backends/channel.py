"""Objects over a socket, between the driver and its own child process."""

import pickle
import selectors
import socket
from contextlib import suppress
from threading import Lock
from typing import Any


class Channel:
    """Pickle streams large bytes without a copy, which `multiprocessing`'s connections do not."""

    def __init__(self, connected: socket.socket) -> None:
        self._socket = connected
        self._reader, self._writer = connected.makefile("rb"), connected.makefile("wb")
        self._sending = Lock()

    def send(self, value: Any) -> None:
        """From any thread. Raises OSError if the other end has gone."""
        with self._sending:
            pickle.dump(value, self._writer, pickle.HIGHEST_PROTOCOL)
            self._writer.flush()

    def receive(self) -> Any:
        """Raises EOFError or OSError if the other end has gone."""
        try:
            return pickle.load(self._reader)
        except pickle.UnpicklingError as error:  # it went in the middle of an object
            raise EOFError from error

    def await_first(self, seconds: float) -> bool:
        with selectors.DefaultSelector() as selector:
            selector.register(self._socket, selectors.EVENT_READ)
            return bool(selector.select(seconds))

    def close(self) -> None:
        """Once the other end has gone, so that nobody is left waiting to receive."""
        for part in (self._reader, self._writer, self._socket):
            with suppress(OSError):
                part.close()
