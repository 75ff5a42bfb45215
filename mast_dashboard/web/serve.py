"""Run the dashboard: under gunicorn, or under Waitress on Windows and macOS."""

import gc
import socket
import sys

from flask import Flask

from data_sources.files.limits import MAX_BYTES
from mast_dashboard.config import config
from mast_dashboard.errors import SettingError
from mast_dashboard.web import jobs

# Most only wait: for costly work, for a download or for an upload. Each kind has a bound, which leaves some free.
THREADS = 96
GUNICORN_OPTIONS = {
    # The default worker answers one request at a time, and is killed if that waits 30 s for a download.
    "worker_class": "gthread",
    "threads": THREADS,
    # At the default of two seconds, a client that reuses its connection often finds it just closed.
    "keepalive": 75,
    "timeout": 120,
    "graceful_timeout": 5,
    # A view that names many regions has a long address.
    "limit_request_line": 8190,
    # Two servers would share one control socket.
    "control_socket_disable": True,
    "post_worker_init": lambda _worker: jobs.start_jobs(),
}


def serve(server: Flask, host: str = "127.0.0.1", port: int = 8050, workers: int = 2) -> None:
    if not 1 <= port <= 65535 or workers < 1:
        raise SettingError(f"port should be from 1 to 65535 and workers at least 1, not {port} and {workers}.")
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        raise SettingError(f"Cannot listen on {address}: {error.strerror}. Try another --port or --host.") from None
    print(f"The dashboard is at http://{address}{config().prefix or '/'}", file=sys.stderr, flush=True)
    # Gunicorn does not run on Windows. On macOS, a forked worker can crash as requests looks for a proxy.
    if sys.platform in ("win32", "darwin"):
        with_waitress(server, address)
    else:
        _with_gunicorn(server, address, workers)


def with_waitress(server: Flask, address: str) -> None:
    import waitress

    jobs.start_jobs()
    # Waitress would spool a large request to disk, and an upload may be a list of patients.
    largest = 2 * MAX_BYTES
    limits = {"inbuf_overflow": largest, "max_request_body_size": largest, "connection_limit": 400}
    # Only by reading ahead does it notice that a client has stopped waiting.
    waitress.serve(server, listen=address, threads=THREADS, channel_request_lookahead=1, **limits)


def _with_gunicorn(server: Flask, address: str, workers: int) -> None:
    from gunicorn.app.base import BaseApplication

    class Application(BaseApplication):
        def load_config(self) -> None:
            for name, value in (GUNICORN_OPTIONS | {"bind": address, "workers": workers}).items():
                self.cfg.set(name, value)

        def load(self) -> Flask:
            return server

    # The workers' collections would otherwise walk every imported module, in the first requests above all.
    gc.freeze()
    Application().run()
