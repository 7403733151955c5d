"""Debian's Chromium, which can reach nothing but loopback."""

import os
import shutil

import pytest

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def chromium():
    if not shutil.which("chromium") and "CI" not in os.environ:
        pytest.skip("there is no chromium on PATH")
    return shutil.which("chromium") or "chromium"
