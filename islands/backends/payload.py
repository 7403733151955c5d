"""Work packed for another process, with the user's own code inside and large arrays apart."""

import pickle
import re
import site
import sys
import sysconfig
from functools import cache
from importlib.metadata import distributions
from pathlib import Path
from threading import Lock
from types import ModuleType
from typing import NamedTuple

import cloudpickle
import numpy as np
from numpy.typing import NDArray

from islands.backends.base import Service, Work
from problems.errors import InputError

# These go by name wherever they were found, even in a source tree.
ON_EVERY_NODE = ("islands", "operators", "problems", "llvmlite", "numba", "numpy", "ray", "scipy")
# cloudpickle has one list of modules to pickle by value, for all threads.
_registry_lock = Lock()


class Payload(NamedTuple):
    """Ray maps `buffers` into the actors of a node, and the work's arrays are views of them."""

    pickled: bytes
    buffers: list[NDArray[np.uint8]]

    def serve(self, role: int) -> Service:
        return self.unpacked().serve(role)

    def unpacked(self) -> Work:
        work: Work = pickle.loads(self.pickled, buffers=self.buffers)
        return work.unpacked()


def wrap(work: Work) -> Payload:
    """Modules that are not installed travel by value, since other nodes do not have their files."""
    if isinstance(work, Payload):
        return work
    with _registry_lock:
        return _pickled(work)


def _pickled(work: Work) -> Payload:
    already = cloudpickle.list_registry_pickle_by_value()
    modules = [module for module in _users_modules() if module.__name__ not in already]
    buffers: list[pickle.PickleBuffer] = []
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        pickled = cloudpickle.dumps(work, protocol=5, buffer_callback=buffers.append)
    except Exception as error:
        raise InputError(f"one of your own parts cannot be sent to Ray: {error}") from error
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    return Payload(pickled, [np.frombuffer(buffer.raw(), np.uint8) for buffer in buffers])


def _users_modules() -> list[ModuleType]:
    paths = sysconfig.get_paths()
    folders = [paths["stdlib"], *site.getsitepackages(), site.getusersitepackages()]
    installed = tuple(str(Path(folder)) for folder in folders)
    return [
        module
        for name, module in list(sys.modules.items())
        if isinstance(module, ModuleType)
        and vars(module).get("__name__") == name
        and name.partition(".")[0] not in ON_EVERY_NODE
        and (file := vars(module).get("__file__") or "").endswith(".py")
        and not file.startswith(installed)
        and not _is_library(name, Path(file))
    ]


def _is_library(name: str, file: Path) -> bool:
    """Whether an installer put the module there, as in a folder that `module load` names."""
    if {"site-packages", "dist-packages"} & set(file.parts):
        return True
    depth = name.count(".") + (file.name == "__init__.py")
    return depth < len(file.parents) and name.partition(".")[0] in _installed(file.parents[depth])


@cache
def _installed(folder: Path) -> set[str]:
    """The top-level modules that the wheels in a folder brought."""
    records = (one.read_text("RECORD") or "" for one in distributions(path=[str(folder)]))
    return {name for record in records for name in re.findall(r"^\w+", record, re.MULTILINE)}
