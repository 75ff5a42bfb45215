"""A real SMTP server and a webhook, on loopback. Each keeps what it accepts, and can `refuse` or `hang`.

The mail server can also `stall` before it has the message, and the webhook keep it but answer `late`.
"""

import asyncio
import email
import email.policy
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.servers import free_port

SECRET = "s3cret-token"


class Mailbox:
    """It has no mailbox for the addresses in `unknown`, and takes only `password` from one who signs in."""

    def __init__(self):
        self.messages, self.fault = [], None
        self.recipients, self.unknown = [], set()
        self.password, self.sign_ins, self.refusal = SECRET, 0, None
        self.controller = Controller(
            self,
            hostname="127.0.0.1",
            port=free_port(),
            server_hostname="test",
            authenticator=self.sign_in,
            auth_require_tls=False,
            auth_exclude_mechanism=["LOGIN"],
        )
        self.controller.start()
        self.url = f"mailto://127.0.0.1:{self.controller.port}?from={SECRET}@example.org&to=epi@example.org"

    def sign_in(self, server, session, envelope, mechanism, given):
        self.sign_ins += 1
        return AuthResult(success=given.password.decode() == self.password, handled=False, message=self.refusal)

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.unknown:
            return f"550 Nobody here, {SECRET}"
        await asyncio.sleep(5 * (self.fault == "stall"))
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if self.fault in ("refuse", "hang"):
            await asyncio.sleep(5 * (self.fault == "hang"))
            return f"554 No thank you, {SECRET}"
        mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
        self.messages.append((mail["Subject"], mail.get_body().get_content()))
        self.recipients += envelope.rcpt_tos
        return "250 OK"

    def stop(self):
        self.controller.stop()


class Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        body, fault = json.loads(self.rfile.read(int(self.headers["Content-Length"]))), self.server.fault
        if fault in (None, "late"):
            self.server.messages.append((body.get("title"), body.get("message", body)))
        self.server.released.wait(5 * (fault in ("hang", "late")))
        self.send_response(200 if fault in (None, "late") else self.server.status)
        self.end_headers()

    def log_message(self, *arguments):
        """Stay quiet."""


class Webhook(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Hook)
        self.messages, self.fault, self.released = [], None, threading.Event()
        self.status = 500
        self.url = f"json://127.0.0.1:{self.server_port}/{SECRET}"
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def stop(self):
        self.released.set()
        self.shutdown()
        self.server_close()
