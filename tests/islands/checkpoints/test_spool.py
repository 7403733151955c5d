import os
import tempfile

import psutil
import pytest

from islands.checkpoints import spool
from islands.checkpoints.spool import Spool

SIZE = 10_000


def open_files():
    return psutil.Process().num_fds()


@pytest.mark.linux
def test_pieces_beyond_the_allowance_go_to_files_that_end_with_them(monkeypatch):
    monkeypatch.setattr(spool, "SEGMENT_BYTES", 2 * SIZE)
    kept, before = Spool(2 * SIZE), open_files()
    data = [os.urandom(SIZE) for _ in range(6)]
    pieces = [kept.keep(one) for one in data]
    assert [bytes(piece) for piece in pieces] == data
    assert open_files() == before + 2
    del pieces[:4]
    assert open_files() == before + 1
    assert bytes(kept.keep(data[0])) is data[0]


def test_without_a_temporary_folder_pieces_stay_in_memory(monkeypatch, tmp_path, caplog):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    data = os.urandom(SIZE)
    assert bytes(Spool(0).keep(data)) == data
    assert "Snapshots stay in memory" in caplog.text
