"""Who the server answers. The requests go to one that the tests start on this machine."""

import http.client
import socket
from urllib.parse import urlsplit

import pytest
from click.testing import CliRunner

from talbp.cli import main


def status(address, path, headers=None, body=None):
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=10)
    try:
        connection.request("GET" if body is None else "POST", path, body, headers or {})
        return connection.getresponse().status
    finally:
        connection.close()


def test_it_answers_only_its_own_page_at_its_secret_address(launch, door, tmp_path):
    door.save(tmp_path / "door.json")
    address = launch("door.json").address
    _, host, secret, *_ = urlsplit(address)
    assert host.startswith("127.0.0.1:")
    assert len(secret) > 30
    view = f"{secret}api/view"

    assert status(address, secret) == 200
    assert status(address, view, {"Origin": f"http://{host}"}, "{}") == 200
    assert status(address, "/") == 403
    assert status(address, "/guess/api/view", body="{}") == 403
    assert status(address, secret, {"Host": "example.org"}) == 403
    assert status(address, view, {"Origin": "http://example.org"}, "{}") == 403
    assert status(address, view, {"Origin": "null"}, "{}") == 403
    assert status(address, view, {"Content-Length": str(10**8)}, "") == 413
    assert status(address, view, body="{") == 400
    assert status(address, f"{secret}..%2Fserver.py") == 404


def test_a_port_that_is_taken_is_named(door, tmp_path):
    pytest.importorskip("talbp.board.server")
    door.save(tmp_path / "door.json")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        outcome = CliRunner().invoke(main, ["board", str(tmp_path / "door.json"), "--port", port, "--no-browser"])
    assert outcome.exit_code == 2
    assert f"cannot listen on port {port}" in outcome.stderr
