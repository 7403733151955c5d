from pathlib import Path
from unittest.mock import patch

from operators import compiler


def cached_kernel(function):
    """A test's own kernel, kept on disk until its file or an operator that it imports changes."""
    source = Path(function.__code__.co_filename)
    folder = compiler.cache_folder() / compiler._source_hash(source)
    dispatcher = compiler.kernel(function)
    with patch("numba.config.CACHE_DIR", str(folder)):
        dispatcher.enable_caching()
    return dispatcher
