"""The Ray actor that hosts one service."""

from typing import Any

import ray


def actor_class() -> Any:
    """Defined in here, it travels by value: a node without this package can still say so."""
    packages = ("islands", "operators", "problems")

    def import_own_packages() -> str:
        """Returns their version. Ray puts the user's folder first, where a file may hide one."""
        import importlib
        import sys
        from pathlib import Path

        def hides(folder: Path) -> bool:
            ours = all((folder / name / "__init__.py").is_file() for name in packages)
            named = (folder / f"{name}{end}" for name in packages for end in ("", ".py"))
            return not ours and any(path.exists() for path in named)

        whole = sys.path[:]
        sys.path[:] = [folder for folder in whole if not hides(Path(folder))]
        try:
            for name in packages:
                importlib.import_module(name)
            return str(importlib.import_module("islands.version").VERSION)
        except ModuleNotFoundError as error:
            if error.name != "islands":
                raise
            return "not installed"
        finally:
            sys.path[:] = whole

    class Actor:
        service: Any = None

        def build(self, version: str, payload: list[Any], role: int) -> tuple[str, bytes]:
            import socket

            node = socket.gethostname()
            try:
                found = import_own_packages()
                if found == version:
                    from islands.backends.base import describe, whereabouts
                    from islands.backends.quick_start import quick_start
            except Exception as error:
                return "ERROR", f"route-islands cannot be imported on {node}: {error}".encode()
            if found != version:
                return "ERROR", f"route-islands is {found} on {node}, and {version} here".encode()
            try:
                with quick_start():
                    from islands.backends.payload import Payload

                    self.service = Payload(*payload).serve(role)
            except ImportError as error:
                return "ERROR", f"an import failed on {node}: {error}".encode()
            except Exception as error:
                return "ERROR", describe(error)
            return "READY", whereabouts()

        def handle(self, *parts: bytes) -> tuple[str, bytes]:
            from islands.backends.base import describe

            try:
                return "ANSWER", self.service.handle(b"".join(parts))
            except Exception as error:
                return "ERROR", describe(error)

        def halt(self) -> None:
            if self.service is not None:
                self.service.halt()

        def ping(self) -> None: ...

    # A second thread answers `ping` and `halt` during an epoch. Restarts are the engine's own.
    # Task events are for the dashboard's timeline, and cost the driver time for every call.
    return ray.remote(max_concurrency=2, max_restarts=0, enable_task_events=False)(Actor)
