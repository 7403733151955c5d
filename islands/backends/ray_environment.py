"""The surroundings of a Ray that stays on this machine, and of a driver that joins another."""

import os
import secrets
import sys
import tempfile
from pathlib import Path

from problems.cache import cache_folder

# Ray's socket paths add about 70 characters, and the system allows about 104.
LONGEST_FOLDER = 32
_QUIET = {"RAY_USAGE_STATS_ENABLED": "0", "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0"}
# Only a dashboard would read these, and collecting them takes time from the search.
_UNWATCHED = {
    "RAY_enable_metrics_collection": "0",
    "RAY_enable_timeline": "0",
    "RAY_task_events_report_interval_ms": "0",
}


def new_folder() -> Path:
    short = len(tempfile.gettempdir()) + len("/ray-12345678") <= LONGEST_FOLDER
    return Path(tempfile.mkdtemp(prefix="ray-", dir=None if short else "/tmp"))


def private_environment(home: Path) -> dict[str, str]:
    """Loopback only, a fresh token, and no calls out.

    Without a bootstrap file in its home, Ray's head asks the clouds' metadata addresses where it
    runs, even with usage statistics off.
    """
    (home / "ray_bootstrap_config.yaml").write_bytes(b"{}\n")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("RAY_")}
    return {
        **inherited,
        **_QUIET,
        **_UNWATCHED,
        **_import_path(),
        "HOME": str(home),
        "ISLANDS_CACHE": str(cache_folder()),
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        "RAY_worker_niceness": "0",  # as threads have; Ray's 15 starves actors on a busy machine
        "RAY_AUTH_MODE": "token",
        "RAY_AUTH_TOKEN": secrets.token_hex(32),
    }


def joining_environment() -> dict[str, str]:
    """The user's own settings; a token that is there is used."""
    has_token = (
        "RAY_AUTH_TOKEN" in os.environ
        or "RAY_AUTH_TOKEN_PATH" in os.environ
        or (Path.home() / ".ray" / "auth_token").is_file()
    )
    mode = {"RAY_AUTH_MODE": "token"} if has_token else {}
    return {**mode, **os.environ, **_QUIET, **_import_path()}


def _import_path() -> dict[str, str]:
    return {"PYTHONPATH": os.pathsep.join(str(Path(folder).absolute()) for folder in sys.path)}
