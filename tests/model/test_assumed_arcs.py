import itertools
import random

from talbp import Line, Task
from talbp.model.balance import Balance, Placement


def random_balance(rng, tasks):
    rows = (Placement(task, rng.randint(1, 3), rng.choice("LR")) for task in rng.sample(tasks, len(tasks)))
    return Balance(tuple(rows))


def precedes(balance, a, b):
    (rank_a, one), (rank_b, other) = (next(r for r in enumerate(balance.assignments) if r[1].task == t) for t in (a, b))
    return one.station < other.station or (one[1:3] == other[1:3] and rank_a < rank_b)


def closure(arcs):
    while more := {(a, d) for a, b in arcs for c, d in arcs if b == c} - arcs:
        arcs = arcs | more
    return arcs


def test_the_arcs_are_the_reduction_of_what_every_balance_shows():
    for seed in range(150):
        rng, tasks = random.Random(seed), list("ABCDEFG")
        balances = [random_balance(rng, rng.sample(tasks, rng.choice([5, 7, 7]))) for _ in range(rng.randint(1, 3))]
        line = Line([Task(task, 1) for task in tasks], today=balances[0]).with_assumed_arcs(balances[1:])
        shown = set()
        for a, b in itertools.permutations(tasks, 2):
            holding = [each for each in balances if {a, b} <= {row.task for row in each.assignments}]
            if holding and all(precedes(each, a, b) for each in holding):
                shown.add((a, b))
        arcs = set(line.precedence)
        assert line.assumed_arcs and arcs <= shown
        assert all(arc not in closure(arcs - {arc}) for arc in arcs)
        assert closure(arcs) == closure(shown) or any(a == b for a, b in closure(shown))


def test_start_times_give_the_order_and_a_long_line_keeps_few_arcs():
    rows = [Placement(str(task), task // 100 + 1, "LR"[task % 2], task % 100) for task in reversed(range(5000))]
    line = Line([Task(str(task), 1) for task in range(5000)]).with_assumed_arcs([rows])
    assert len(line.precedence) == 100 * 49 + 49 * 4 and ("0", "2") in line.precedence
