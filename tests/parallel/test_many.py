import multiprocessing
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import talbp
from talbp.parallel import processes, spread
from talbp.solving.effort import usable_cores

LINES = [talbp.Line.from_arrays([3, 4, 5, k, 2], [(0, 1)], sides=2, stations=2) for k in (9, 1, 7)]


def one_by_one(**options):
    return [talbp.solve(line, threads=1, **options) for line in LINES]


def test_results_come_in_order_from_local_processes():
    assert talbp.solve_many(iter(LINES), iterations=5, seed=3) == one_by_one(iterations=5, seed=3)
    assert talbp.solve_many([]) == []


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_any_executor_serves_and_is_left_open(pool):
    with pool(2) as executor:
        assert talbp.solve_many(LINES, executor=executor, method="ig", iterations=2) == one_by_one(
            method="ig", iterations=2
        )
        assert executor.submit(abs, -1).result() == 1


@pytest.mark.parametrize(("threads", "expected"), [(None, (8, 1)), (3, (2, 3)), (8, (1, 8))])
def test_processes_times_threads_never_exceed_the_cores(monkeypatch, threads, expected):
    seen, real = [], spread.in_processes
    monkeypatch.setattr(spread, "usable_cores", lambda: 8)

    def watched(work, jobs, count):
        seen.append((count, work.args[0]["threads"]))
        return real(work, jobs, count)

    monkeypatch.setattr(spread, "in_processes", watched)
    talbp.solve_many([], threads=threads)
    assert seen == [expected]


def test_more_threads_than_cores_are_lowered_with_a_warning():
    with pytest.warns(talbp.InputWarning, match=f"lowered from {usable_cores() + 1} to {usable_cores()}"):
        assert talbp.solve_many(LINES[:1], threads=usable_cores() + 1, iterations=5)[0].cycle_time == 9


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        ([LINES[0], talbp.Line.from_arrays([1])], {"iterations": 1}, "line 2: the line gives neither"),
        (LINES[0], {}, "takes a list of lines"),
        (["cab.xlsx"], {}, "line 1 is a str"),
        (LINES, {"timelimit": 1}, "not 'timelimit'"),
        (LINES, {"cancel": threading.Event()}, "cannot reach another process"),
    ],
)
def test_bad_input_names_its_place(lines, options, message):
    with pytest.raises(talbp.InputError, match=message):
        talbp.solve_many(lines, **options)


def test_it_works_where_processes_are_spawned_and_importing_stays_light():
    script = (
        "import sys, talbp\n"
        "print([name for name in ('numpy', 'scipy', 'multiprocessing', 'talbp.study') if name in sys.modules])\n"
        "import multiprocessing; multiprocessing.set_start_method('spawn')\n"
        "print(talbp.solve_many([talbp.Line.from_arrays([2, 3], stations=1)])[0].cycle_time)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n5\n"


def test_more_workers_than_windows_can_wait_for_at_once(monkeypatch):
    wait = processes.wait

    def as_on_windows(pipes, seconds):
        assert len(pipes) <= 2
        return wait(pipes, seconds)

    assert processes.MOST_WATCHED <= 63
    monkeypatch.setattr(processes, "MOST_WATCHED", 2)
    monkeypatch.setattr(processes, "wait", as_on_windows)
    endings = processes.in_processes(abs, range(0, -7, -1), 5)
    assert sorted(filter(None, endings)) == [(number, number) for number in range(7)]


@pytest.mark.parametrize("method", sorted({"spawn", "forkserver"} & set(multiprocessing.get_all_start_methods())))
def test_an_unguarded_script_is_told_what_to_do(tmp_path, method):
    # From Python 3.14 on, the fork server is the default and dies of running the script, as of the preload here.
    (tmp_path / "fatal.py").write_text("raise RuntimeError")
    (tmp_path / "unguarded.py").write_text(
        "import multiprocessing, talbp\n"
        f"multiprocessing.set_start_method({method!r}, force=True)\n"
        "multiprocessing.set_forkserver_preload(['fatal'])\n"
        "talbp.solve_many([talbp.Line.from_arrays([2, 3], stations=1)])\n"
    )
    done = subprocess.run([sys.executable, "unguarded.py"], cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert "InputError: a worker process could not start" in done.stderr.splitlines()[-1]
