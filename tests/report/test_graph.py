import json
import random
from itertools import combinations

import pytest
from click.testing import CliRunner

from talbp import InputError, Line
from talbp.cli import main
from talbp.report.graph import layout
from talbp.report.graph.precedence import Precedence

WIDTH, HEIGHT = 80, 40


def random_line(seed, tasks=25):
    draw = random.Random(seed)
    order = draw.sample(range(tasks), tasks)
    arcs = [pair for pair in combinations(order, 2) if draw.random() < 0.03 * (1 + seed % 5)]
    return Line.from_arrays([1] * tasks, arcs, sides=2), arcs


def leads_to(arcs, start, goal):
    reached = [start]
    for task in reached:
        reached += [after for before, after in arcs if before == task and after not in reached]
    return goal in reached


@pytest.mark.parametrize("seed", range(10))
def test_an_arc_is_redundant_if_the_others_imply_it(seed):
    line, arcs = random_line(seed)
    graph = Precedence(line)
    assert set(graph.redundant) == {arc for arc in arcs if leads_to(set(arcs) - {arc}, *arc)}
    assert sorted([*graph.essential, *graph.redundant]) == sorted(arcs)
    assert all((before, way) in arcs and leads_to(arcs, way, after) for (before, after), way in graph.redundant.items())
    assert set(graph.loose) == set(range(25)) - {task for arc in arcs for task in arc}


@pytest.mark.parametrize("most_spans", [0, 10, layout.MOST_SPANS])
@pytest.mark.parametrize("seed", range(3))
def test_arcs_run_to_the_right_and_no_boxes_overlap(seed, most_spans, monkeypatch):
    monkeypatch.setattr(layout, "MOST_SPANS", most_spans)
    line, arcs = random_line(seed)
    laid = layout.lay_out(Precedence(line), WIDTH, HEIGHT)
    at = laid.centres
    assert all(at[before][0] + WIDTH < at[after][0] for before, after in arcs)
    assert all(abs(a[0] - b[0]) >= WIDTH or abs(a[1] - b[1]) >= HEIGHT for a, b in combinations(at.values(), 2))
    assert len(at) == 25 and all(0 < x < laid.width and 0 < y < laid.height for x, y in at.values())
    assert all(
        route[0] == pytest.approx((at[a][0] + WIDTH / 2, at[a][1]), abs=2) for (a, _), route in laid.routes.items()
    )


def test_chains_that_are_listed_crosswise_do_not_cross():
    laid = layout.lay_out(Precedence(Line.from_arrays([1] * 6, [(0, 5), (1, 4), (2, 3)])), WIDTH, HEIGHT)
    top_down = sorted(laid.centres, key=lambda task: laid.centres[task][1])
    assert [5 - task for task in top_down if task < 3] == [task for task in top_down if task >= 3]


@pytest.mark.parametrize("seed", range(3))
def test_each_task_stands_in_the_band_of_its_station_whatever_the_balance_breaks(seed, checked):
    line, arcs = random_line(seed)
    draw = random.Random(seed)
    stations = {task: draw.randint(1, 4) for task in range(1, 25)}
    graph = Precedence(line, checked(line, {str(task): f"{station}L" for task, station in stations.items()}))
    laid = layout.lay_out(graph, WIDTH, HEIGHT)
    assert list(laid.bands) == [1, 2, 3, 4, None]
    for task, (x, _) in laid.centres.items():
        left, right = laid.bands[stations.get(task)]
        assert left < x < right
    upstream = [(a, b) for a, b in arcs if a and b and stations[a] > stations[b]]
    assert upstream and [arc for arc in arcs if graph.runs_upstream(arc)] == upstream


def test_the_limit_is_named():
    with pytest.raises(InputError, match="at most 2,000 tasks, and this line has 2,001"):
        Precedence(Line.from_arrays([1] * 2001))


def test_the_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = ["Task,Name,Time,Predecessors,Station", "A,Hinge,1,,1", "B,Door,2,A,1", "C,Latch,3,A B,2", "D,Badge,1,,2"]
    (tmp_path / "door.csv").write_text("\n".join(rows))
    done = CliRunner().invoke(main, "graph door.csv --by-station --out g.svg --out g.pdf --out g.png")
    assert done.exit_code == 0
    assert "- D (Badge)\n" in done.stdout and "- A (Hinge) → C (Latch): implied through B (Door)" in done.stdout
    assert ">Station 2</text>" in (tmp_path / "g.svg").read_text("utf-8")
    found = json.loads(CliRunner().invoke(main, "graph door.csv --json").stdout)
    assert (found["tasks_with_no_arc"], found["redundant_arcs"]) == (["D"], [["A", "C"]])
    assert CliRunner().invoke(main, "graph door.csv --out g.xlsx").exit_code == 2
