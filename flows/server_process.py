"""Prefect's server on loopback, as a child that cannot outlive its parent.

Run as a script with a port and `temporary` or `lasting`. It stops when its standard input
closes, which the system sees to however the parent ends.
"""

import os
import shutil
import sys
import threading
import time

import uvicorn

from plantrisk.runner.children import take_parents_pipe
from plantrisk.runner.tuning import tune_process

STOP_WAIT_S = 20


def main(port: int, temporary: bool) -> None:
    tune_process()
    servers: list[uvicorn.Server] = []
    pipe = take_parents_pipe()

    def stop_with_parent() -> None:
        while os.read(pipe.fileno(), 1):
            pass
        if temporary:
            shutil.rmtree(os.environ["PREFECT_HOME"], ignore_errors=True)
        elif servers:
            servers[0].should_exit = True
            time.sleep(STOP_WAIT_S)
        os._exit(0)

    threading.Thread(target=stop_with_parent, daemon=True).start()
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=temporary, final=True)
    config = uvicorn.Config(
        app, host="127.0.0.1", port=port, log_level="warning", timeout_graceful_shutdown=3
    )
    servers.append(uvicorn.Server(config))
    servers[0].run()


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2] == "temporary")
