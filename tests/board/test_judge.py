"""The board times only the stations that a move touches. The checker, given the whole balance, must agree."""

import random

import pytest

from support.lines import random_line, with_models
from talbp import Changeover, Station, check
from talbp.board.judge import Judge, Move
from talbp.checking import timetable
from talbp.model.balance import Balance, Placement


def random_board(rng):
    line = random_line(rng, rng.randint(3, 9), 3, restrictions=rng.randint(0, 2), zeros=0.1)
    line = with_models(rng, line) if rng.random() < 0.5 else line
    tasks = [t._replace(operation=rng.choice([None, None, "X"]), crew=rng.choice([1, 1, 1, 2])) for t in line.tasks]
    line = line.replace(
        tasks=tasks,
        layout=[Station(), Station(positions=["L", "R", "Under"]), Station(copies=2)],
        changeovers=[Changeover("walk", {task.id: rng.choice("ab") for task in tasks}, time=rng.randint(1, 5))],
    )
    rows = [Placement(task.id, rng.randint(1, 3), rng.choice(task.positions_on(2))) for task in tasks]
    return Judge(line, Balance(tuple(rows), 3, rng.randint(10, 60)))


def checked(judge, draft):
    return check(judge.line_of(draft), judge.timed_balance_of(draft))


@pytest.mark.parametrize("seed", range(8))
def test_verdicts_and_broken_rules_are_those_of_the_whole_check(seed):
    rng, valid = random.Random(seed), 0
    for _ in range(10):
        judge = random_board(rng)
        draft = judge.start
        for _ in range(10):
            move = Move(judge, draft, frozenset(rng.sample(sorted(draft.places), rng.choice([1, 1, 2]))))
            workplace = rng.randint(1, 3), rng.choice("LR")
            verdict = move.verdict(workplace, rng.choice([None, 0]))
            moved, _ = move.made(workplace, verdict.index)
            before, after = checked(judge, draft), checked(judge, moved)

            assert sorted(judge.violations(moved)) == sorted(after)
            assert set(verdict.reasons) <= set(after)
            assert before or set(verdict.reasons) == set(after)
            whole = timetable(judge.line, judge.balance_of(moved))
            assert verdict.need == whole.operators[workplace].cycle_time
            valid += not verdict.reasons
            draft = moved if len(after) <= len(before) else draft
    assert valid
