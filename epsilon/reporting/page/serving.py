"""A page in which every episode plays. A browser cannot read recordings, so this cuts each clip on demand."""

import contextlib
import secrets
import sys
import threading
import webbrowser
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from epsilon.core.errors import InputError
from epsilon.documents import suggest
from epsilon.reporting.page.contents import Contents
from epsilon.reporting.page.render import address, as_html
from epsilon.reporting.player.programme import whole_clip


class PageServer(ThreadingHTTPServer):
    """Only on this machine, and under a secret path, so that neither its other users nor web sites get in."""

    def __init__(self, contents: Contents, html: str) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self._root = f"/{secrets.token_urlsafe(16)}/"
        self._html, self._collection = html, contents.collection
        self._clips = {f"{self._root}{k}": entry.episode for k, entry in enumerate(contents.entries.values())}
        self._cutting = threading.Lock()
        self.url = f"http://127.0.0.1:{self.server_port}{self._root}"

    def answer(self, path: str) -> tuple[HTTPStatus, str, str]:
        """The status, the kind of text, and the text."""
        if path == self._root:
            return HTTPStatus.OK, "html", self._html
        if path not in self._clips:
            return HTTPStatus.NOT_FOUND, "plain", "Open the address that epsilon printed."
        try:
            with self._cutting:
                return HTTPStatus.OK, "plain", whole_clip(self._collection, self._clips[path])
        except InputError as error:
            return HTTPStatus.UNPROCESSABLE_ENTITY, "plain", str(error)


class _Handler(BaseHTTPRequestHandler):
    server: PageServer

    def do_GET(self) -> None:
        status, kind, text = self.server.answer(self.path)
        with contextlib.suppress(ConnectionError):  # the reader has left
            self.send_response(status)
            self.send_header("Content-Type", f"text/{kind}; charset=utf-8")
            self.send_header("X-Content-Type-Options", "nosniff")
            self.end_headers()
            self.wfile.write(text.encode("utf-8", "backslashreplace"))

    def log_message(self, *_: Any, **__: Any) -> None:
        pass


def serve(contents: Contents, command: str, episode: str) -> None:
    """Until Ctrl-C. The browser opens at `episode`, if that is not empty."""
    if episode and episode not in contents.entries:
        raise InputError(f"--play: there is no episode {episode!r}; {suggest(episode, contents.entries)}")
    html = as_html(contents, command, served=True)
    with PageServer(contents, html) as server, contextlib.suppress(KeyboardInterrupt):
        url = server.url + (address(episode) if episode else "")
        print(f"Every episode plays at {url}\nCtrl-C ends it.", flush=True)
        if sys.stdout.isatty():
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
        server.serve_forever()
