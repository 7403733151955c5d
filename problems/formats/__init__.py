"""Files: problems in, solutions in and out."""

from problems.formats.reader import read

__all__ = ["read"]
