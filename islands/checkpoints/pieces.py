"""A file as pieces of bytes under a version and a checksum. See docs/reference/files.md."""

import hashlib
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import msgpack

from islands.checkpoints.spool import Piece, keep
from problems.errors import InputError
from problems.formats.files import write_atomically

FORMAT = "route-islands checkpoint"
VERSION_1_PIECES = ("problem", "request", "run")
DIGEST_BYTES = 32
BLOCK_BYTES = 2**20


def write_pieces(path: Path, version: int, pieces: Sequence[Piece]) -> None:
    """Only one piece is in memory at a time."""
    write_atomically(path, _with_checksum(_encoded(version, pieces)))


def copy_file(source: Path, target: Path) -> None:
    with _opened(source) as file:
        write_atomically(target, iter(lambda: file.read(BLOCK_BYTES), b""))


def looks_like_checkpoint(path: Path) -> bool:
    with _opened(path) as file:
        return FORMAT.encode() in file.read(64)


def read_pieces(path: Path, newest: int) -> tuple[int, list[Piece]]:
    """The version, which is `newest` at most, and the pieces, which have passed the checksum."""
    if not looks_like_checkpoint(path):
        raise InputError(f"{path}: not a checkpoint of route-islands")
    with _opened(path) as file:
        try:
            version = _version(file)
            if version <= newest:
                return version, _version_1_pieces(file) if version == 1 else _pieces(file)
        except (KeyError, TypeError, ValueError, msgpack.UnpackException):
            raise InputError(f"{path}: the checkpoint is damaged or cut off") from None
    raise InputError(
        f"{path}: the checkpoint has format version {version}, and this release "
        f"reads up to {newest}; upgrade route-islands"
    )


def _encoded(version: int, pieces: Sequence[Piece]) -> Iterator[bytes]:
    """One msgpack map, as in version 1, so that an earlier release can name the version."""
    packer = msgpack.Packer()
    yield packer.pack_map_header(4)
    yield from map(packer.pack, ("format", FORMAT, "version", version, "pieces"))
    yield packer.pack_array_header(len(pieces))
    for piece in pieces:
        # The header of a 32-bit bin: the packer would copy the piece twice, and hold the GIL.
        yield b"\xc6" + len(piece).to_bytes(4)
        yield bytes(piece)
    yield packer.pack("sha256")
    yield packer.pack(bytes(DIGEST_BYTES))[:-DIGEST_BYTES]


def _with_checksum(blocks: Iterator[bytes]) -> Iterator[bytes]:
    digest = hashlib.sha256()
    for block in blocks:
        digest.update(block)
        yield block
    yield digest.digest()


def _unpacker(file: BinaryIO) -> msgpack.Unpacker:
    file.seek(0)
    return msgpack.Unpacker(file, max_buffer_size=0, max_array_len=0, max_map_len=0)


def _version(file: BinaryIO) -> int:
    unpacker = _unpacker(file)
    unpacker.read_map_header()
    *start, version = (unpacker.unpack() for _ in range(4))
    if start != ["format", FORMAT, "version"] or type(version) is not int or version < 1:
        raise ValueError
    return version


def _version_1_pieces(file: BinaryIO) -> list[Piece]:
    file.seek(0)
    saved = msgpack.unpackb(file.read())
    pieces = [saved[name] for name in VERSION_1_PIECES]
    if saved["sha256"] != hashlib.sha256(b"".join(pieces)).digest():
        raise ValueError
    return pieces


def _pieces(file: BinaryIO) -> list[Piece]:
    _verify(file)
    unpacker = _unpacker(file)
    unpacker.read_map_header()
    while unpacker.unpack() != "pieces":
        unpacker.skip()
    return [keep(unpacker.unpack()) for _ in range(unpacker.read_array_header())]


def _verify(file: BinaryIO) -> None:
    digest, covered = hashlib.sha256(), file.seek(0, os.SEEK_END) - DIGEST_BYTES
    file.seek(0)
    for start in range(0, covered, BLOCK_BYTES):
        digest.update(file.read(min(BLOCK_BYTES, covered - start)))
    if file.read() != digest.digest():
        raise ValueError


@contextmanager
def _opened(path: Path) -> Iterator[BinaryIO]:
    try:
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
