from pathlib import Path

from operators.compiler import kernel
from operators.compiler.cache import cache_on_disk
from operators.compiler.sources import source_key


def cached_kernel(function):
    """A test's own kernel, kept on disk until its file or an operator that it imports changes."""
    dispatcher = kernel(function)
    cache_on_disk(dispatcher, source_key(Path(function.__code__.co_filename)))
    return dispatcher
