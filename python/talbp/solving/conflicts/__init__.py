"""Why there is no balance, in the user's words. The core finds the demands that cannot hold together."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from talbp import _native
from talbp.limits import MAX_STATIONS
from talbp.model.line import Line
from talbp.model.result import Status
from talbp.solving import bridge
from talbp.solving.conflicts import wording
from talbp.solving.conflicts.obstacles import Obstacles
from talbp.solving.question import Question
from talbp.solving.run import Run
from talbp.solving.today import Today
from talbp.units import Time

LEAST_SECONDS = 0.1
"""That a conflict gets, even where the search has used up the time limit."""
MOST_SECONDS = 3.0
MOST_VIOLATIONS_NAMED = 8


def explain(run: Run, question: Question[Time], suspects: Sequence[int]) -> tuple[str, ...]:
    """`suspects` are the numbers of restrictions that are known to conflict, if the method has found any."""
    line, native = run.line, run.native
    if obstacles := Obstacles(line, question, may_copy=True).sentences():
        return obstacles
    if suspects:
        line = line.replace(restrictions=[line.restrictions[number] for number in suspects])
        native = bridge.native_line(line, question.max_copies)
    return wording.sentences(line, question, _causes(line, _conflict(run, native, None, []), []))


def explain_rebalancing(
    run: Run,
    question: Question[Time],
    today: Today,
    locked: Sequence[str],
    max_moves: int | None,
    with_any_moves: Callable[[float], Status],
) -> tuple[str, ...]:
    """A locked task counts as fixed to every number that its station may get.

    `with_any_moves` searches for so many seconds without the limit on moves, which is blamed only if that helps.
    """
    line = run.line
    if obstacles := Obstacles(line, question, may_copy=False).sentences():
        return obstacles
    added = (run.stations or today.stations) - today.stations
    homes = _homes(today, locked)
    locks = [
        (
            line._indexed.row[task],
            max(1, station + min(added, 0)) - 1,
            min(station + max(added, 0), MAX_STATIONS) - 1,
            1 << (line.positions.index(position) if position in line.positions else 0),
        )
        for task, station, position in homes
    ]
    found = _conflict(run, run.native, None if max_moves is None else min(max_moves, len(line.tasks)), locks)
    if max_moves is not None and "moves" in found["limits"]:
        status = with_any_moves(max(run.watch.left(), LEAST_SECONDS))
        if status != "infeasible":
            unsettled = f"no balance keeps the limit of {max_moves} on moves, and none was found without it"
            cause = unsettled if status == "unknown" else _too_few_moves(max_moves, today, added)
            return (cause, *today.broken[:MOST_VIOLATIONS_NAMED])
        found = _conflict(run, run.native, None, locks)
    if found["is_of_renumbering"]:
        rules = (*map(line.describe, line.restrictions), *lock_words(line, today, locked))
        return ("no choice of the stations to add or close keeps all of these", *rules)
    return wording.sentences(line, question, _causes(line, found, homes))


def lock_words(line: Line, today: Today, locked: Sequence[str]) -> list[str]:
    homes = _homes(today, locked)
    return [wording.lock(line, task, line.place_name(station, position)) for task, station, position in homes]


def _homes(today: Today, tasks: Sequence[str]) -> list[tuple[str, int, str]]:
    leads = {row.task: (row.task, row.station, row.side) for row in today.balance.assignments if not row.helper}
    return [leads[task] for task in tasks]


def _conflict(
    run: Run, native: _native.Line, max_moves: int | None, locks: list[tuple[int, int, int, int]]
) -> dict[str, Any]:
    # A run that is limited by its work must repeat, so its wording cannot depend on the clock.
    seconds = min(max(run.watch.left(), LEAST_SECONDS), MOST_SECONDS if run.iterations is None else math.inf)
    question = bridge.native_question(run.question)
    return _native.conflict(native, question, run.watch, seconds=seconds, max_moves=max_moves, locks=locks)


def _causes(line: Line, found: dict[str, Any], homes: Sequence[tuple[str, int, str]]) -> wording.Causes:
    def ids(rows: Sequence[int]) -> list[str]:
        return [line.tasks[row].id for row in rows]

    rules = [line.restrictions[number] for number in found["restrictions"]]
    users = set(ids(found["users"]))
    locks = [homes[number] for number in found["locks"]]
    limits = [*found["limits"], "workers"] if found["has_workers"] else found["limits"]
    return wording.Causes(
        limits=sorted(limits, key=lambda limit: limit == "cycle_time"),
        rules=[rule.among(users) or rule for rule in rules],
        locks={task: line.place_name(station, position) for task, station, position in locks},
        operations=[line.tasks[row].operation or "" for row in found["operations"]],
        crews=ids(found["crews"]),
        tied_workers=[line.workers[number].name for number in found["tied_workers"]],
        paths=[ids(path) for path in found["paths"]],
        sided=ids(found["sided"]),
        skilled=ids(found["skilled"]),
        has_setups=found["has_setups"],
    )


def _too_few_moves(most: int, today: Today, added: int) -> str:
    needs = ["mend what today's balance breaks"] if today.broken else []
    needs += ["place the new tasks"] if today.new_tasks else []
    needs += [f"fit {today.stations + added} stations"] if added < 0 else []
    moves = "1 move is" if most == 1 else f"{most} moves are"
    return f"{moves} too few to {' and '.join(needs) or 'keep every rule'}"
