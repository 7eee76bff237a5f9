"""A read-only HTTP server for the pages."""

import base64
import contextlib
import gzip
import hmac
import logging
import socket
import sys
import threading
from collections.abc import Callable, Sequence
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from ipaddress import ip_address
from socketserver import ThreadingTCPServer
from typing import Any
from urllib.parse import unquote, urlsplit

from dashboards.pages.render import message_page
from twin.errors import SpanwatchError

log = logging.getLogger(__name__)

# From the parts of a path to its page, or to None if there is no such page.
Pages = Callable[[Sequence[str]], str | None]

_HEADERS = {
    "Content-Type": "text/html; charset=utf-8",
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; "
    "script-src 'unsafe-inline'; frame-ancestors 'self'",  # each page narrows this to its script
}


class PageServer(ThreadingTCPServer):
    """Without a token it answers only to a loopback name, or to the host of `public_url`."""

    daemon_threads = allow_reuse_address = True
    request_queue_size = 64
    timeout = 0.2  # s between looks at whether to stop

    def __init__(
        self,
        host: str,
        port: int,
        pages: Pages,
        token: str | None,
        public_url: str | None = None,
        lapses: Callable[[], Sequence[str]] = lambda: ["Nothing watches monitoring here."],
    ) -> None:
        """`lapses` gives the ways in which monitoring is failing, for `/health/monitoring`."""
        self.pages, self.token, self.lapses = pages, token, lapses
        self.names = {"localhost", urlsplit(public_url or "").hostname or "localhost"}
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            super().__init__((host, port), _Handler)
        except OSError as error:
            raise SpanwatchError(
                f"the pages cannot be served on {host}, port {port}: {error.strerror}; "
                "change web.host or web.port"
            ) from None

    def serve_until(self, stop: threading.Event) -> None:
        while not stop.is_set():
            self.handle_request()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), OSError):  # as when a browser hangs up
            log.exception("a request for a page failed")


class _Handler(BaseHTTPRequestHandler):
    server: PageServer
    timeout = 30

    def version_string(self) -> str:
        return "Spanwatch"

    def log_message(self, format: str, *arguments: Any) -> None:
        """Requests are not logged."""

    def do_GET(self) -> None:
        path = self.path.partition("?")[0]
        if path == "/health":
            return self._send(HTTPStatus.OK, "ok\n")
        if path == "/health/monitoring":
            return self._send_liveness()
        if self.server.token and not self._has_token(self.server.token):
            why = "Give the site's token as the password. Any user name will do."
            challenge = {"WWW-Authenticate": 'Basic realm="Spanwatch", charset="UTF-8"'}
            return self._refuse(HTTPStatus.UNAUTHORIZED, why, challenge)
        if not self.server.token and not self._is_for_us():
            why = "To reach the pages by this name, set `web.public_url` or a token."
            return self._refuse(HTTPStatus.FORBIDDEN, why)
        try:
            page = self.server.pages([unquote(part) for part in path.split("/")[1:]])
        except SpanwatchError as error:
            return self._refuse(HTTPStatus.SERVICE_UNAVAILABLE, str(error))
        except Exception:
            log.exception("the page %r could not be drawn", path)
            why = "This page could not be drawn. `spanwatch status` gives the latest results."
            return self._refuse(HTTPStatus.INTERNAL_SERVER_ERROR, why)
        if page is None:
            return self._refuse(HTTPStatus.NOT_FOUND, "This site has no such page.")
        return self._send(HTTPStatus.OK, page)

    do_HEAD = do_GET

    def do_POST(self) -> None:
        why = "The pages are read-only."
        self._refuse(HTTPStatus.METHOD_NOT_ALLOWED, why, {"Allow": "GET, HEAD"})

    do_PUT = do_PATCH = do_DELETE = do_POST

    def _send_liveness(self) -> None:
        try:
            lapses = self.server.lapses()
        except Exception:
            log.exception("the state of monitoring could not be read")
            lapses = ["The state of monitoring cannot be read."]
        status = HTTPStatus.SERVICE_UNAVAILABLE if lapses else HTTPStatus.OK
        plain = {"Content-Type": "text/plain; charset=utf-8"}
        self._send(status, "\n".join(lapses or ["ok"]) + "\n", plain)

    def _has_token(self, token: str) -> bool:
        scheme, _, credentials = self.headers.get("Authorization", "").partition(" ")
        given = credentials.strip().encode("latin-1", "replace")
        if scheme.lower() == "basic":
            with contextlib.suppress(ValueError):
                return hmac.compare_digest(
                    base64.b64decode(given).partition(b":")[2], token.encode()
                )
        return scheme.lower() == "bearer" and hmac.compare_digest(given, token.encode())

    def _is_for_us(self) -> bool:
        """Another site's script can reach loopback by pointing its own name there."""
        try:
            name = urlsplit(f"//{self.headers.get('Host', 'localhost')}").hostname or ""
            return name in self.server.names or ip_address(name).is_loopback
        except ValueError:
            return False

    def _refuse(self, status: HTTPStatus, why: str, headers: dict[str, str] | None = None) -> None:
        self._send(status, message_page(status.phrase, why), headers)

    def _send(self, status: HTTPStatus, page: str, headers: dict[str, str] | None = None) -> None:
        body, headers = page.encode(errors="backslashreplace"), _HEADERS | (headers or {})
        if "gzip" in self.headers.get("Accept-Encoding", ""):
            body, headers["Content-Encoding"] = gzip.compress(body, 1), "gzip"
        self.send_response(status)
        for name, value in (headers | {"Content-Length": str(len(body))}).items():
            self.send_header(name, value)
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body)
