"""The check in one pass against the check rule by rule."""

import random

import pytest

import talbp
from support.lines import random_line
from talbp.checking import checker
from talbp.model.balance import Balance


def spoiled(rng, rows, unit):
    """One cell changed, a task moved, or a row dropped or doubled; mostly still in the order of a result."""
    rows, at = list(rows), rng.randrange(len(rows))
    row, shift = rows[at], rng.choice([-2, -1, -0.5, 1, 2]) * unit
    rows[at : at + 1] = rng.choice(
        [
            [],
            [row, row],
            [row._replace(task=rng.choice(rows).task)],
            [row._replace(station=row.station + rng.choice([-1, 1]))],
            [row._replace(side="RL"[row.side == "R"])],
            [row._replace(end=row.end + shift)],
            *[[row._replace(start=round(row.start + shift, 6), end=round(row.end + shift, 6))]] * 3,
        ]
    )
    return tuple(sorted(rows, key=lambda row: row[1:]) if rng.random() < 0.9 else rows)


@pytest.mark.parametrize("unit", [1, 0.1])
def test_clearing_changes_no_verdict(monkeypatch, unit):
    cleared, answers = checker._cleared, []

    def counted(*arguments):
        cycle_time = cleared(*arguments)
        answers.append(cycle_time is not None)
        return cycle_time

    for seed in range(150):
        rng = random.Random(seed)
        line = random_line(rng, 10, 3, sides=rng.choice([1, 2, 2]), restrictions=seed % 3, zeros=0.1, unit=unit)
        monkeypatch.setattr(checker, "_cleared", counted)
        result = talbp.solve(line, iterations=1, threads=1)
        assert not result.assignments or answers[-1]
        for _ in range(20 if result.assignments else 0):
            limits = rng.choice([(3, None), (None, result.cycle_time)])
            balance = Balance(spoiled(rng, result.assignments, unit), *limits)
            monkeypatch.setattr(checker, "_cleared", counted)
            verdict = checker.examine(line, balance)
            monkeypatch.setattr(checker, "_cleared", lambda *_: None)
            assert checker.examine(line, balance) == verdict
    assert min(answers.count(True), answers.count(False)) > 250
