"""Where islands run: on threads, or on Ray actors."""

import logging
import os
import sys

from islands.backends.base import Backend, Deliver
from islands.backends.local import LocalBackend
from islands.core.parameters import require_choice, require_whole
from problems.errors import InputError

MAX_WORKERS = 10_000
# `ray job submit` sets this for the job's command, and RAY_ADDRESS beside it.
JOB_VARIABLE = "RAY_JOB_CONFIG_JSON_ENV_VAR"

log = logging.getLogger("islands")


def open_backend(
    deliver: Deliver,
    name: str | None,
    address: str | None,
    workers: int | None,
    *,
    elastic: bool = False,
) -> Backend:
    """An `address` implies Ray. Without one, Ray is this program's, its job's, or a private one.

    `elastic` says that the caller can work with a changing number of hosts.
    """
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

        return RayBackend(deliver, workers, elastic)
    from islands.backends.ray_proxy import RayProxy

    address = _address_of_job() if address is None else address
    return RayProxy(deliver, address, workers, elastic and address is not None)


def _address_of_job() -> str | None:
    if JOB_VARIABLE in os.environ:
        return os.environ.get("RAY_ADDRESS") or "auto"
    if os.environ.get("RAY_ADDRESS"):
        log.warning("Starting a private Ray. To join the one in RAY_ADDRESS, give its address.")
    return None
