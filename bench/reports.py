"""The time and the size of every report of a large line.

python bench/reports.py [--tasks 10000] [--models 8]

Fails if one passes the limits below, which are meant for 10,000 tasks. Times are CPU times.
"""

import argparse
import random
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from talbp import Capacity, Line, Model, Task, check, report
from talbp.model.balance import Balance, Placement
from talbp.report.graph.precedence import MOST_TASKS, Precedence
from talbp.report.plan import Plan
from talbp.timing import with_times

TASKS_PER_STATION = 20
MOST_SECONDS = {".pdf": 60}
USUAL_SECONDS = 20
MOST_MEGABYTES = 30
FILES: list[tuple[report.View, str]] = [("report", suffix) for suffix in report.FORMATS if suffix != ".htm"]
FILES += [("yamazumi", ".svg"), ("yamazumi", ".pdf"), ("sheets", ".html"), ("sheets", ".pdf")]


def large_line(count: int, models: int) -> Line:
    draw = random.Random(1)
    tasks = [Task(str(task), draw.randint(5, 60), name=f"Fit part {task} of the frame") for task in range(count)]
    arcs = {(str(draw.randint(max(0, task - 60), task - 1)), str(task)) for task in list(range(1, count)) * 2}
    times = [{task.id: draw.randint(0, 60) for task in tasks[::3]} for _ in range(models)]
    return Line(
        tuple(tasks),
        tuple(sorted(arcs)),
        models=tuple(Model(f"Model {index + 1}", index + 1, each) for index, each in enumerate(times) if models > 1),
        restrictions=(Capacity("strain", 200, {task.id: draw.randint(1, 9) for task in tasks}),),
        unit="s",
    )


def plan_of(line: Line) -> Plan:
    rows = (Placement(t.id, row // (2 * TASKS_PER_STATION) + 1, "LR"[row % 2]) for row, t in enumerate(line.tasks))
    balance = with_times(line, Balance(tuple(rows), ordered=True))
    return Plan(line, balance, check(line, balance))


def measure(label: str, write: Callable[[Path], None], path: Path) -> bool:
    began = time.process_time()
    write(path)
    seconds = time.process_time() - began
    megabytes = path.stat().st_size / 1e6
    is_within = seconds <= MOST_SECONDS.get(path.suffix, USUAL_SECONDS) and megabytes <= MOST_MEGABYTES
    print(f"{label:10}{path.suffix:6}{seconds:7.1f} s{megabytes:7.1f} MB{'' if is_within else '  over the limit'}")
    return is_within


def write_afresh(plan: Plan, view: report.View, path: Path) -> None:
    """With nothing left over from the report before."""
    report.write(Plan(plan.line, plan.balance, plan.broken), path, view)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tasks", type=int, default=10_000)
    parser.add_argument("--models", type=int, default=1)
    given = parser.parse_args()
    plan = plan_of(large_line(given.tasks, given.models))
    graph = Precedence(large_line(min(given.tasks, MOST_TASKS), given.models))
    with tempfile.TemporaryDirectory() as folder:
        within = [measure(view, partial(write_afresh, plan, view), Path(folder, f"plan{end}")) for view, end in FILES]
        within.append(measure("graph", partial(report.write_graph, graph), Path(folder, "graph.html")))
    raise SystemExit(not all(within))


if __name__ == "__main__":
    main()
