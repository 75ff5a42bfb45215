"""A loopback server with the habits of GitHub's raw file host."""

import gzip
import hashlib
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Handler(BaseHTTPRequestHandler):
    """Sends an ETag but no Last-Modified, gzips CSV, and throttles with no Retry-After unless told to."""

    def do_GET(self):
        server = self.server
        fault = server.faults.pop(0) if server.faults else server.fault
        if fault == "hang":
            server.released.wait(30)
        if isinstance(fault, int):
            return self.answer(fault, server.fault_headers)
        if (content := server.files.get(self.path[1:].partition("?")[0])) is None:
            return self.answer(404, {})
        headers = {"ETag": f'W/"{hashlib.sha256(content).hexdigest()}"'}
        if self.headers["If-None-Match"] == headers["ETag"]:
            return self.answer(304, headers)
        if self.path.endswith(".csv"):
            content, headers["Content-Encoding"] = gzip.compress(content), "gzip"
        half = len(content) // 2
        self.answer(200, headers | {"Content-Length": len(content)})
        self.wfile.write(content[:half])
        if fault == "stall":
            server.released.wait(30)
        if fault != "cut":
            self.wfile.write(content[half:])
        return None

    def answer(self, status, headers):
        self.server.statuses.append(status)
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()

    def log_message(self, *arguments):
        """Stay quiet."""


class Server(ThreadingHTTPServer):
    """`fault` spoils every answer and `faults` the next few: an HTTP status, "hang", "stall" or "cut"."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files, self.statuses = {}, []
        self.fault, self.faults, self.fault_headers = None, [], {}
        self.released = threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def handle_error(self, request, address):
        """Clients hang up on purpose."""

    def stop(self):
        self.released.set()
        self.shutdown()
        self.server_close()


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
