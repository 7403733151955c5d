import pytest

from problems.errors import InputWarning

TABLE = "x,y,due\n0,0,\n3,4,100"
VRPLIB = """DIMENSION: 2
EDGE_WEIGHT_TYPE: EXACT_2D
NODE_COORD_SECTION
1 0 0
2 3 4
TIME_WINDOW_SECTION
1 0 100
2 0 100
EOF"""
VROOM = """{"vehicles": [{"id": 1, "start_index": 0}],
"jobs": [{"id": 1, "location_index": 1, "time_windows": [[0, 100]]}],
"matrices": {"car": {"durations": [[0, 5], [5, 0]]}}}"""


@pytest.mark.parametrize("content", [TABLE, VRPLIB, VROOM])
def test_a_name_that_is_no_rule_gets_a_note(load, content):
    with pytest.warns(InputWarning, match="'time-windws' names no rule.*mean time-windows"):
        assert "time windows" in load(content, ignore="time-windws").extra_rules
    with pytest.warns(InputWarning, match="'traffic' names no rule.*it takes .*time-windows"):
        load(content, ignore="traffic")
    assert load(content, ignore="time_windows,").source.notes == ()


@pytest.mark.parametrize("content", [TABLE, VRPLIB])
def test_a_rule_that_this_file_happens_to_lack_gets_none(load, content):
    assert load(content, ignore=["prizes", "breaks"]).source.notes == ()
