class InputError(ValueError):
    """A file, an array or a request that cannot be used. The message names the cause."""
