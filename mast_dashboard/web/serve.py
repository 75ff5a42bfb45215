"""Run the dashboard: under gunicorn, or under Waitress on Windows and macOS."""

import gc
import socket
import sys
from typing import Any

from flask import Flask

from data_sources.files.limits import MAX_BYTES
from mast_dashboard.config import DEFAULT_PORT, config
from mast_dashboard.errors import SettingError
from mast_dashboard.web import jobs
from mast_dashboard.web.sign_in import gate
from mast_dashboard.workspaces.accounts import credentials, users
from mast_dashboard.workspaces.database import StoreError

# Most only wait: for costly work, for a download or for an upload. Each kind has a bound, which leaves some free.
THREADS = 96
# A view can name 1,000 regions.
LONGEST_ADDRESS = 2**17
GUNICORN_OPTIONS = {
    # The default worker answers one request at a time, and is killed if that waits 30 s for a download.
    "worker_class": "gthread",
    "threads": THREADS,
    # At the default of two seconds, a client that reuses its connection often finds it just closed.
    "keepalive": 75,
    "timeout": 120,
    "graceful_timeout": 5,
    "limit_request_line": LONGEST_ADDRESS,
    # Two servers would share one control socket.
    "control_socket_disable": True,
    "on_starting": lambda arbiter: _prepare_gunicorn(arbiter.cfg.address),
    "post_worker_init": lambda _worker: jobs.start_worker(),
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
        _announce([(host, port)])
        with_waitress(server, address)
    else:
        _with_gunicorn(server, address, workers)


def with_waitress(server: Flask, address: str) -> None:
    import waitress
    from waitress.channel import HTTPChannel

    from mast_dashboard.web.waitress_limits import BoundedParser

    jobs.start_worker()
    HTTPChannel.parser_class = BoundedParser
    # Waitress would spool a large request to disk, and an upload may be a list of patients.
    largest = MAX_BYTES + 2**20
    limits = {"inbuf_overflow": largest, "max_request_body_size": largest, "connection_limit": 400}
    # Only by reading ahead does it notice that a client has stopped waiting. The gate judges a proxy's headers itself.
    habits = {"channel_request_lookahead": 1, "clear_untrusted_proxy_headers": False}
    waitress.serve(server, listen=address, threads=THREADS, **limits | habits)


def _prepare_gunicorn(addresses: list[Any]) -> None:
    from gunicorn.http import message

    # It has no setting between 8,190 bytes and no limit at all.
    message.MAX_REQUEST_LINE = LONGEST_ADDRESS
    # A Unix socket is there for a proxy.
    _announce([one if isinstance(one, tuple) else ("", DEFAULT_PORT) for one in addresses])


def _announce(addresses: list[tuple[str, int]]) -> None:
    """A shared site with no way to sign in yet prints a link that makes its first account."""
    gate.listen_on(host for host, _ in addresses)
    if not (gate.is_shared() and config().has_local_accounts):
        return
    host, port = addresses[0]
    host = "127.0.0.1" if host in ("", "0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    try:
        if any(one.has_password for one in users.accounts()):
            return
        link = f"{config().site(f'{host}:{port}')}invitation/{credentials.new_invitation(None)}"
        said = f"This site is shared, so storing and sending need a sign-in. Make the first account at:\n\n    {link}\n"
    except StoreError as error:
        said = f"Nobody can sign in. {error}"
    print(said, file=sys.stderr, flush=True)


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
