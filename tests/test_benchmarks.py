"""The two commands that give the README's table, on a small set of our own making."""

import functools
import http.server
import importlib
import threading
import zipfile
from pathlib import Path

import pytest

from support.lines import line_of

BENCH = Path(__file__).resolve().parents[1] / "bench"
BEST = {"equal": (5, 5), "loose": (9, 4)}


@pytest.fixture
def bench(monkeypatch):
    monkeypatch.syspath_prepend(BENCH)
    return importlib.import_module


@pytest.fixture
def source(bench, tmp_path, monkeypatch):
    """The set `tiny` is the only one, and this folder holds its lines under other names, with Windows line ends."""
    sets, folder = bench("sets"), tmp_path / "source"
    (folder / "deep").mkdir(parents=True)
    rows = ["line,checksum,best,lower_bound,origin,source"]
    for number, (name, (best, bound)) in enumerate(BEST.items()):
        file = folder / "deep" / f"{number}.txt"
        line_of(f"15 2{3 + number} 31", "23", stations=1).save(file)
        rows.append(f"{name},{sets.checksum(file.read_bytes())},{best},{bound},published,test")
        file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
    (tmp_path / "tiny.csv").write_text("\n".join(rows))
    monkeypatch.setattr(sets, "TABLES", tmp_path)
    for module in "fetch", "table":
        monkeypatch.setattr(bench(module), "SETS", {"tiny": sets.Set("tiny", "Tiny", sets.Repository("a/b", "c"))})
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return folder


@pytest.fixture
def archive(bench, source, monkeypatch):
    """The file that a server on loopback gives as the repository's archive."""
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=source)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}).start()
        monkeypatch.setattr(bench("sets").Repository, "archive", f"http://127.0.0.1:{server.server_port}/lines.zip")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        bench("fetch").downloaded.cache_clear()
        yield source / "lines.zip"
        server.shutdown()


def test_lines_are_fetched_once_and_only_into_the_cache(bench, source, archive, capsys):
    assert bench("fetch").main([]) == 1
    assert "cannot fetch" in capsys.readouterr().out
    with zipfile.ZipFile(archive, "w") as packed:
        for file in source.rglob("*.txt"):
            packed.writestr(f"../../{file.name}", file.read_bytes())
    assert bench("fetch").main([]) == 0
    assert sorted(file.name for file in (source.parent / "cache").rglob("*.txt")) == ["equal.txt", "loose.txt"]
    archive.unlink()
    bench("fetch").downloaded.cache_clear()
    assert bench("fetch").main([]) == 0


def test_a_changed_line_is_refused(bench, source, capsys):
    file = source / "deep" / "1.txt"
    file.write_bytes(file.read_bytes().replace(b"2 4", b"2 3"))
    assert bench("fetch").main(["--from", str(source)]) == 1
    assert capsys.readouterr().out == "tiny: no file has the checksum of loose\n"
    with pytest.raises(SystemExit, match="2"):
        bench("table").main(["--no-cpsat"])
    assert "run scripts/bench fetch" in capsys.readouterr().err


def test_the_table_counts_against_published_values_and_leaves_them(bench, source, capsys):
    pytest.importorskip("ortools")
    assert bench("fetch").main(["--from", str(source)]) == 0
    before = (source.parent / "tiny.csv").read_text()
    assert bench("table").main(["--seconds", "60", "--threads", "1", "--record"]) == 0
    assert "| Tiny | 2 | 1, 1, 0 | 2 | 0.00% | 2 | 0.00% |" in capsys.readouterr().out
    assert (source.parent / "tiny.csv").read_text().strip() == before


def test_a_balance_below_a_recorded_bound_is_a_fault(bench, source, capsys):
    table = source.parent / "tiny.csv"
    table.write_text(table.read_text().replace(",9,4,", ",9,8,"))
    bench("fetch").main(["--from", str(source)])
    assert bench("table").main(["--seconds", "60", "--no-cpsat"]) == 1
    assert "tiny, loose: a bound and a balance contradict" in capsys.readouterr().out


def test_generated_lines_still_have_their_checksums(bench, tmp_path):
    generated = [name for name, each in bench("sets").SETS.items() if each.repository is None]
    assert bench("fetch").main(["--cache", str(tmp_path), "--sets", *generated]) == 0


def test_the_public_lines_have_their_checksums(bench, shared, tmp_path):
    arguments = ["--from", str(shared / "data"), "--sets", "two-sided", "two-sided-type-1", "setups-cycle"]
    assert bench("fetch").main(["--cache", str(tmp_path), *arguments]) == 0


def test_a_line_with_workers_is_read_by_its_columns(bench, tmp_path):
    (file := tmp_path / "three.txt").write_text("3\n4 Inf\n2 5\nInf 1\n1 2\n2 3\n-1 -1\n")
    line = bench("sets").read_worker_line(file)
    assert (line.stations, line.precedence) == (2, (("1", "2"), ("2", "3")))
    assert [(dict(each.times), list(each.cannot)) for each in line.workers] == [
        ({"1": 4, "2": 2}, ["3"]),
        ({"2": 5, "3": 1}, ["1"]),
    ]


def test_every_value_has_an_origin_and_a_source_that_is_explained(bench):
    explained = (BENCH / "best" / "README.md").read_text("utf-8")
    for each in bench("sets").SETS.values():
        for row in each.rows():
            assert (row["origin"] == "ours") == (row["source"] == "talbp")
            assert f"| `{row['source']}` |" in explained
            assert float(row["lower_bound"] or 0) <= float(row["best"])
