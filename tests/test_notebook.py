"""The example notebook, and the library's manners, in a real Jupyter kernel."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
import pytest
from nbclient import NotebookClient
from traitlets.config import Config

from tests.support import ROOT

pytestmark = pytest.mark.slow

EXAMPLE = ROOT / "examples" / "notebook.ipynb"
PATIENCE = 900  # seconds, so that only a hang runs out of it
SETUP = """
import signal, threading
import islands
request = {"algorithm": "maipa", "seed": 1}
result = islands.solve("data/board.tsp", generations=10, **request)
"""


@pytest.fixture
def execute(monkeypatch):
    """Runs a notebook beside the examples, and returns the outputs of each cell of code."""

    def run(notebook):
        sockets = {} if os.name == "nt" else {"transport": "ipc", "ip": str(Path(folder) / "k")}
        NotebookClient(
            notebook,
            config=Config(KernelManager=sockets),
            kernel_name="python3",
            resources={"metadata": {"path": EXAMPLE.parent}},
            timeout=PATIENCE,
            startup_timeout=PATIENCE,
            iopub_timeout=PATIENCE,
        ).execute()
        return [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]

    with TemporaryDirectory() as folder:  # A socket's path must be short.
        for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
            monkeypatch.setenv(name, folder)
        monkeypatch.delenv("MPLBACKEND", raising=False)
        yield run


def shown(outputs, kind):
    return [output.data[kind] for output in outputs if kind in output.get("data", {})]


def test_the_example_notebook(execute):
    notebook = nbformat.read(EXAMPLE, as_version=4)
    nbformat.validate(notebook)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in cells)
    outputs = execute(notebook)
    for cell, own in zip(cells, outputs, strict=True):
        assert len(shown(own, "image/png")) == cell.source.count(".plot("), cell.source
    everything = [output for own in outputs for output in own]
    pages = "".join(shown(everything, "text/html"))
    assert all(words in pages for words in ("board (tsp): cost", "Time to target", "dataframe"))
    assert "topology both_neighbours" in pages
    assert "'192 of 192 runs'" in shown(everything, "text/plain")


def test_a_figure_shows_once_and_an_interrupt_keeps_what_was_found(execute, tmp_path):
    sources = [
        f"{SETUP}saved = {str(tmp_path / 'runs.jsonl')!r}",
        "result.plot()",
        "import matplotlib.pyplot as plt\nplt.close(plt.figure())\nresult.plot()",
        "figure = result.plot()",
        """
        handler = signal.getsignal(signal.SIGINT)
        def interrupt(cost):
            assert threading.current_thread() is threading.main_thread()
            if cost:
                signal.raise_signal(signal.SIGINT)
        watch = lambda progress: interrupt(progress.cost)
        stopped = islands.solve("data/board.tsp", time=1e6, progress=watch, **request)
        watch = lambda done, total: interrupt(done)
        study = islands.compare("data/board.tsp", runs=500, generations=10, progress=watch,
                                save=saved)
        stopped.stop, study.interrupted, signal.getsignal(signal.SIGINT) is handler
        """,
        """
        from concurrent.futures import ThreadPoolExecutor
        with ThreadPoolExecutor() as pool:
            again = pool.submit(islands.solve, "data/board.tsp", generations=10, **request)
        again.result().routes == result.routes
        """,
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    _, plain, with_pyplot, kept, interrupted, threaded = execute(notebook)
    assert [len(shown(own, "image/png")) for own in (plain, with_pyplot, kept)] == [1, 1, 0]
    assert shown(interrupted, "text/plain") == ["('interrupted', True, True)"]
    assert shown(threaded, "text/plain") == ["True"]
