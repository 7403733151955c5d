from problems import cache


def test_a_folder_that_cannot_be_written_still_lends_its_compiled_code(tmp_path, monkeypatch):
    def refuse(**_):
        raise PermissionError  # as a folder's mode would, for any user but root

    (tmp_path / "key").mkdir()
    (tmp_path / "key" / "search.kernel").write_bytes(b"code")
    monkeypatch.setenv("ISLANDS_CACHE", str(tmp_path))
    assert cache.cache_folder.__wrapped__() == tmp_path
    monkeypatch.setattr(cache.tempfile, "TemporaryFile", refuse)
    folder = cache.cache_folder.__wrapped__()
    assert folder != tmp_path
    assert (folder / "key" / "search.kernel").read_bytes() == b"code"
