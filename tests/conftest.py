import inspect
import os
import sys
from functools import partialmethod
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from islands.backends.ray_requirements import require_ray
from problems.errors import InputError

os.environ["NUMBA_BOUNDSCHECK"] = "1"

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# An older Typer's runner puts the messages among the results, unless it is told not to.
if "mix_stderr" in inspect.signature(CliRunner).parameters:
    CliRunner.__init__ = partialmethod(CliRunner.__init__, mix_stderr=False)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "instances" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


def pytest_runtest_setup(item):
    if sys.platform != "linux" and any(map(item.get_closest_marker, ("linux", "cluster"))):
        pytest.skip("this needs Linux")
    if item.get_closest_marker("ray") and "CI" not in os.environ:
        try:
            require_ray(None)
        except InputError as error:
            pytest.skip(str(error))


@pytest.fixture(scope="session")
def instances():
    beside = Path(__file__).parents[2] / "shared" / "instances"
    folder = Path(os.environ.get("INSTANCE_FOLDER", beside))
    if not folder.is_dir():
        pytest.skip(f"the public instances are not in {folder}; set INSTANCE_FOLDER")
    return folder
