import html
import json
import os
import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import islands
from islands.core.history import Improvement
from islands.core.registry import load_plugin
from islands.study import charts
from islands.study.run import Record
from tests.browser import FLAGS, chromium
from tests.islands.reports.support import NAME, pictures
from tests.islands.study.support import FAILED, INFEASIBLE, PARTS, comparison_of
from tests.support import make

# The report allows no script, so a page around it says what the browser made of it.
PROBE = """<iframe src="report.html" width="1200" height="800" onload="
  const page = this.contentDocument;
  const all = (selector) => [...page.querySelectorAll(selector)];
  document.body.textContent = JSON.stringify({
    widths: all('img').map((image) => image.naturalWidth),
    headings: all('h2').map((heading) => heading.textContent),
    conclusion: all('#conclusion p').map((line) => line.textContent),
    bottom: page.querySelector('#conclusion').getBoundingClientRect().bottom,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    foreign: all('script, link, b, [href], [src]:not([src^=data])').length,
    fetched: this.contentWindow.performance.getEntriesByType('resource').length,
  });
"></iframe>"""


@pytest.mark.browser
def test_chromium_shows_the_report(tmp_path):
    program = chromium()
    load_plugin(PARTS)
    comparison = islands.compare(
        replace(make("tsp"), name=NAME),
        algorithms=["maipa", "troubled"],
        parameters={"troubled.fails": 2},
        generations=1500,
        runs=3,
        best_known=3000,
    )
    comparison.report(tmp_path / "report.html")
    (tmp_path / "probe.html").write_text(PROBE)
    flags = [*FLAGS, f"--user-data-dir={tmp_path / 'profile'}", "--allow-file-access-from-files"]
    flags += ["--no-sandbox"] if os.geteuid() == 0 else []
    command = [program, "--headless", *flags, "--dump-dom", (tmp_path / "probe.html").as_uri()]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    seen = json.loads(html.unescape(re.search(r"<body>(.*)</body>", done.stdout, re.S)[1]))
    assert len(seen["widths"]) == 5
    assert min(seen["widths"]) > 1000
    assert seen["headings"] == [NAME]
    assert seen["conclusion"] == comparison.conclusion
    assert "<b>unlucky</b>" in seen["conclusion"][-1]
    assert seen["bottom"] < 400
    assert (seen["overflow"], seen["foreign"], seen["fetched"]) == (0, 0, 0)


@pytest.mark.filterwarnings("error")
def test_variants_without_a_solution_or_a_spread_are_reported(tmp_path):
    row = {NAME: [0, 0], "_b": [INFEASIBLE] * 2, "c": [FAILED] * 2}
    comparison_of({"x": row, "y": dict.fromkeys(row, (FAILED,))}).report(tmp_path / "r.html")
    convergence, boxes, targets = pictures(tmp_path / "r.html")
    assert "_b" in convergence
    assert "_b" in boxes
    assert "_b" in targets


def test_a_band_holds_the_quartiles_of_the_best_so_far():
    histories = [[Improvement(0.1 * n, n, 100), Improvement(0.5, 50, 10 * n)] for n in (1, 2, 3)]
    runs = [Record(seconds=1.0, generations=100, history=history) for history in histories]
    grid, quartiles = charts.band(runs, "seconds")
    assert np.isnan(quartiles[:, grid < 0.3]).all()
    assert (quartiles[:, (grid > 0.31) & (grid < 0.5)] == 100).all()
    assert (quartiles[:, grid >= 0.5].T == [15, 20, 25]).all()
