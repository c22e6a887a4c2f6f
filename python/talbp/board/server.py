"""The board's web server. It answers only on this machine, to its own page, and at a secret address."""

import logging
import secrets
import socket
import threading
from pathlib import Path

import flask
import msgspec
from flask.typing import ResponseReturnValue
from waitress.server import create_server
from werkzeug.exceptions import BadRequest, Conflict, Forbidden, HTTPException, NotFound

from talbp.board.files import Occupied
from talbp.board.session import Request, Session, Stale
from talbp.errors import InputError, SolverError

HOST = "127.0.0.1"
MAX_REQUEST_BYTES = 2_000_000
SECRET_BYTES = 24

_PAGE = Path(__file__).with_name("page")
# Stated here, since Windows takes them from a registry in which JavaScript is often plain text.
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Server:
    """Listens from the moment it is made. `run` answers until it is interrupted."""

    def __init__(self, session: Session, port: int) -> None:
        try:
            listener = socket.create_server((HOST, port))
        except OSError as error:
            raise InputError(
                f"cannot listen on port {port}: {error.strerror}; --port 0 takes any", place="--port"
            ) from None
        host, secret = f"{HOST}:{listener.getsockname()[1]}", secrets.token_urlsafe(SECRET_BYTES)
        self.address = f"http://{host}/{secret}/"
        # A page asks for all its modules at once, and each that has to wait for a thread would be reported.
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        self._server = create_server(
            application(session, host, secret), sockets=[listener], max_request_body_size=MAX_REQUEST_BYTES
        )

    def run(self) -> None:
        self._server.run()


def application(session: Session, host: str, secret: str) -> flask.Flask:
    app = flask.Flask(__name__, static_folder=None)
    one_at_a_time = threading.Lock()

    @app.before_request
    def refuse_strangers() -> None:
        headers = flask.request.headers
        if headers.get("Host") != host or headers.get("Origin") not in (None, f"http://{host}"):
            raise Forbidden("the board answers only its own page")
        given = flask.request.path.split("/")[1]
        if not secrets.compare_digest(given.encode(errors="replace"), secret.encode()):
            raise Forbidden("this is not the board's address; use the one that talbp board printed last")

    @app.after_request
    def add_headers(response: flask.Response) -> flask.Response:
        response.headers.update(_HEADERS)
        return response

    @app.get(f"/{secret}/")
    @app.get(f"/{secret}/<name>")
    def page(name: str = "index.html") -> ResponseReturnValue:
        media_type = _MEDIA_TYPES.get(Path(name).suffix)
        if media_type is None:
            raise NotFound
        return flask.send_from_directory(_PAGE, name, mimetype=media_type)

    @app.post(f"/{secret}/api/<path:name>")
    def api(name: str) -> ResponseReturnValue:
        request = msgspec.json.decode(flask.request.get_data(), type=Request)
        with one_at_a_time:
            answer = session.answer(name, request)
        return flask.Response(msgspec.json.encode(answer), mimetype="application/json")

    @app.errorhandler(HTTPException)
    def refused(error: HTTPException) -> ResponseReturnValue:
        return {"error": error.description}, error.code or BadRequest.code

    @app.errorhandler(msgspec.DecodeError)
    @app.errorhandler(InputError)
    @app.errorhandler(SolverError)
    def failed(error: Exception) -> ResponseReturnValue:
        status = Conflict.code if isinstance(error, Stale) else BadRequest.code
        return {"error": str(error), "replaceable": isinstance(error, Occupied)}, status

    return app
