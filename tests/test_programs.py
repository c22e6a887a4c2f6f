"""talbp behind an HTTP service and through pipes, with the examples of docs/embedding.md and no temporary file."""

import http.client
import json
import os
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

import talbp
from support.lines import hard_line, line_of
from support.manual import blocks, run_examples

EASY = line_of("A3L B2R C2 D1", "AB", stations=1)
HARD = hard_line()
BAD = {"tasks": [{"id": "A", "time": -4}], "precedence": []}
TALBP = [sys.executable, "-m", "talbp"]
RESCUE_SECONDS = 60

posix = pytest.mark.skipif(os.name != "posix", reason="sends signals")
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and limits on resources")


@pytest.fixture(autouse=True)
def no_file_is_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setattr("tempfile.tempdir", None)
    yield
    assert list(tmp_path.iterdir()) == []


def assert_all_three(solved, refused, cancelled):
    assert talbp.Result.from_dict(EASY, solved).cycle_time == 5
    assert refused["error"]["faults"] == documented_faults()
    assert talbp.Result.from_dict(HARD, cancelled).status == "feasible"
    assert cancelled["seconds"] < 0.9 * RESCUE_SECONDS


def documented_faults():
    return json.loads(blocks("embedding.md", "json")[0][1])["error"]["faults"]


def test_an_http_service_on_loopback():
    answer = run_examples("embedding.md")["answer"]
    searching = threading.Event()

    class Cancel(threading.Event):
        def is_set(self):
            searching.set()
            return super().is_set()

    cancel = Cancel()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            self.reply(*answer(self.rfile.read(int(self.headers["Content-Length"])), cancel, RESCUE_SECONDS))

        def do_DELETE(self):
            cancel.set()
            self.reply(200, {})

        def reply(self, status, value):
            self.send_response(status)
            self.end_headers()
            self.wfile.write(json.dumps(value).encode())

    def request(method, value=None):
        connection = http.client.HTTPConnection(*server.server_address, timeout=2 * RESCUE_SECONDS)
        connection.request(method, "/", value and json.dumps(value))
        with connection.getresponse() as response:
            return response.status, json.load(response)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server, ThreadPoolExecutor(2) as pool:
        pool.submit(server.serve_forever, 0.01)
        try:
            solved, refused = request("POST", EASY.to_dict()), request("POST", BAD)
            searching.clear()
            running = pool.submit(request, "POST", HARD.to_dict())
            assert searching.wait(RESCUE_SECONDS)
            request("DELETE")
            statuses, values = zip(solved, refused, running.result(), strict=True)
        finally:
            server.shutdown()
    assert statuses == (200, 400, 200)
    assert_all_three(*values)


@linux
@pytest.mark.skipif(shutil.which("node") is None, reason="needs Node")
def test_a_node_client_through_sockets():
    # The process has a second thread once its search runs.
    program = f"""
        import {{ readdirSync }} from "node:fs";
        {blocks("embedding.md", "js")[0][1]}
        const answers = [await solve({json.dumps(EASY.to_dict())}).done, await solve({json.dumps(BAD)}).done];
        const long = solve({json.dumps(HARD.to_dict())}, ["--time-limit", "{RESCUE_SECONDS}"]);
        while (readdirSync(`/proc/${{long.child.pid}}/task`).length < 2) await new Promise((go) => setTimeout(go, 10));
        long.cancel();
        console.log(JSON.stringify([...answers, await long.done]));
    """
    done = subprocess.run(["node", "--input-type=module"], input=program, capture_output=True, text=True, check=True)
    answers = json.loads(done.stdout)
    assert [answer["status"] for answer in answers] == [0, 2, 143]
    assert_all_three(*(answer["value"] for answer in answers))


@posix
def test_the_shell_example():
    done = subprocess.run(["sh", "-c", blocks("embedding.md", "sh")[0][1]], capture_output=True, check=True)
    assert json.loads(done.stdout)["cycle_time"] == 4


def piped(line, *flags, command=TALBP, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    arguments = [*command, "solve", "-", "--json", *flags]
    return subprocess.run(arguments, input=json.dumps(line.to_dict()), text=True, check=False, **streams)


@linux
def test_a_full_stream_is_a_failure_of_the_machine():
    with Path("/dev/full").open("w") as full:
        mute, blind = piped(EASY, stderr=full), piped(EASY, stdout=full)
    assert (mute.returncode, json.loads(mute.stdout)["cycle_time"]) == (3, 5)
    assert blind.returncode == 3 and "cannot write to standard output: No space left" in blind.stderr


@linux
@pytest.mark.parametrize("threads", [1, 64])
def test_no_memory_for_the_search_or_its_threads_is_a_failure_of_the_machine(threads):
    program = """if True:
        import resource, talbp, talbp.cli
        def starved(*arguments, solve=talbp._native.solve, **keywords):
            pages = int(open("/proc/self/statm").read().split()[0])
            resource.setrlimit(resource.RLIMIT_AS, (pages * resource.getpagesize() + 3 * 2**20, -1))
            return solve(*arguments, **keywords)
        talbp._native.solve = starved
        talbp.cli.main()
    """
    flags = ["--threads", str(threads), "--time-limit", str(RESCUE_SECONDS)]
    done = piped(hard_line(2000), *flags, command=[sys.executable, "-c", program])
    assert done.returncode == 3 and "Traceback" not in done.stderr
    assert f"Error: {json.loads(done.stdout)['error']['message']}" in done.stderr
