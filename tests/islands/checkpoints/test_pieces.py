import shutil
import tracemalloc
from threading import Event

import msgpack
import pytest

from islands.checkpoints import spool
from islands.checkpoints.file import read_checkpoint
from islands.checkpoints.pieces import FORMAT, read_pieces, write_pieces
from islands.checkpoints.saved_run import SavedIsland, fresh_run
from islands.checkpoints.upgrades import current_version
from islands.checkpoints.writer import CheckpointWriter


def test_the_file_is_one_map_in_which_an_earlier_release_finds_the_version(saved):
    whole = msgpack.unpackb(saved.read_bytes())
    assert list(whole) == ["format", "version", "pieces", "sha256"]
    assert (whole["format"], whole["version"]) == (FORMAT, current_version())


class Filled:
    def __init__(self, byte, size):
        self.byte, self.size = byte, size

    def __len__(self):
        return self.size

    def __bytes__(self):
        return bytes([self.byte]) * self.size


@pytest.mark.slow
def test_a_file_beyond_4_gib_is_written_and_read_in_little_memory(tmp_path):
    if shutil.disk_usage(tmp_path).free < 12e9:
        pytest.skip("this needs 12 GB of free disk")
    path, size = tmp_path / "run.ckpt", 2**24
    tracemalloc.start()
    try:
        write_pieces(path, 2, [Filled(number % 256, size) for number in range(260)])
        assert path.stat().st_size > 2**32
        pieces = read_pieces(path, 2)[1]
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
        path.unlink(missing_ok=True)
    assert peak < spool.MEMORY_BYTES + 8 * size
    assert len(pieces) == 260
    assert all(bytes(pieces[at]) == bytes(Filled(at % 256, size)) for at in (0, 100, 259))


def test_the_search_waits_for_no_piece_and_any_failure_keeps_the_last_file(saved, caplog):
    before, checkpoint, go_on = saved.read_bytes(), read_checkpoint(saved), Event()

    class Failing(Filled):
        def __bytes__(self):
            assert go_on.wait(60)
            raise MemoryError("no room")

    writer = CheckpointWriter(saved, 30, checkpoint.problem, checkpoint.settings, None)
    writer.write_in_background(fresh_run(1)._replace(islands=[SavedIsland(Failing(0, 9), [], 0)]))
    go_on.set()
    writer.join()
    assert "not written, and any earlier one is kept: no room" in caplog.text
    assert saved.read_bytes() == before
    assert not writer.due()
