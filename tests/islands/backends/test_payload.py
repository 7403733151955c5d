import importlib
import pickle
import sys

import pytest

from islands.backends.payload import wrap


@pytest.mark.parametrize("installed", [False, True])
def test_only_a_module_that_no_installer_brought_travels_by_value(installed, tmp_path, monkeypatch):
    (tmp_path / "travelling").mkdir()
    (tmp_path / "travelling" / "__init__.py").write_text("def answer():\n    return 42\n")
    # Another library in the same folder says nothing about this one.
    (tmp_path / "some-1.0.dist-info").mkdir()
    listed = "travelling/__init__.py,,\n" if installed else "other.py,,\n"
    (tmp_path / "some-1.0.dist-info" / "RECORD").write_text(listed)
    with monkeypatch.context() as patch:
        patch.syspath_prepend(tmp_path)
        payload = wrap(importlib.import_module("travelling").answer)
    del sys.modules["travelling"]
    if installed:
        with pytest.raises(ModuleNotFoundError):
            pickle.loads(payload.pickled)
    else:
        assert pickle.loads(payload.pickled)() == 42
