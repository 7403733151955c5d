"""Getting bytes and text from the disk, and putting them there safely."""

import codecs
import gzip
import io
import os
import re
import secrets
import stat
import sys
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from problems.errors import InputError, quoted
from problems.limits import MAX_FILE_BYTES

FilePath = str | os.PathLike[str]
STDIN = "-"
_CHUNK_BYTES = 2**22
# Windows cannot replace a file that is open, as it is for a moment in a virus scanner.
_PAUSES_SECONDS = (0.02, 0.1, 0.5) if os.name == "nt" else ()
_WINDOWS_NAME = re.compile(r'[^<>:"|?*]{0,255}')
_IF_LOCKED = ". If another program has it open, close it there" if os.name == "nt" else ""
# For each byte that is not UTF-8, so that a file which mixes the two keeps both.
_WINDOWS_1252 = {0xDC00 + k: bytes([k]).decode("cp1252", errors="replace") for k in range(128, 256)}
_CODE_FENCE = re.compile(r"^```\w*$", re.MULTILINE)  # around text that was pasted from Markdown
# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8"),
)


@contextmanager
def naming(path: FilePath) -> Iterator[None]:
    """Puts the file's name before the message of any InputError."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {quoted(path)}")
    try:
        yield
    except InputError as error:
        name = "standard input" if str(path) == STDIN else str(path)
        joint = "," if str(error).startswith(("line ", "row ", "point ")) else ":"
        raise InputError(f"{name}{joint} {error}") from None


def read_bytes(path: FilePath) -> bytes:
    """The content of a file or of standard input, decompressed if it is gzip."""
    try:
        if str(path) == STDIN:
            data = _read_within_limit(sys.stdin.buffer, "the input")
        elif Path(path).is_dir():
            raise InputError("cannot be read: it is a folder")
        else:
            require_small(Path(path).stat().st_size, "the file")
            with Path(path).open("rb") as file:
                data = _read_within_limit(file, "the file")
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as archive:
            return _read_within_limit(archive, "the decompressed file")
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged or cut off: {error}") from None


def require_small(size: int, what: str) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"{what} is larger than the limit of {MAX_FILE_BYTES >> 20} MiB")


def _read_within_limit(file: IO[bytes] | gzip.GzipFile, what: str) -> bytes:
    data = io.BytesIO()
    while chunk := file.read(_CHUNK_BYTES):
        data.write(chunk)
        require_small(data.tell(), what)
    return data.getvalue()


def decode(data: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """Text with Unix line ends, and whether it was not Unicode and taken for Windows-1252."""
    encoding, guessed = _marked_encoding(data) or encoding, False
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {quoted(encoding)}") from None
    except ValueError as error:
        if encoding:
            raise InputError(f"the file is not valid {encoding}: {error}") from None
        text, guessed = data.decode(errors="surrogateescape").translate(_WINDOWS_1252), True
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("this is not a text file, a gzip file or an .xlsx workbook")
    if not text or text.isspace():
        raise InputError("the file is empty")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return _CODE_FENCE.sub("", text) if text.startswith("```") else text, guessed


def _marked_encoding(data: bytes) -> str | None:
    for marks, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 4 * letters.count(0) < len(letters):
            return encoding
    return None


def require_writable(path: FilePath) -> None:
    """Fails now if `write_atomically` would fail later, and changes nothing."""
    with _writing(path):
        if Path(path).is_dir() or str(path).endswith((os.sep, "/")):
            raise InputError("cannot be written: it is a folder")
        if Path(path).exists() and not os.access(path, os.W_OK):
            raise InputError("cannot be written: Permission denied")
        if _own_stream(path) is None and not _is_special(path):
            probe = _sibling(Path(os.path.realpath(path)))
            probe.touch(exist_ok=False)
            probe.unlink()
            if os.name == "nt" and Path(path).exists():
                Path(path).open("r+b").close()


def write_atomically(path: FilePath, data: bytes | Iterable[bytes]) -> None:
    """Readers see the old file or the whole new one. Links are followed; pipes are written to."""
    blocks = [data] if isinstance(data, bytes) else data
    with _writing(path):
        if (descriptor := _own_stream(path)) is not None:
            sys.stdout.flush()
            with os.fdopen(descriptor, "wb", closefd=False) as stream:
                stream.writelines(blocks)
        elif _is_special(path):
            with Path(path).open("wb") as file:
                file.writelines(blocks)
        else:
            _replace(Path(os.path.realpath(path)), blocks)


@contextmanager
def _writing(path: FilePath) -> Iterator[None]:
    with naming(path):
        if "\0" in str(path):
            raise InputError("cannot be written: its name holds a null character")
        if os.name == "nt" and not _WINDOWS_NAME.fullmatch(Path(path).name):
            raise InputError("cannot be written: Windows allows no such name")
        try:
            yield
        except FileNotFoundError:
            raise InputError("cannot be written: its folder does not exist") from None
        except PermissionError as error:
            raise InputError(f"cannot be written: {error.strerror}{_IF_LOCKED}") from None
        except OSError as error:
            raise InputError(f"cannot be written: {error.strerror}") from None


def _own_stream(path: FilePath) -> int | None:
    """Standard output or error if `path` is one: replacing a redirected stream would lose it."""
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.samestat(Path(path).stat(), os.fstat(descriptor)):
                return descriptor
    return None


def _is_special(path: FilePath) -> bool:
    try:
        return not stat.S_ISREG(Path(path).stat().st_mode)
    except FileNotFoundError:
        return False


def _sibling(target: Path) -> Path:
    return target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.tmp")


def _replace(target: Path, blocks: Iterable[bytes]) -> None:
    temporary = _sibling(target)
    try:
        with temporary.open("xb") as file:
            with suppress(FileNotFoundError):
                temporary.chmod(stat.S_IMODE(target.stat().st_mode))
            file.writelines(blocks)
            file.flush()
            os.fsync(file.fileno())
        for pause in _PAUSES_SECONDS:
            try:
                temporary.replace(target)
                return
            except PermissionError:
                time.sleep(pause)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
