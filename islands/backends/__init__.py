"""Where islands run: on threads, or on Ray actors."""

import sys

from islands.backends.base import Backend, Deliver
from islands.backends.local import LocalBackend
from islands.core.parameters import require_choice, require_whole
from problems.errors import InputError

MAX_WORKERS = 10_000


def open_backend(
    deliver: Deliver, name: str | None, address: str | None, workers: int | None
) -> Backend:
    """An `address` implies Ray. Without one, Ray is this program's own if it has started one."""
    name = name or ("local" if address is None else "ray")
    require_choice("the backend", name, ("local", "ray"))
    if workers is not None:
        require_whole("workers", workers, 1, MAX_WORKERS)
        workers = int(workers)
    if name == "local":
        if address is not None:
            raise InputError(
                "an address names a Ray cluster, so it cannot go with the local backend"
            )
        return LocalBackend(deliver, workers)
    if address is None and "ray" in sys.modules and sys.modules["ray"].is_initialized():
        from islands.backends.ray import RayBackend

        return RayBackend(deliver, workers)
    from islands.backends.ray_proxy import RayProxy

    return RayProxy(deliver, address, workers)
