import errno
import gzip
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from problems.errors import InputError
from problems.formats import files, read
from problems.formats.files import require_writable, write_atomically
from problems.limits import MAX_FILE_BYTES


def test_unreadable_paths(tmp_path):
    with pytest.raises(InputError, match=r"absent\.tsp: cannot be read: .*[Ff]ile"):
        read(tmp_path / "absent.tsp")
    with pytest.raises(InputError, match="cannot be read: it is a folder"):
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


@pytest.fixture
def held_open(monkeypatch):
    """Windows refuses to replace a file that is open. Elsewhere this does it, that many times."""
    monkeypatch.setattr(files, "_PAUSES_SECONDS", (0, 0, 0))

    def hold(times):
        replace, refusals = Path.replace, iter(range(times))

        def refusing(*paths):
            if next(refusals, None) is not None:
                raise PermissionError(errno.EACCES, "Access is denied")
            return replace(*paths)

        monkeypatch.setattr(Path, "replace", refusing)

    return hold


def test_a_file_that_is_open_for_a_moment_is_waited_for(saved, held_open):
    path = saved("old")
    held_open(3)
    write_atomically(path, b"new")
    assert path.read_bytes() == b"new"


def test_a_file_that_stays_open_is_kept(tmp_path, saved, held_open):
    path = saved("old")
    held_open(4)
    with pytest.raises(InputError, match="cannot be written: Access is denied"):
        write_atomically(path, b"new")
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"old")


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows forbids these")
@pytest.mark.parametrize("name", ["plan 08:00.xlsx", "x" * 50 + "?.csv"])
def test_a_name_that_windows_forbids_is_refused_before_the_search(tmp_path, name):
    with pytest.raises(InputError, match="Windows allows no such name"):
        require_writable(tmp_path / name)


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows locks an open file")
def test_a_workbook_that_excel_has_open_is_named_before_the_search(saved):
    import _winapi

    path = saved("old")
    both, others_may_read = _winapi.GENERIC_READ | _winapi.GENERIC_WRITE, 1
    handle = _winapi.CreateFile(str(path), both, others_may_read, 0, _winapi.OPEN_EXISTING, 0, 0)
    try:
        for attempt in (require_writable, lambda path: write_atomically(path, b"new")):
            with pytest.raises(InputError, match="close it there"):
                attempt(path)
    finally:
        _winapi.CloseHandle(handle)
    assert path.read_bytes() == b"old"


@pytest.mark.linux
def test_a_link_and_the_permissions_survive(tmp_path, saved):
    target, link = saved("old"), tmp_path / "link"
    target.chmod(0o640)
    link.symlink_to(target)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o640)


@pytest.mark.linux
def test_a_failed_write_keeps_the_old_file_and_no_other(tmp_path, saved):
    import resource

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


@pytest.mark.linux
def test_a_pipe_is_written_to_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    require_writable(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_atomically(pipe, b"routes")
        assert reader.read() == b"routes"


@pytest.mark.linux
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
