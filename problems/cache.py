"""Where results that can be made again are kept."""

import atexit
import os
import shutil
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path


def chosen_folder() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return Path(os.environ.get("ISLANDS_CACHE") or Path(base) / "route-islands")


@cache
def cache_folder() -> Path:
    """The chosen folder. If that cannot be written, a temporary one with its compiled code."""
    chosen = chosen_folder()
    if chosen.parts[:1] != ("~",):  # which is left where the user has no home
        with suppress(OSError):
            chosen.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=chosen).close()
            return chosen
    try:
        temporary = Path(tempfile.mkdtemp(prefix="route-islands-"))
    except OSError:
        return chosen
    atexit.register(shutil.rmtree, temporary, ignore_errors=True)
    with suppress(OSError):
        for kernel in chosen.glob("*/*.kernel"):
            (temporary / kernel.parent.name).mkdir(exist_ok=True)
            shutil.copyfile(kernel, temporary / kernel.relative_to(chosen))
    return temporary
