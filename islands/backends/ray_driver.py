"""The child process of `RayProxy`: it connects to Ray and does as the pipe says."""

import os
import shutil
import socket
import sys
from contextlib import suppress
from threading import Timer

from islands.backends.base import Reply
from islands.backends.channel import Channel
from islands.backends.placement import Capacity
from islands.backends.ray import RayBackend, connect, disconnect
from islands.backends.ray_proxy import end_session
from problems.errors import InputError


def serve(
    pipe: Channel, address: str | None, workers: int | None, elastic: bool, folder: str
) -> None:
    def deliver(news: Reply | Capacity) -> None:
        with suppress(OSError):
            pipe.send(news)

    try:
        if address is None:
            options = {"num_cpus": workers, "num_gpus": 0, "include_dashboard": False}
            connect(address="local", _temp_dir=folder, **options)
        else:
            connect(address=address)
        backend = RayBackend(deliver, workers, elastic, on_change=deliver)
    except Exception as error:
        pipe.send(_explained(error, address))
        return
    deliver(backend.capacity())
    with backend:
        for name, *arguments in iter(pipe.receive, ("close",)):
            getattr(backend, name)(*arguments)


def _explained(error: Exception, address: str | None) -> InputError | str:
    """Ray's own words, unless the cause is a known one."""
    if isinstance(error, InputError):
        return error
    # A cause such as another version of Python is wrapped in a bare "Failed to connect".
    text = " ".join(str(error.__cause__ or error).split())
    if address is not None and "token authentication" in text.lower():
        return InputError(
            f"the Ray cluster at {address} refused this client: its token is missing or wrong. "
            "Put the head's token in ~/.ray/auth_token or RAY_AUTH_TOKEN, or set "
            "RAY_AUTH_MODE=disabled if the cluster has none"
        )
    return text[:400].rstrip(".") or type(error).__name__


def main() -> None:
    connected = socket.socket(fileno=int(sys.argv[1]))
    connected.set_inheritable(False)
    pipe = Channel(connected)
    address, workers, elastic, folder = pipe.receive()
    try:
        serve(pipe, address, workers, elastic, folder)
    except (EOFError, ConnectionError):  # the parent was killed, so nobody else will tidy up
        pass
    finally:
        end_session(os.getpid())
    if address is not None:
        Timer(5, os._exit, [0]).start()
        disconnect()
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


if __name__ == "__main__":
    main()
