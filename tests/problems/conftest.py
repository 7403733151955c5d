import dataclasses
from pathlib import Path

import numpy as np
import pytest

from problems.formats import read


@pytest.fixture(scope="session")
def examples():
    return Path(__file__).parents[2] / "examples" / "data"


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes, and gives the path."""

    def save(content, name="input.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def load(saved):
    return lambda content, **options: read(saved(content), **options)


@pytest.fixture(scope="session")
def facts():
    """All that a problem states, but for its name and source, as values that compare with `==`."""

    def of(problem):
        nodes = np.arange(problem.size)
        values = {field.name: getattr(problem, field.name) for field in dataclasses.fields(problem)}
        values["distances"] = problem.distances.between(nodes[:, None], nodes)
        del values["name"], values["source"]
        return {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in values.items()}

    return of
