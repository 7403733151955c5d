import json

import islands

ROAD = [[10 * abs(a - b) for b in range(5)] for a in range(5)]


def request(job=None, vehicle=None, **keys):
    """Two jobs and two vehicles on a road. `job` and `vehicle` change the first of each."""
    return {
        "vehicles": [{"id": 7, "start_index": 0} | (vehicle or {}), {"id": 8, "start_index": 4}],
        "jobs": [{"id": 1, "location_index": 1} | (job or {}), {"id": 2, "location_index": 2}],
        "matrices": {"car": {"durations": ROAD, "distances": ROAD}},
    } | keys


def read(folder, content, **options):
    (folder / "request.json").write_text(json.dumps(content))
    return islands.read(folder / "request.json", **options)
