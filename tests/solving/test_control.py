"""A run inside someone else's program: callbacks, cancelling, Ctrl-C, threads, forks and repeats.

The line is too hard to prove, and no run here has a limit short enough to end it: only what is under test can.
"""

import itertools
import os
import signal
import subprocess
import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import talbp
from support.lines import hard_line
from support.methods import solve_by
from talbp.methods import cpsat

LINE = hard_line()
RESCUE_SECONDS = 60


@pytest.fixture(params=["auto", "beam", "ig", "cpsat", "plain"])
def solve(request):
    """`cpsat` reports from the core's start first, and `plain` from OR-Tools alone."""
    if request.param in ("cpsat", "plain"):
        pytest.importorskip("ortools")
    search = cpsat.plain if request.param == "plain" else None
    line = hard_line(40) if request.param in ("ig", "plain") else LINE
    return lambda **options: solve_by(
        search, request.param, line, **{"time_limit": RESCUE_SECONDS, "threads": 2} | options
    )


def was_stopped(result):
    return (
        result.status == "feasible" and result.seconds < 0.9 * RESCUE_SECONDS and not talbp.check(result.line, result)
    )


def once_running(action):
    """A callback, after whose first call another thread does this."""
    thread = threading.Thread(target=action)
    return lambda _: thread.start() if thread.ident is None else None


def test_a_callback_sees_each_new_best_on_the_calling_thread(solve):
    seen = []
    result = solve(iterations=20, threads=1, on_progress=lambda best: seen.append((best, threading.current_thread())))
    bests, threads = zip(*seen, strict=True)
    assert set(threads) == {threading.current_thread()}
    assert all(a.cycle_time > b.cycle_time for a, b in itertools.pairwise(bests))
    assert all(talbp.check(best.line, best) == [] and best.lower_bound <= result.lower_bound for best in bests)
    assert bests[-1].cycle_time == result.cycle_time
    assert result == solve(iterations=20, threads=1)


def test_a_callback_stops_the_search(solve):
    seen = []
    result = solve(on_progress=lambda best: seen.append(best) or True)
    assert was_stopped(result)
    assert len(seen) == 1
    assert result.cycle_time <= seen[0].cycle_time


def test_the_exception_of_a_callback_reaches_the_caller(solve):
    threads = threading.active_count()
    with pytest.raises(ZeroDivisionError):
        solve(on_progress=lambda _: 1 / 0)
    assert threading.active_count() <= threads


def test_another_thread_cancels(solve):
    cancel = threading.Event()
    assert was_stopped(solve(cancel=cancel, on_progress=once_running(cancel.set)))


@pytest.mark.parametrize("method", ["auto", "beam", "ig"])
def test_a_run_that_is_cancelled_beforehand_still_has_a_balance(method):
    cancel = threading.Event()
    cancel.set()
    assert was_stopped(talbp.solve(LINE, method=method, cancel=cancel, time_limit=RESCUE_SECONDS))


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_keeps_the_best_balance(solve):
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            solve(on_progress=once_running(lambda: os.kill(os.getpid(), signal.SIGINT)))
    finally:
        signal.signal(signal.SIGINT, usual)
    assert isinstance(caught.value, talbp.Interrupted)
    assert was_stopped(caught.value.result)


def test_a_time_limit_ends_the_search(solve):
    rescue = threading.Event()
    timer = threading.Timer(RESCUE_SECONDS, rescue.set)
    timer.start()
    result = solve(time_limit=0.05, iterations=2**63, cancel=rescue)
    timer.cancel()
    assert not rescue.is_set()
    assert result.status in ("feasible", "unknown")


def test_a_true_value_that_is_no_boolean_stops_the_search_with_a_warning():
    with pytest.warns(talbp.InputWarning, match="on_progress returned a list") as caught:
        result = talbp.solve(LINE, time_limit=RESCUE_SECONDS, on_progress=lambda best: [best])
    assert was_stopped(result)
    assert result.warnings == (str(caught[0].message),)
    assert caught[0].filename == __file__


def test_the_boolean_of_numpy_needs_no_warning():
    result = talbp.solve(LINE, time_limit=RESCUE_SECONDS, on_progress=lambda _: np.float64(1) > 0)
    assert was_stopped(result) and result.warnings == ()


def test_a_coroutine_is_refused():
    async def tell(best):
        pass

    for callback in (tell, lambda best: tell(best)):
        with pytest.raises(talbp.InputError, match="nothing would await"):
            talbp.solve(LINE, iterations=1, on_progress=callback)


def test_a_callback_may_solve_another_line():
    inner = []
    talbp.solve(LINE, on_progress=lambda _: inner.append(talbp.solve(hard_line(8), iterations=1)) or True)
    assert len(inner[0].assignments) == 8


@pytest.mark.parametrize("work", ["solve", "fitness"])
def test_native_work_frees_the_gil(work):
    # With no switching by the clock, this thread can only go on while the other one is in native code.
    decoder, orders, steps = talbp.Decoder(LINE), [list(range(120))] * 300, []
    call = {"solve": lambda: talbp.solve(LINE, iterations=5, threads=1), "fitness": lambda: decoder.fitness(orders, 1)}
    call[work]()
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        calls = (call[work]() for _ in range(2000) if not steps)
        thread = threading.Thread(target=lambda: steps.append(f"{len(list(calls))} calls"))
        thread.start()
        steps.append("this thread")
        thread.join()
    finally:
        sys.setswitchinterval(usual)
    assert steps[0] == "this thread"


@pytest.mark.parametrize("method", ["auto", "beam", "ig"])
@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("question", [{}, {"cycle_time": 23 * 10**6}], ids=["type II", "type I"])
def test_iterations_repeat_under_load(method, threads, question):
    line = hard_line(48).replace(restrictions=[talbp.Apart("1", "2"), talbp.SameStation("3", "4")])

    def run(_):
        return talbp.solve(line, method=method, iterations=8, seed=7, threads=threads, **question)

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(run, range(3))) == [run(0)] * 3


@pytest.mark.parametrize("method", ["auto", "beam", "ig"])
def test_the_seed_matters(method):
    runs = [talbp.solve(hard_line(48), method=method, iterations=20, seed=seed, threads=1) for seed in range(3)]
    assert len({result.assignments for result in runs}) > 1


def output_of(program):
    line = "line = talbp.Line.from_arrays([10**6 + k**3 % 9973 * 997 for k in range(40)], sides=2, stations=5)"
    command = [sys.executable, "-W", "ignore::DeprecationWarning", "-c", textwrap.dedent(program).replace("LINE", line)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=RESCUE_SECONDS, check=False)
    return done.returncode, done.stdout, done.stderr


@pytest.mark.skipif(not hasattr(os, "fork"), reason="forks")
def test_a_fork_after_a_solve_can_solve():
    program = """
        import os, signal, talbp
        LINE
        def work():
            talbp.Decoder(line).fitness([range(40)] * 500, 10**7, threads=2)
            return [talbp.solve(line, method=method, iterations=3, threads=2) for method in ("auto", "beam", "ig")]
        before = work()
        if not os.fork():
            signal.alarm(50)
            os._exit(7 if work() == before else 1)
        print(os.waitstatus_to_exitcode(os.wait()[1]))
    """
    assert output_of(program) == (0, "7\n", "")


@pytest.mark.skipif(sys.platform != "linux", reason="reads the signals that the process catches from /proc")
def test_the_library_prints_nothing_and_installs_no_signal_handler():
    pytest.importorskip("ortools")
    program = """
        import re, signal
        def handlers():
            # Signals from 32 up belong to the C library's threads.
            caught = int(re.search(r"SigCgt:\\s*(\\w+)", open("/proc/self/status").read())[1], 16) % 2**31
            return caught, signal.getsignal(signal.SIGINT)
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        seen = {handlers()}
        import talbp
        from talbp.methods.cpsat import plain
        LINE
        options = dict(iterations=20, threads=1, on_progress=lambda _: seen.add(handlers()))
        for method in ("auto", "beam", "ig", "cpsat"):
            talbp.solve(line, method=method, **options)
        assert talbp.solve(line, method=talbp.solving.solver.OwnMethod("plain", plain), **options).assignments
        assert seen == {handlers()}, seen
    """
    assert output_of(program) == (0, "", "")


def test_solving_imports_no_heavy_package():
    program = """
        import sys, talbp
        LINE
        talbp.solve(line, iterations=1)
        print({"numpy", "ortools", "click", "rich", "jinja2", "matplotlib"} & sys.modules.keys())
    """
    assert output_of(program) == (0, "set()\n", "")
