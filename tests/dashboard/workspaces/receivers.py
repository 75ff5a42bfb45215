"""A real SMTP server and a webhook, on loopback. Each keeps what it accepts, and can `refuse` or `hang`."""

import asyncio
import email
import email.policy
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller

from tests.servers import free_port

SECRET = "s3cret-token"


class Mailbox:
    def __init__(self):
        self.messages, self.fault = [], None
        self.controller = Controller(self, hostname="127.0.0.1", port=free_port(), server_hostname="test")
        self.controller.start()
        self.url = f"mailto://127.0.0.1:{self.controller.port}?from={SECRET}@example.org&to=epi@example.org"

    async def handle_DATA(self, server, session, envelope):
        if self.fault:
            await asyncio.sleep(5 * (self.fault == "hang"))
            return f"554 No thank you, {SECRET}"
        mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
        self.messages.append((mail["Subject"], mail.get_body().get_content()))
        return "250 OK"

    def stop(self):
        self.controller.stop()


class Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        body, fault = json.loads(self.rfile.read(int(self.headers["Content-Length"]))), self.server.fault
        if not fault:
            self.server.messages.append((body["title"], body["message"]))
        self.server.released.wait(5 * (fault == "hang"))
        self.send_response(500 if fault else 200)
        self.end_headers()

    def log_message(self, *arguments):
        """Stay quiet."""


class Webhook(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Hook)
        self.messages, self.fault, self.released = [], None, threading.Event()
        self.url = f"json://127.0.0.1:{self.server_port}/{SECRET}"
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def stop(self):
        self.released.set()
        self.shutdown()
        self.server_close()
