import warnings

import pytest

from problems.errors import InputWarning


@pytest.fixture
def table(load):
    """Reads a table, whose notes are then in its `source`."""

    def read(content, **options):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            return load(content, **options)

    return read
