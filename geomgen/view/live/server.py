"""Serves one session to a browser on this machine, and nothing else to anyone."""

import json
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any
from urllib.parse import quote

from geomgen.errors import GeomgenError, SpecError
from geomgen.output.folder import file_stem
from geomgen.view.live.session import Session
from geomgen.view.pages import live_page

_LARGEST_BODY = 4096
_SECONDS_TO_WAIT = 20.0


class PreviewServer(ThreadingHTTPServer):
    def __init__(self, session: Session, port: int = 0) -> None:
        try:
            super().__init__(("127.0.0.1", port), _Handler)
        except OSError as error:
            raise SpecError(f"Cannot serve on port {port}: {error.strerror}.") from None
        self.session = session
        self.hosts = {f"{host}:{self.server_port}" for host in ("127.0.0.1", "localhost")}
        self.url = f"http://127.0.0.1:{self.server_port}/"


class _Handler(BaseHTTPRequestHandler):
    server: PreviewServer
    timeout = 60

    def do_GET(self) -> None:
        if not self._from_our_page():
            return
        session = self.server.session
        route, _, query = self.path.partition("?")
        if route == "/":
            self._send(live_page().encode(), "text/html; charset=utf-8")
        elif route == "/state":
            after = query.removeprefix("after=")[:9]
            self._send(
                session.state_after(
                    int(after) if after.isdecimal() else 0, _SECONDS_TO_WAIT
                ).encode()
            )
        elif route == "/model":
            self._send(session.model().encode())
        elif route in ("/spec.toml", "/model.step"):
            self._download(route.rpartition(".")[2])
        else:
            self.send_error(HTTPStatus.NOT_FOUND)

    def do_POST(self) -> None:
        if not self._from_our_page():
            return
        if self.path not in ("/set", "/reset"):
            self.send_error(HTTPStatus.NOT_FOUND)
            return
        try:
            body = self._json_body()
            if self.path == "/reset":
                self.server.session.reset()
            else:
                self.server.session.edit(str(body["key"]), str(body["value"]))
        except SpecError as error:
            self._send(json.dumps({"error": str(error)}).encode())
        except (ValueError, KeyError, TypeError, RecursionError):
            self.send_error(HTTPStatus.BAD_REQUEST)
        else:
            self._send(b"{}")

    def handle(self) -> None:
        with suppress(ConnectionError):
            super().handle()

    def log_message(self, format: str, *args: Any) -> None:
        """Requests are not news."""

    def _from_our_page(self) -> bool:
        """Another site can reach loopback through the browser, but not with our Host or Origin."""
        host, origin = self.headers["Host"], self.headers["Origin"]
        allowed = (
            host in self.server.hosts
            and (origin == f"http://{host}" or (origin is None and self.command == "GET"))
            and (
                self.path == "/" or self.headers["Sec-Fetch-Site"] in (None, "none", "same-origin")
            )
        )
        if not allowed:
            self.send_error(HTTPStatus.FORBIDDEN)
        return allowed

    def _json_body(self) -> Any:
        length = int(self.headers.get("Content-Length", ""))
        if (
            not 0 <= length <= _LARGEST_BODY
            or self.headers.get_content_type() != "application/json"
        ):
            raise ValueError("not a small JSON body")
        return json.loads(self.rfile.read(length))

    def _download(self, suffix: str) -> None:
        session = self.server.session
        try:
            name, content = session.spec_file() if suffix == "toml" else session.step_file()
        except GeomgenError as error:
            self.send_error(HTTPStatus.CONFLICT, explain=str(error))
        else:
            self._send(content, "application/octet-stream", f"{file_stem(name)}.{suffix}")

    def _send(self, content: bytes, kind: str = "application/json", save_as: str = "") -> None:
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(content)))
        self.send_header("Cache-Control", "no-store")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.send_header("X-Frame-Options", "DENY")
        if save_as:
            self.send_header(
                "Content-Disposition", f"attachment; filename*=UTF-8''{quote(save_as)}"
            )
        self.end_headers()
        self.wfile.write(content)
