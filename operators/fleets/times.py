"""The rule of time: windows, service, shifts and a route's duration.

A vehicle that is late travels back in time, and this *warp* is its excess (Nagata, Bräysy and
Dullaert, 2010). Stretches of a route merge in constant time (Vidal and others, 2013).
"""

from typing import NamedTuple

import numpy as np

from operators.compiler import inlined
from operators.records import Record, Records, record_type
from operators.routes.lanes import pick

SPAN = record_type(busy=np.float64, finish=np.float64, latest=np.float64, warp=np.float64)


class Span(NamedTuple):
    """A stretch of a route. Begun at a time t up to `latest`, it ends at max(t + busy, finish)."""

    busy: float
    finish: float
    latest: float
    warp: float


@inlined
def merge(first: Span, drive: float, second: Span) -> Span:
    arrival = first.finish + drive
    start = min(arrival, second.latest)
    warp = arrival - start
    lead = first.busy + drive - warp
    return Span(
        lead + second.busy,
        max(start + second.busy, second.finish),
        min(first.latest, second.latest - lead),
        first.warp + second.warp + warp,
    )


@inlined
def duration_of(span: Span) -> float:
    """Of the shortest schedule."""
    return max(span.busy, span.finish - span.latest) + span.warp


@inlined
def visit_span(node: Record) -> Span:
    return Span(node["service"], node["opens"] + node["service"], node["closes"], 0.0)


@inlined
def span_at(spans: Records, row: int) -> Span:
    span = spans[np.uint64(row)]
    return Span(span["busy"], span["finish"], span["latest"], span["warp"])


@inlined
def _store(spans: Records, row: int, span: Span) -> None:
    entry = spans[np.uint64(row)]
    entry["busy"], entry["finish"], entry["latest"], entry["warp"] = span


@inlined
def tabulate_times(
    nodes: Records, vehicle: Record, legs: Records, heads: Records, tails: Records, route: Record
) -> Span:
    """Returns the span of the whole route.

    Row k of a route's `heads` spans its start and first k stops, and row k of its `tails` its last
    k stops and end. Only the rows past `known_head` and `known_tail` are worked out.
    """
    start, stops = route["start"], route["stops"]
    _store(heads, start, Span(0.0, vehicle["earliest_start"], vehicle["latest_start"], 0.0))
    _store(tails, start, Span(0.0, vehicle["earliest_end"], vehicle["latest_end"], 0.0))
    head = span_at(heads, start + route["known_head"])
    for count in range(route["known_head"] + 1, stops + 1):
        leg = legs[np.uint64(start + count)]
        head = merge(head, leg["drive"], visit_span(nodes[np.uint64(leg["node"])]))
        _store(heads, start + count, head)
    tail = span_at(tails, start + route["known_tail"])
    for count in range(route["known_tail"] + 1, stops + 1):
        row = np.uint64(start + stops + 1 - count)
        onward = legs[row + np.uint64(1)]["drive"]
        tail = merge(visit_span(nodes[np.uint64(legs[row]["node"])]), onward, tail)
        _store(tails, start + count, tail)
    return merge(head, legs[np.uint64(start + stops + 1)]["drive"], span_at(tails, start))


@inlined
def timely_places(
    heads: Records, tails: Records, route: Record, visit: Span, slack: float
) -> tuple[int, int]:
    """The first and last place where a visit may add less warp than `slack`, drives apart."""
    start, stops = route["start"], route["stops"]
    too_late, too_early = visit.latest + slack, visit.finish - slack
    before, after, width = 0, 0, stops + 1
    while width > 1:
        half = width >> 1
        before += pick(heads[np.uint64(start + before + half)]["finish"] <= too_late, half, 0)
        after += pick(tails[np.uint64(start + after + half)]["latest"] >= too_early, half, 0)
        width -= half
    return stops - after, before


@inlined
def lateness(head: Record, drive_in: float, visit: Span, drive_out: float, tail: Record) -> float:
    """A quick lower bound on the warp of a route with `visit` between a head and a tail."""
    arrival = head["finish"] + drive_in
    onward = max(arrival + visit.busy, visit.finish) + drive_out
    return max(arrival - visit.latest, onward - tail["latest"])  # type: ignore[no-any-return]
