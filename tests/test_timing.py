import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from support.knots import knotted_case, random_balance
from talbp import Line, Model, Setups, Synchronous, Task, check
from talbp.checking import Timetable, examine
from talbp.model.balance import Balance, Placement
from talbp.timing import retimed, with_times


def line_of(times, arcs="", together=""):
    pairs = [Synchronous(*pair) for pair in together.split()]
    return Line(tuple(Task(*item) for item in times.items()), tuple(map(tuple, arcs.split())), restrictions=pairs)


def rows(text, **starts):
    """`A1L` is task A in station 1L."""
    return Balance(tuple(Placement(w[0], int(w[1:-1]), w[-1], starts.get(w[0])) for w in text.split()))


def starts(balance):
    return {row.task: row.start for row in balance.assignments}


def finish(balance):
    return max(row.end for row in balance.assignments)


def test_a_task_waits_for_its_predecessor_opposite_but_not_for_one_upstream():
    line = line_of({"A": 3, "B": 2, "C": 1, "D": 4}, "AB BD")
    assert starts(with_times(line, rows("A1L B1R C2L D2L"))) == {"A": 0, "B": 3, "C": 0, "D": 1}


def test_decimal_times_stay_exact():
    timed = with_times(line_of({"A": 0.1, "B": 0.2, "C": 0.3}), rows("A1L B1L C1L"))
    assert [(row.start, row.end) for row in timed.assignments] == [(0, 0.1), (0.1, 0.3), (0.3, 0.6)]


def test_precedence_wins_over_row_order():
    assert starts(with_times(line_of({"A": 3, "B": 2}, "AB"), rows("B1L A1L"))) == {"B": 3, "A": 0}


def test_row_order_is_kept_unless_it_lengthens_the_cycle():
    times, placed = {"A": 4, "B": 1, "C": 4}, "A1L B1L C1R"
    assert starts(with_times(line_of(times, "BC"), rows(placed))) == {"A": 1, "B": 0, "C": 1}
    relaxed = with_times(line_of(times | {"D": 9}, "BC"), rows(placed + " D2L"))
    assert starts(relaxed) == {"A": 0, "B": 4, "C": 5, "D": 0}


def test_synchronous_pairs_hold_when_the_rows_cross():
    line = line_of({"A": 2, "B": 3, "C": 1, "D": 2}, together="AD BC")
    timed = with_times(line, rows("A1L B1L C1R D1R"))
    assert check(line, timed) == []
    assert finish(timed) == 5


def test_only_the_impossible_pair_is_broken():
    line = line_of(dict.fromkeys("ABCD", 1), "AB BC", together="CD AB")
    assert check(line, rows("D1R C1L A1L B1R")) == [
        "A and B must start together on opposite sides, but they start at 0 and 1"
    ]


def test_a_pair_holds_across_tasks_of_no_time():
    line = line_of({"A": 0, "X": 0, "B": 2, "C": 3}, "AX XB CB", together="AB")
    assert starts(with_times(line, rows("A1L X1L C1R B1R"))) == {"A": 3, "X": 3, "C": 0, "B": 3}


def test_given_starts_are_kept_and_the_rest_fits_around_them():
    line = line_of({"A": 2, "B": 2, "C": 3, "D": 2, "E": 1}, "DB", together="BE")
    timed = with_times(line, rows("A1L B1L C1L D1L E1R", A=0, B=5))
    assert starts(timed) == {"A": 0, "B": 5, "C": 7, "D": 2, "E": 5}
    assert check(line, timed) == []


def test_every_row_gets_a_start_whatever_is_broken():
    line = line_of({"A": 2, "B": 1, "C": 1}, "AB")
    timed = with_times(line, rows("B1L A2L A1R Z1L"))
    assert [row.start for row in timed.assignments] == [0, 0, 0, 0]
    assert check(line, timed) == [
        "task A is assigned twice",
        "task Z is not in the line",
        "task C has no station",
        "task B is in station 1, before its predecessor A in station 2",
    ]


def test_retiming_takes_only_the_order_from_the_old_starts():
    line = line_of({"A": 2, "B": 3, "C": 1})
    assert starts(retimed(line, rows("A1L B1L C1L", A=7, B=1, C=2))) == {"B": 0, "C": 3, "A": 4}


def test_a_long_chain_in_one_station_overflows_no_stack():
    count = 5000
    line = Line.from_arrays([1] * count, list(itertools.pairwise(range(count))), sides=2)
    backwards = tuple(Placement(str(task), 1, "LR"[task % 2]) for task in reversed(range(count)))
    assert finish(with_times(line, Balance(backwards))) == count


def random_case(seed, least_time):
    rng = random.Random(seed)
    names = "ABCDE"
    times = {name: rng.randint(least_time, 3) for name in names}
    arcs = [a + b for a, b in itertools.combinations(names, 2) if rng.random() < 0.3]
    sides = {name: rng.choice("LR") for name in names}
    pairs = [a + b for a, b in itertools.combinations(names, 2) if sides[a] != sides[b] and rng.random() < 0.2]
    placed = " ".join(f"{name}1{sides[name]}" for name in rng.sample(names, len(names)))
    return times, arcs, sides, pairs, placed


def shortest_by_enumeration(times, arcs, sides, pairs):
    """The earliest finish over all sequences of both operators, or None if none is valid."""
    best = None
    for left, right in itertools.product(*(itertools.permutations(t for t in times if sides[t] == s) for s in "LR")):
        lags = [(a, b, times[a]) for a, b in [*arcs, *itertools.pairwise(left), *itertools.pairwise(right)]]
        lags += [(a, b, 0) for pair in pairs for a, b in (pair, pair[::-1])]
        start = dict.fromkeys(times, 0)
        for _ in times:
            for a, b, lag in lags:
                start[b] = max(start[b], start[a] + lag)
        if all(start[b] >= start[a] + lag for a, b, lag in lags):
            end = max(start[task] + times[task] for task in times)
            best = end if best is None else min(best, end)
    return best


@pytest.mark.parametrize("least_time", [0, 1])
def test_small_stations_get_the_shortest_cycle_and_no_needless_breach(least_time):
    for seed in range(150):
        times, arcs, sides, pairs, placed = random_case(seed, least_time)
        line = line_of(times, " ".join(arcs), " ".join(pairs))
        timed = with_times(line, rows(placed))
        broken, best = check(line, timed), shortest_by_enumeration(times, arcs, sides, pairs)
        if best is None:
            assert broken and all("must start together" in sentence for sentence in broken), seed
        else:
            # Tasks of no time can share a start in ways that no order of steps expresses.
            assert broken == [] and (finish(timed) == best or 0 in times.values()), seed


def test_a_listed_order_is_kept_though_another_is_shorter():
    line, balance = line_of({"A": 4, "B": 1, "C": 4}, "BC"), rows("A1L B1L C1R")
    assert starts(with_times(line, balance, as_listed=True)) == {"A": 0, "B": 4, "C": 5}
    assert starts(with_times(line, replace(balance, ordered=True))) == {"A": 0, "B": 4, "C": 5}


def test_a_listed_order_that_cannot_be_worked_breaks_one_rule():
    line = line_of(dict.fromkeys("ABCD", 2), "BA AC")
    timed = with_times(line, rows("C1R D1R A1L B1L"), as_listed=True)
    assert starts(timed) == {"A": 0, "B": 2, "C": 2, "D": 4}
    assert check(line, timed) == ["task A starts at 0, before its predecessor B ends at 4"]


def with_models(line, overload=0, **models):
    """Each model is given as its share and its times, in the order of the tasks."""
    ids = [task.id for task in line.tasks]
    listed = [Model(name, share, dict(zip(ids, times, strict=True))) for name, (share, times) in models.items()]
    return line.replace(models=listed, overload=overload)


def test_each_model_has_its_own_waits_and_a_skipped_task_keeps_its_place():
    line = with_models(line_of(dict.fromkeys("ABC", 1), "AB"), base=(3, [2, 0, 1]), crew=(1, [6, 4, 1]))
    balance = rows("A1L B1R C1R")
    assert [tuple(row) for row in with_times(line, balance).assignments] == [
        ("A", 1, "L", 0, 3),
        ("C", 1, "R", 0, 1),
        ("B", 1, "R", 3, 4),
    ]


def starts_as_listed(order, times, arcs, sides, pairs):
    """By relaxing every lag until none moves; None if the order cannot be worked."""
    queues = [[task for task in order if sides[task] == side] for side in "LR"]
    lags = [(a, b, times[a]) for a, b in [*arcs, *itertools.pairwise(queues[0]), *itertools.pairwise(queues[1])]]
    lags += [(a, b, 0) for pair in pairs for a, b in (pair, pair[::-1])]
    start = dict.fromkeys(times, 0)
    for _ in times:
        for a, b, lag in lags:
            start[b] = max(start[b], start[a] + lag)
    return start if all(start[b] >= start[a] + lag for a, b, lag in lags) else None


def test_a_listed_order_gets_its_earliest_starts_or_a_breach():
    for seed in range(400):
        times, arcs, sides, pairs, placed = random_case(seed, 0)
        line = line_of(times, " ".join(arcs), " ".join(pairs))
        timed = with_times(line, rows(placed), as_listed=True)
        expected = starts_as_listed([word[0] for word in placed.split()], times, arcs, sides, pairs)
        assert starts(timed) == expected if expected else check(line, timed), seed


def cycle_of_models(line, order, arcs, sides, pairs):
    ends = []
    for model in line.models:
        if (start := starts_as_listed(order, model.times, arcs, sides, pairs)) is None:
            return None
        ends.append([max([start[t] + model.times[t] for t in order if sides[t] == s], default=0) for s in "LR"])
    return max(line._mix.cycle(finishes) for finishes in zip(*ends, strict=True))


def test_small_stations_with_models_get_the_order_of_the_shortest_cycle():
    for seed in range(60):
        times, arcs, sides, pairs, placed = random_case(seed, 1)
        others = random.Random(seed).choices(range(6), k=len(times))
        plain = line_of(times, " ".join(arcs), " ".join(pairs))
        line = with_models(plain, overload=seed % 2 * 25, base=(2, list(times.values())), crew=(1, others))
        cycles = [cycle_of_models(line, order, arcs, sides, pairs) for order in itertools.permutations(times)]
        chosen = [row.task for row in with_times(line, rows(placed)).assignments]
        best = min((cycle for cycle in cycles if cycle is not None), default=None)
        assert cycle_of_models(line, chosen, arcs, sides, pairs) == best, seed


def knotted_balances(count):
    for seed in range(count):
        line = knotted_case(seed, features=seed % 4).line
        line = line.replace(stations=line.stations or 2)
        yield line, random_balance(random.Random(seed), line)


def test_the_core_times_a_listed_order_as_the_checker_does():
    for line, balance in knotted_balances(400):
        timed = with_times(line, balance)
        assert set(timed.assignments) == set(Timetable(line, timed).rows())
        for workplace in {row[1:3] for row in balance.assignments}:
            given, kept = (
                [row.task for row in each.assignments if row[1:3] == workplace and not row.helper]
                for each in (balance, timed)
            )
            assert kept == given


def test_a_free_order_is_never_worse_than_a_valid_listed_one():
    for line, balance in knotted_balances(400):
        listed, free = examine(line, balance), examine(line, replace(balance, ordered=False))
        assert listed.broken or (not free.broken and free.cycle_time <= listed.cycle_time)


def test_the_order_found_saves_setups_and_keeps_an_operation_whole():
    tasks = [Task("A", 1, operation="x"), Task("B", 1), Task("C", 1, operation="x")]
    line = Line(tasks, sides=1, setups=Setups({("A", "C"): 5, ("B", "C"): 5}))
    assert examine(line, rows("A1L B1L C1L")) == ([], 3)
    assert [row.task for row in with_times(line, rows("A1L B1L C1L")).assignments] == ["C", "A", "B"]


def test_a_station_that_is_reordered_keeps_the_rest_of_its_row_order():
    line = line_of({"A": 1, "B": 1, "C": 1, "D": 1, "E": 1, "F": 9}, "EF")
    assert "".join(row.task for row in with_times(line, rows("A1L B1L C1L D1L E1L F1R")).assignments) == "EABCDF"


def test_stations_may_be_numpy_integers():
    line, placed = line_of({"A": 4, "B": 1, "C": 4}, "BC"), rows("A1L B1L C1R").assignments
    assert finish(with_times(line, Balance(tuple(row._replace(station=np.int64(1)) for row in placed)))) == 5
