"""Against a real `osrm-routed` on loopback, which serves a grid of streets at the equator."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from islands.reports.plan_data import plan_data
from problems.errors import InputError
from problems.formats import osrm_client, write_solution
from problems.formats.streets import street_lines
from problems.sheets import Sheets
from tests.problems.formats.tables.support import notes

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("osrm")]

OSRM = Path(sys.prefix) / "osrm"
SIDE, STEP = 6, 0.002
BLOCK_KM = 0.222


def street_map():
    """The southern street goes only east. An island with one street lies to the north-east."""
    places = [(row * STEP, column * STEP) for row in range(SIDE) for column in range(SIDE)]
    places += [(0.05, 0.05), (0.05, 0.054)]
    grid = np.arange(SIDE**2).reshape(SIDE, SIDE) + 1
    lines = ['<osm version="0.6">']
    lines += [f'<node id="{k}" lat="{a}" lon="{b}"/>' for k, (a, b) in enumerate(places, 1)]
    for number, nodes in enumerate([*grid, *grid.T, [SIDE**2 + 1, SIDE**2 + 2]], 1):
        lines += [f'<way id="{number}">', *(f'<nd ref="{node}"/>' for node in nodes)]
        lines += ['<tag k="highway" v="residential"/>']
        lines += ['<tag k="oneway" v="yes"/>'] * (number == 1) + ["</way>"]
    return "\n".join([*lines, "</osm>"])


@pytest.fixture(scope="module")
def streets(tmp_path_factory):
    if not OSRM.exists() and "CI" not in os.environ:
        pytest.skip(f"OSRM is not in {OSRM}; `make test` installs it")
    folder = tmp_path_factory.mktemp("osrm")
    (folder / "grid.osm").write_text(street_map())
    profile = OSRM / "share" / "profiles" / "car.lua"
    for program, *arguments in (
        ["osrm-extract", "-p", profile, "--small-component-size", "1", "grid.osm"],
        ["osrm-contract", "grid.osrm"],
    ):
        command = [OSRM / "bin" / program, "-t", "1", *arguments]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder / "grid.osrm"


@contextmanager
def serving(streets, *options):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [OSRM / "bin" / "osrm-routed", "-i", "127.0.0.1", "-p", str(port), "-t", "1"]
    with subprocess.Popen([*command, *options, streets], stdout=subprocess.DEVNULL) as server:
        try:
            while server.poll() is None and not is_open(port):
                time.sleep(0.02)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


def is_open(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture(scope="module")
def server(streets):
    with serving(streets) as address:
        yield address


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr("problems.formats.tables.osrm.cache_folder", lambda: tmp_path)
    monkeypatch.setattr(osrm_client, "_PAUSES", (0, 0))


def stops(*places):
    return "name,lat,lon\n" + "".join(f"s{k},{a},{b}\n" for k, (a, b) in enumerate(places))


def many_stops(count):
    along = np.linspace(0.0001, 0.0099, count)
    return stops(*((STEP * (k % SIDE), lon) for k, lon in enumerate(along)))


def test_a_one_way_street(table, server):
    text = stops((0, 1.5 * STEP), (0, 3.5 * STEP))
    problem = table(text, osrm=server)
    assert problem.kind == "atsp"
    there, back = problem.distances.weights[[0, 1], [1, 0]]
    assert (there, back) == pytest.approx((2 * BLOCK_KM, 6 * BLOCK_KM), rel=0.01)
    (line,) = street_lines(problem, [[1, 0]])
    assert line[[0, -1]].tolist() == [[3.5 * STEP, 0], [1.5 * STEP, 0]]
    assert line[:, 1].max() == pytest.approx(STEP)
    durations = table(text, osrm=server, shift="8:00-9:00").travel.durations.weights
    assert 40 < durations[0, 1] < durations[1, 0] / 2


def test_the_maps_of_a_plan_follow_the_streets(table, server, tmp_path):
    problem = table(stops((0, 1.5 * STEP), (0, 3.5 * STEP)), osrm=server)
    write_solution(tmp_path / "plan.geojson", problem, [["s0", "s1"]])
    line = json.loads((tmp_path / "plan.geojson").read_text())["features"][0]["geometry"]
    (route,) = plan_data(Sheets(problem, [["s0", "s1"]]))["routes"]
    assert route["streets"] == line["coordinates"]
    assert max(north for _, north in route["streets"]) == pytest.approx(STEP)


def test_blocks_join_up_under_any_limit(table, server, streets):
    text = many_stops(101)
    in_blocks = table(text, osrm=server)
    assert len(street_lines(in_blocks, [range(101)])[0]) > 101
    with serving(streets, "--max-table-size", "30") as strict:
        assert np.array_equal(
            table(text, osrm=strict).distances.weights, in_blocks.distances.weights
        )
    corners = table("\n".join(text.split("\n")[k] for k in (0, 1, 101)), osrm=server)
    assert corners.distances.weights[0, 1] == in_blocks.distances.weights[0, 100]


def test_stops_off_the_roads_are_named(table, server):
    problem = table(stops((0, 0.001), (0.004, 0.001), (-0.01, 0.005), (0.05, 0.052)), osrm=server)
    assert "'s2' lies 1.1 km from the nearest road" in notes(problem)
    assert "'s3' cannot be reached by any road" in notes(problem)
    assert not problem.check([["s1", "s2", "s3"]]).feasible


def test_the_cache_serves_while_the_server_is_down(table, streets):
    with serving(streets) as address:
        fetched = table(many_stops(5), osrm=address)
    cached = table(many_stops(5), osrm=address)
    assert np.array_equal(cached.distances.weights, fetched.distances.weights)
    with pytest.raises(InputError, match="failed 3 times"):
        table(many_stops(6), osrm=address)
    with pytest.warns(UserWarning, match="straight lines"):
        assert street_lines(cached, [[0, 1]]) is None


def test_a_dropped_request_is_made_again(table, server, monkeypatch):
    answer, failures = osrm_client._answer, [ConnectionResetError(), TimeoutError()]

    def unsteady(url):
        if failures:
            raise failures.pop()
        return answer(url)

    monkeypatch.setattr(osrm_client, "_answer", unsteady)
    assert table(many_stops(3), osrm=server).size == 3


def test_what_osrm_cannot_serve(table, server):
    with pytest.raises(InputError, match="needs latitudes"):
        table("x,y\n0,0\n1,1", osrm=server)
    with pytest.raises(InputError, match="an address like"):
        table(many_stops(2), osrm="file:///streets")
    with pytest.raises(InputError, match="refuses"):
        table(many_stops(2), osrm=f"{server}/no/such/path")
