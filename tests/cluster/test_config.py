import pytest
from ray.autoscaler._private.util import prepare_config, validate_config

from tests.cluster.nodes import CONFIG
from tests.support import ROOT

pytestmark = [pytest.mark.cluster, pytest.mark.xdist_group("cluster")]


@pytest.mark.ray
def test_cluster_yaml_meets_rays_schema():
    validate_config(prepare_config(CONFIG))


def test_cluster_yaml_ships_every_package_and_only_what_exists():
    shipped = {ROOT / path for path in CONFIG["file_mounts"].values()}
    packages = {path.parent for path in ROOT.glob("*/py.typed")}
    assert packages | {ROOT / "pyproject.toml"} <= shipped
    assert all(path.exists() for path in shipped)
