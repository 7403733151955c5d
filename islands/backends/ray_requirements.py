"""What must be there before a private Ray is started, or a cluster is joined."""

import re
import socket
import sys
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from urllib.parse import urlsplit

import psutil

from problems.errors import InputError

CONNECT_SECONDS = 5
# Ray Client reaches a cluster from a machine that is no node of it.
CLIENT_SCHEME = "ray://"
# An older Ray ignores the token, and would run the code of anyone on this machine.
FIRST_WITH_TOKENS = (2, 52)
# The oldest that passes our test of keeping to loopback. Ray 2.52 binds all addresses.
FIRST_PRIVATE = (2, 54)
_USE_THREADS = "The local backend, which is the default, uses all cores without Ray"


def require_ray(address: str | None) -> None:
    """Without an `address`, the Ray is to be a private one."""
    head = None if address is None or address == "auto" else _host_and_port(address)
    if sys.platform == "win32":
        raise InputError(
            f"on Windows, route-islands can neither start Ray nor join it. {_USE_THREADS}. For a "
            "cluster, run this command on its head, with `ray job submit`, or under WSL"
        )
    release = _installed_release()
    if address is None:
        _require_private(release)
        return
    if head is not None:
        _require_listening(head, address.removeprefix(CLIENT_SCHEME))
    if address.startswith(CLIENT_SCHEME):
        _require_client()
    else:
        _require_node()


def _require_private(release: str) -> None:
    numbers = tuple(map(int, re.findall(r"\d+", release)[:2]))
    if numbers < FIRST_PRIVATE:
        lack = f"needs a token to keep others out, and Ray {release} has none"
        if numbers >= FIRST_WITH_TOKENS:
            lack = f"must keep to loopback, and Ray {release} is not known to"
        needed = ".".join(map(str, FIRST_PRIVATE))
        raise InputError(
            f'a private Ray {lack}. {_USE_THREADS}. Or run pip install "ray>={needed}", or give a '
            "cluster's address"
        )


def _installed_release() -> str:
    try:
        return version("ray")
    except PackageNotFoundError:
        raise InputError(
            f"the ray backend needs Ray, which is not installed. {_USE_THREADS}. Where Ray is "
            "made for your system and Python, pip install ray adds it"
        ) from None


def _require_node() -> None:
    """Ray looks for a node on this machine in the same way, but goes on for a minute."""
    if not any(process.info["name"] == "raylet" for process in psutil.process_iter(["name"])):
        raise InputError(
            "this machine is no node of a Ray cluster: run this on the head, give the address of "
            "its Ray Client server as ray://HOST:10001, or first join with "
            "`ray start --address HOST:PORT --num-cpus 0`"
        )


def _require_client() -> None:
    if find_spec("grpc") is None:
        raise InputError('a ray:// address needs Ray Client: pip install "ray[client]"')


def _host_and_port(address: str) -> tuple[str, int]:
    try:
        parts = urlsplit(f"//{address.removeprefix(CLIENT_SCHEME)}")
        host, port = parts.hostname, parts.port
    except ValueError:
        host = port = None
    if not host or not port:
        raise InputError(f"the address must be HOST:PORT, ray://HOST:PORT or auto, not {address!r}")
    return host, port


def _require_listening(head: tuple[str, int], address: str) -> None:
    try:
        socket.create_connection(head, CONNECT_SECONDS).close()
    except (OSError, UnicodeError) as error:
        raise InputError(f"no Ray cluster can be reached at {address}: {error}") from None
