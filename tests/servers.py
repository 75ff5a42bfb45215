"""The real `mast serve`, on a free loopback port."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import requests


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_until_up(url, process):
    for _ in range(600):
        assert process.poll() is None, "the server stopped"
        try:
            return requests.get(f"{url}/healthz", timeout=30).raise_for_status()
        except requests.ConnectionError:
            time.sleep(0.1)
    raise AssertionError("the server never answered")


@contextmanager
def running(*, command=None, host="127.0.0.1", port=None, workers=2, **environment):
    """Yields the server's address. `environment` must name its MAST_MIRROR and MAST_CACHE."""
    assert {"MAST_MIRROR", "MAST_CACHE"} <= environment.keys()
    environment.setdefault("MAST_DATA", Path(environment["MAST_CACHE"], "data"))
    port = port or free_port()
    command = command or [
        sys.executable,
        "-m",
        "mast_dashboard",
        "serve",
        "--host",
        host,
        "--port",
        port,
        "--workers",
        workers,
    ]
    process = subprocess.Popen(list(map(str, command)), env=os.environ | {k: str(v) for k, v in environment.items()})
    try:
        url = f"http://127.0.0.1:{port}"
        wait_until_up(url, process)
        yield url
    finally:
        process.terminate()
        process.wait(30)
