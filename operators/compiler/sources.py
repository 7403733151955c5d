"""What a kernel's machine code depends on: its module, and all of ours that this imports."""

import hashlib
import re
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(
    rb"^(?:from|import) ((?:operators|problems)[\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE
)


@cache
def source_key(source: Path) -> str:
    """A hash of the text of `source` and of every module from which it can take code or a value."""
    seen, waiting = {source}, [source]
    while waiting:
        fresh = _imported(waiting.pop()) - seen
        seen |= fresh
        waiting += fresh
    return hashlib.sha256(b"\0".join(sorted(map(_text, seen)))).hexdigest()


def all_source_keys() -> set[str]:
    return set(map(source_key, (ROOT / "operators").rglob("*.py")))


@cache
def _text(source: Path) -> bytes:
    return source.read_bytes()


@cache
def _imported(source: Path) -> frozenset[Path]:
    """An imported name may be a module itself, and a package's `__init__.py` runs too."""
    files: set[Path] = set()
    for module, names in _IMPORT.findall(_text(source)):
        parts = module.decode().split(".")
        for length in range(1, len(parts) + 1):
            files |= _files_of(*parts[:length])
        if ROOT.joinpath(*parts).is_dir():
            for name in re.findall(r"\w+", names.decode()):
                files |= _files_of(*parts, name)
    return frozenset(files)


@cache
def _files_of(*module: str) -> frozenset[Path]:
    stem = ROOT.joinpath(*module)
    return frozenset(filter(Path.is_file, (stem.with_suffix(".py"), stem / "__init__.py")))
