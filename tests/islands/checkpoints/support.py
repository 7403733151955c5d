import msgpack

from islands.checkpoints.file import PARTS, checksum
from islands.core.messages import pack, unpack


def rewrite(path, change):
    """Changes the parts of a checkpoint, and gives it a right checksum again."""
    saved = msgpack.unpackb(path.read_bytes())
    parts = {name: unpack(saved[name]) for name in PARTS}
    change(parts)
    saved |= {name: pack(part) for name, part in parts.items()}
    saved["sha256"] = checksum(saved, saved["version"])
    path.write_bytes(msgpack.packb(saved))
