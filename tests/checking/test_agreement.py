"""The checker, the enumeration and the executable definition share no code, and must agree."""

import csv
import functools
import importlib.util
import random
import sys
from collections import Counter
from itertools import combinations, permutations, product

import pytest

import talbp
from support.enumeration import best
from support.knots import knotted_case, random_balance
from talbp.checking import examine, timetable
from talbp.model.balance import Balance, Placement
from talbp.timing import with_times

pytestmark = pytest.mark.filterwarnings("ignore::talbp.InputWarning")


def line_of_seed(seed, most_tasks):
    line = knotted_case(seed, most_tasks, features=5).line
    return line.replace(stations=line.stations or 3, today=None, locked=())


@pytest.fixture(scope="module")
def floor(shared):
    spec = importlib.util.spec_from_file_location("check_floor", shared / "tools" / "check_floor.py")
    module = sys.modules["check_floor"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def within_the_definition(line):
    """It knows neither take rates, nor tied workers, nor the closing of a whole station, nor a tool of no task."""
    rules = [rule for rule in line.restrictions if rule.tasks or getattr(rule, "side", "E") != "E"]
    workers = [talbp.Worker(each.name, each.time_factor, each.times, each.cannot) for each in line.workers]
    options = [talbp.Option(option.name, 1) for option in line.options]
    return line.replace(restrictions=rules, workers=workers, options=options)


def test_the_checker_agrees_with_the_definition(floor):
    verdicts = Counter()
    for seed in range(300):
        line, rng = within_the_definition(line_of_seed(seed, 7)), random.Random(seed)
        theirs = floor.Line(line.to_dict())
        for _ in range(12):
            balance = with_times(line, random_balance(rng, line))
            rows = [floor.Row(row.task, row[1:3], row.helper, row.worker) for row in balance.assignments]
            broken, cycle_time = examine(line, balance)
            assert bool(broken) == bool(floor.broken_rules(theirs, rows)), (seed, broken)
            assert broken or cycle_time == pytest.approx(floor.cycle_time(theirs, rows), abs=1e-6)
            verdicts[bool(broken)] += 1
    assert min(verdicts.values()) > 500


def test_the_enumeration_finds_the_proven_optima(shared):
    with (shared / "data" / "knots" / "best.csv").open() as table:
        known = {row["file"]: row["cycle_time"] for row in csv.DictReader(table)}
    lines = {name: talbp.read(shared / "data" / "knots" / name) for name in known}
    small = [
        name for name, line in lines.items() if len(line.tasks) == 6 and len(line.positions) + len(line.workers) <= 3
    ]
    assert len(small) >= 5
    for name in small:
        optimum = () if known[name] == "infeasible" else (pytest.approx(float(known[name]), abs=1e-5),)
        assert best(lines[name])[:1] == optimum


def every_balance(line):
    def crews(task):
        for station in range(1, line.stations + 1):
            positions = line.positions_at(station)
            for lead in positions:
                for helpers in combinations([side for side in positions if side != lead], task.crew - 1):
                    yield [Placement(task.id, station, side, helper=side != lead) for side in (lead, *helpers)]

    for chosen in product(*map(crews, line.tasks)):
        queues = {}
        for row in (row for rows in chosen for row in rows):
            queues.setdefault(row[1:3], []).append(row)
        staffings = list(permutations([w.name for w in line.workers], len(queues))) if line.workers else [[None] * 9]
        for orders, names in product(product(*map(permutations, queues.values())), staffings):
            rows = (row._replace(worker=name) for order, name in zip(orders, names, strict=False) for row in order)
            yield with_times(line, Balance(tuple(rows), line.stations, ordered=True))


def test_the_enumeration_finds_the_best_balance_that_the_checker_passes():
    solved = 0
    for seed in range(60):
        line = line_of_seed(seed, 3)
        line = line.replace(stations=min(line.stations, 2))
        verdicts = map(functools.partial(examine, line), every_balance(line))
        shortest = min(((cycle_time,) for broken, cycle_time in verdicts if not broken), default=())
        assert best(line)[:1] == shortest, seed
        solved += bool(shortest)
    assert solved > 25


def test_the_blocks_of_a_timetable_fill_each_cycle():
    for seed in range(200):
        line = line_of_seed(seed, 7)
        table = timetable(line, random_balance(random.Random(seed), line))
        for operator in () if table.deadlocks else table.operators.values():
            for timing, finish in enumerate(operator.finishes):
                assert sum(block.end - block.start for block in operator.blocks(timing)) == finish
