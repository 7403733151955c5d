import gzip
import os
import resource
import signal
import subprocess
import sys

import pytest

from problems.errors import InputError
from problems.formats import files, read
from problems.formats.files import require_writable, write_atomically
from problems.limits import MAX_FILE_BYTES


def test_unreadable_paths(tmp_path):
    with pytest.raises(InputError, match=r"absent\.tsp: cannot be read: No such file"):
        read(tmp_path / "absent.tsp")
    with pytest.raises(InputError, match="Is a directory"):
        read(tmp_path)
    with pytest.raises(InputError, match="expected the path of a file"):
        read([[0, 1], [1, 0]])


def test_a_file_past_the_limit_is_refused_unread(saved):
    path = saved("")
    os.truncate(path, MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="the file is larger than the limit of 512 MiB"):
        read(path)


def test_the_limit_holds_after_decompression(load, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 2**20)
    with pytest.raises(InputError, match="the decompressed file is larger"):
        load(gzip.compress(b" " * 2**21))


def test_the_probe_leaves_nothing_behind(tmp_path):
    require_writable(tmp_path / ("long" * 60))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["absent/out.sol", "", "input.txt/out.sol", "x" * 300, "a\0b"])
def test_unwritable_paths(tmp_path, saved, name):
    saved("")
    with pytest.raises(InputError, match="cannot be written"):
        require_writable(tmp_path / name)
    with pytest.raises(InputError, match="cannot be written"):
        write_atomically(tmp_path / name, b"")


def test_a_link_and_the_permissions_survive(tmp_path, saved):
    target, link = saved("old"), tmp_path / "link"
    target.chmod(0o640)
    link.symlink_to(target)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o640)


def test_a_failed_write_keeps_the_old_file_and_no_other(tmp_path, saved):
    path = saved("old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10, limits[1]))
    try:
        with pytest.raises(InputError, match="File too large"):
            write_atomically(path, bytes(100))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old"


def test_a_pipe_is_written_to_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    require_writable(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_atomically(pipe, b"routes")
        assert reader.read() == b"routes"


def test_redirected_standard_output_keeps_what_else_is_printed(tmp_path, examples):
    program = (
        "from problems.formats.files import write_atomically\n"
        "print('a'); write_atomically('/dev/stdout', b'b\\n'); print('c')"
    )
    with (tmp_path / "log").open("w") as log:
        subprocess.run(
            [sys.executable, "-c", program], stdout=log, check=True, cwd=examples.parents[1]
        )
    assert (tmp_path / "log").read_text() == "a\nb\nc\n"
