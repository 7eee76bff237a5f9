"""Loopback receivers of mail, webhooks and MQTT messages."""

import json
import threading
from contextlib import contextmanager
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl

from aiosmtpd.controller import Controller
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from tests.servers import free_port


class Webhook:
    """Answers with `status`, and keeps what it accepts. It `refuses` some with `refusal`."""

    def __init__(self):
        self.status, self.received, self.pings = 200, [], 0
        self.refuses, self.refusal, self.tries = lambda document: False, 400, 0
        hook = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                sent = self.rfile.read(int(self.headers["Content-Length"])).decode()
                is_form = "urlencoded" in self.headers["Content-Type"]
                document = dict(parse_qsl(sent)) if is_form else json.loads(sent)
                hook.tries += 1
                status = hook.refusal if hook.refuses(document) else hook.status
                if status == 200:
                    hook.received.append(document)
                self.answer(status)

            def do_GET(self):
                hook.pings += 1
                self.answer(hook.status)

            def answer(self, status):
                self.send_response(status)
                self.send_header("Content-Length", "0")
                self.end_headers()

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.address = f"127.0.0.1:{self._server.server_port}"
        self.url = f"json://{self.address}/hooks/s3cret-t0ken"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()


class Mailbox:
    def __init__(self):
        self.port, self.received = free_port(), []
        self.url = f"mailto://127.0.0.1:{self.port}?from=twin@example.org&to=duty@example.org"

    async def handle_DATA(self, server, session, envelope):
        self.received.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"

    def __enter__(self):
        self._controller = Controller(self, "127.0.0.1", self.port, ready_timeout=60)
        self._controller.start()
        return self

    def __exit__(self, *_):
        self._controller.stop()


@contextmanager
def subscribed(port, topic):
    """A list that fills with (topic, document)."""
    received, ready = [], threading.Event()
    client = Client(CallbackAPIVersion.VERSION2)
    client.on_connect = lambda *_: client.subscribe(topic, qos=1)
    client.on_subscribe = lambda *_: ready.set()
    client.on_message = lambda *args: received.append((args[2].topic, json.loads(args[2].payload)))
    client.connect("127.0.0.1", port)
    client.loop_start()
    try:
        assert ready.wait(60)
        yield received
    finally:
        client.disconnect()
        client.loop_stop()
