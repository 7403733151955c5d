import pytest

from islands.core import registry
from islands.study import api


@pytest.fixture(autouse=True)
def apart(monkeypatch, tmp_path_factory):
    """No registered part, and no unfinished study, passes from one test to another."""
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setattr(api, "cache_folder", lambda: folder)
    monkeypatch.setattr(registry, "_parts", {})
