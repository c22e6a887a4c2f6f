"""The board times only the stations that a move touches. The checker, given the whole balance, must agree."""

import random
from collections import Counter
from dataclasses import replace

from support.knots import knotted_case, random_balance
from talbp import check
from talbp.board.judge import Judge, Move
from talbp.checking import timetable
from talbp.checking.schedule import is_timed_by_order


def checked(judge, draft):
    return check(judge.line_of(draft), judge.timed_balance_of(draft))


def words(violations):
    """A sentence lists places in the order of the rows, which timing changes."""
    return sorted(sorted(violation.replace(",", "").split()) for violation in violations)


def test_verdicts_and_broken_rules_are_those_of_the_whole_check():
    seen = Counter()
    for seed in range(200):
        rng = random.Random(seed)
        line = knotted_case(seed, most_tasks=7, features=3).line
        line = line.replace(stations=max(line.stations or 4, len(line.layout)))
        judge = Judge(line, replace(random_balance(rng, line), cycle_time_limit=line.work * rng.choice([0.6, 2]) or 1))
        draft = judge.start
        for _ in range(6):
            move = Move(judge, draft, frozenset(rng.sample(sorted(draft.places), rng.choice([1, 1, 2]))))
            station = rng.randint(1, line.stations)
            workplace = station, rng.choice(line.positions_at(station))
            verdict = move.verdict(workplace, rng.choice([None, None, 0]))
            moved, _ = move.made(workplace, verdict.index)
            before, after = checked(judge, draft), checked(judge, moved)

            assert bool(judge.violations(moved)) == bool(after), seed
            if is_timed_by_order(line):
                assert words(judge.violations(moved)) == words(after), seed
            assert set(verdict.reasons) <= set(judge.violations(moved)), seed
            if not before:
                assert bool(verdict.reasons) == bool(after), seed
                seen[bool(after)] += 1
            assert verdict.need == timetable(line, judge.balance_of(moved)).operators[workplace].cycle_time, seed
            draft = moved if len(after) <= len(before) else draft
    assert min(seen[True], seen[False]) > 50
