"""Python imports this into every process that has this folder on PYTHONPATH."""

import os
import sys
from importlib.machinery import PathFinder
from pathlib import Path


def watch(event, arguments):
    """Logs each host that the process names, and refuses any but loopback."""
    if event in ("socket.connect", "socket.bind", "socket.sendto"):
        host = arguments[1][0] if isinstance(arguments[1], tuple) else None
    elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    else:
        return
    if host is not None:
        host = host.decode() if isinstance(host, bytes) else host
        with Path(os.environ["SOCKET_LOG"]).open("a") as log:
            log.write(f"{os.getpid()} {event} {host or '0.0.0.0'}\n")
        if host not in ("127.0.0.1", "::1", "localhost"):
            raise OSError(f"{host} is not loopback")


class Skipping:
    """Leaves out the SKIPPED_STAGES, in a process that comes to import the pipeline."""

    def find_spec(self, name, path, target=None):
        if name != "plantrisk.pipeline":
            return None
        spec, skipped = PathFinder.find_spec(name, path), os.environ["SKIPPED_STAGES"].split()
        load = spec.loader.exec_module

        def load_and_patch(module):
            load(module)
            run = module.Stage.run
            module.Stage.run = lambda stage, store: stage.name in skipped or run(stage, store)

        spec.loader.exec_module = load_and_patch
        return spec


if os.environ.get("SOCKET_LOG"):
    sys.addaudithook(watch)
if os.environ.get("SKIPPED_STAGES"):
    sys.meta_path.insert(0, Skipping())
