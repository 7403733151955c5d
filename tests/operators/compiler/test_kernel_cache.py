import os
import time
from contextlib import contextmanager

import pytest

from operators.compiler import cache, kernel, sources
from operators.compiler.cache import UNUSED_DAYS, cache_on_disk, remove_unused


def twice(number):
    return 2 * number


def was_compiled(key="one"):
    """Calls a new kernel, as a new process would."""
    dispatcher = kernel(twice)
    cache_on_disk(dispatcher, key)
    assert dispatcher(21) == 42
    return bool(dispatcher.stats.cache_misses)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    return tmp_path


def test_a_kernel_is_compiled_once_for_each_key(folder):
    assert [was_compiled(key) for key in ("one", "one", "two", "one")] == [True, False, True, False]


@pytest.mark.parametrize(
    "damaged",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: bytes(len(data)),
        lambda data: data[:999] + bytes([data[999] ^ 1]) + data[1000:],
    ],
    ids=["empty", "cut short", "zeros", "one bit"],
)
def test_a_damaged_file_is_replaced(folder, damaged):
    was_compiled()
    (path,) = folder.rglob("*.kernel")
    path.write_bytes(damaged(path.read_bytes()))
    assert [was_compiled(), was_compiled()] == [True, False]


@contextmanager
def files_limited_to(size):
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_a_write_that_fails_half_way_gives_a_note_and_leaves_nothing(folder, monkeypatch):
    notes = []
    monkeypatch.setattr(cache, "_note_unsaved", notes.append)
    was_compiled("imports all that compiling needs")
    before = set(filter(os.path.isfile, folder.rglob("*")))
    with files_limited_to(100):
        compiled = was_compiled()
    assert compiled
    assert notes == ["File too large"]
    assert set(filter(os.path.isfile, folder.rglob("*"))) == before


def test_a_file_in_the_place_of_the_folder_only_costs_time(folder):
    was_compiled()
    (path,) = folder.rglob("*.kernel")
    path.unlink()
    path.parent.rmdir()
    path.parent.touch()
    assert [was_compiled(), was_compiled()] == [True, True]


@pytest.mark.linux  # under Wine, asking when a file was last read counts as reading it
def test_only_kernels_of_other_releases_that_nothing_has_loaded_lately_are_removed(folder):
    was_compiled("in use")
    made = {"0" * 16: "numba/a.nbi", "1" * 16: "a.kernel", "2" * 16: "thesis.tex"}
    for name, file in (made | {"studies": "a.kernel"}).items():
        (folder / name / file).parent.mkdir(parents=True)
        (folder / name / file).touch()
    long_ago = time.time() - (UNUSED_DAYS + 1) * 86_400
    for path in folder.rglob("*"):
        os.utime(path, (long_ago, long_ago))
    was_compiled("of another environment")
    before = {path.name for path in folder.iterdir()}
    remove_unused({"in use"})
    assert before - {path.name for path in folder.iterdir()} == {"0" * 16, "1" * 16}


@pytest.mark.parametrize(
    ("edited", "matters"),
    [
        ("operators/main.py", True),
        ("operators/__init__.py", True),
        ("operators/inner/__init__.py", True),
        ("operators/inner/module.py", True),
        ("problems/limits.py", True),
        ("operators/other.py", False),
    ],
)
def test_the_key_follows_all_that_a_kernel_imports(tmp_path, monkeypatch, edited, matters):
    files = dict.fromkeys(["operators/__init__.py", "operators/other.py", "problems/limits.py"], "")
    files["operators/main.py"] = "from operators.inner import (\n    SIZE,\n    module,\n)\n"
    files["operators/inner/__init__.py"] = "SIZE = 1\n"
    files["operators/inner/module.py"] = "import problems.limits\n"
    keys = set()
    for name, edits in {"before": {}, "after": {edited: files[edited] + "SIZE = 2\n"}}.items():
        for file, text in (files | edits).items():
            (tmp_path / name / file).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name / file).write_text(text, encoding="utf-8")
        monkeypatch.setattr(sources, "ROOT", tmp_path / name)
        sources._files_of.cache_clear()
        keys.add(sources.source_key(tmp_path / name / "operators/main.py"))
    sources._files_of.cache_clear()
    assert len(keys) == 1 + matters
