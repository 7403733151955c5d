"""Where results that can be made again are kept."""

import atexit
import os
import shutil
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path


@cache
def cache_folder() -> Path:
    """The user's cache folder, or a temporary one where that cannot be written."""
    with suppress(OSError, RuntimeError):
        base = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        folder = Path(os.environ.get("ISLANDS_CACHE") or Path(base) / "route-islands")
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return folder
    with suppress(OSError):
        temporary = tempfile.mkdtemp(prefix="route-islands-")
        atexit.register(shutil.rmtree, temporary, ignore_errors=True)
        return Path(temporary)
    return Path(os.devnull)  # no folder can be made in it, so nothing is kept
