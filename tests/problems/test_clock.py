import math
from datetime import time, timedelta

import pytest

from problems.clock import Times, clock_text, span_text
from problems.errors import InputError


@pytest.mark.parametrize(
    "span", ["90min", "90 minutes", "1h30", "1.5 h", "1:30", "5400s", timedelta(hours=1.5), 5400]
)
def test_spans(span):
    assert Times().span(span, "it") == 5400


@pytest.mark.parametrize(
    ("window", "hours"),
    [
        ("08:30-17:00", (8.5, 17)),
        ("8:30 am to 12 pm", (8.5, 12)),
        ("22:00-06:00", (22, 30)),
        ((time(9), None), (9, math.inf)),
        ((None, "25:00"), (0, 25)),
    ],
)
def test_windows(window, hours):
    assert Times().window(window, "it") == (3600 * hours[0], 3600 * hours[1])


@pytest.mark.parametrize("window", ["08:00", "8:60-9:00", "13pm-2pm", "8:00-9:00, 14:00-15:00", 7])
def test_what_is_no_window(window):
    with pytest.raises(InputError, match="the shift"):
        Times().window(window, "the shift")


def test_a_bare_number_among_clock_times_needs_a_unit():
    times = Times()
    times.window("08:00-17:00", "--shift")
    times.span("5", "--service")
    with pytest.raises(InputError, match=r"--service \(5\) needs a unit"):
        times.pace(30)


def test_times_as_people_read_them():
    assert [clock_text(t, True) for t in (30600, 30605, 90000)] == [
        "08:30",
        "08:30:05",
        "01:00 +1d",
    ]
    assert (span_text(5400, True), span_text(5400, False)) == ("1 h 30 min", "5400")
