"""Requests to the user's own OSRM server."""

import json
import time
import urllib.parse
from typing import Any

from problems.distances import Floats
from problems.errors import InputError, quoted

# What `osrm-routed` takes in one table, unless it is started with another --max-table-size.
MOST_PLACES = 100
_TIMEOUT_SECONDS = 60
# Before each further attempt.
_PAUSES = (0.5, 2.0)
_TRANSIENT = (429, 500, 502, 503, 504)


class Refusal(InputError):
    """The server understood the request, and answered with an error `code`."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(f"the OSRM server refuses: {quoted(message)} ({code})")
        self.code = code


def server_address(url: object) -> str:
    """`localhost:5000` gives `http://localhost:5000`."""
    address = (url if "://" in url else f"http://{url}") if isinstance(url, str) else ""
    try:
        parts = urllib.parse.urlsplit(address)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable or parts.query or parts.username:
        raise InputError(f"--osrm takes an address like http://localhost:5000, not {quoted(url)}")
    return address.rstrip("/")


def ask(server: str, service: str, latlon: Floats, query: str) -> dict[str, Any]:
    import http.client  # with ssl, it would slow down the start of every run

    places = ";".join(f"{(lon + 180) % 360 - 180:.6f},{lat:.6f}" for lat, lon in latlon.tolist())
    url = f"{server_address(server)}/{service}/v1/driving/{places}?{query}&generate_hints=false"
    for pause in (*_PAUSES, None):
        try:
            return _answer(url)
        except (OSError, http.client.HTTPException) as error:
            cause = getattr(error, "reason", error)
        if pause is not None:
            time.sleep(pause)
    raise InputError(
        f"the OSRM server at {server} failed {len(_PAUSES) + 1} times ({cause}); is it running?"
    )


def _answer(url: str) -> dict[str, Any]:
    import urllib.error
    import urllib.request

    try:
        with urllib.request.urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
            body = response.read()
    except urllib.error.HTTPError as error:
        with error:
            if error.code in _TRANSIENT:
                raise
            body = error.read()
    try:
        answer: dict[str, Any] = json.loads(body)
        code = answer["code"]
    except (ValueError, KeyError, TypeError):
        raise InputError(f"the address of --osrm is no OSRM server: {quoted(body)}") from None
    if code != "Ok":
        raise Refusal(code, answer.get("message", ""))
    return answer
