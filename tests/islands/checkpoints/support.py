from islands.checkpoints.pieces import read_pieces, write_pieces
from islands.checkpoints.upgrades import contents_of, current_version, pieces_of


def version_of(path):
    return read_pieces(path, current_version())[0]


def contents(path):
    version, pieces = read_pieces(path, current_version())
    return contents_of(pieces, version)


def rewrite(path, change):
    """Changes the contents of a checkpoint, and gives it a right checksum again."""
    parts = contents(path)
    change(parts)
    write_pieces(path, version_of(path), pieces_of(parts))
