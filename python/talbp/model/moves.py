"""What changes between two balances of a line. A task moves if its mated-station or its side changes."""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from talbp.errors import in_words
from talbp.limits import MAX_STATIONS
from talbp.model.balance import Assignment, Balance, Placement
from talbp.model.line import Line
from talbp.model.places import numbered, parse_workplace
from talbp.units import Scale, Time, millionths

CLOSED = 0
"""The new number of a mated-station that is no longer there."""

Renumbering = tuple[int, ...]
"""The new number of each of the earlier mated-stations, in their order. Empty where all keep theirs."""


class Move(NamedTuple):
    """`before` and `after` are places such as `3L`, each as its own balance numbers the stations."""

    task: str
    before: str
    after: str


class OperationMove(NamedTuple):
    """The `tasks` of one operation that move together."""

    operation: str
    before: str
    after: str
    tasks: tuple[str, ...]


class WorkerMove(NamedTuple):
    """A place is `None` where the worker has none."""

    worker: str
    before: str | None
    after: str | None


class Changes(NamedTuple):
    """`cost` is `None` where the line gives no move costs."""

    moved: tuple[Move, ...]
    cost: Time | None
    renumbering: Renumbering
    new_tasks: tuple[str, ...]
    dropped_tasks: tuple[str, ...]


def moves_between(line: Line, before: Balance, after: Balance, renumbering: Renumbering | None = None) -> Changes:
    """Without a `renumbering`, stations count as added or closed wherever that leaves the most tasks in place.

    The stations of a layout keep their numbers.
    """
    row_of, costs = line._indexed.row, move_costs(line)
    homes, now = ({row[0]: row for row in each.assignments if not row.helper} for each in (before, after))
    if renumbering is None and line.layout:
        renumbering = ()
    elif renumbering is None:
        staying: Counter[tuple[int, int]] = Counter()
        for task in homes.keys() & now.keys() & row_of.keys():
            if homes[task].side == now[task].side:
                staying[homes[task].station, now[task].station] += costs[task] if costs else 1
        renumbering = _best_renumbering(staying, station_count_of(before), station_count_of(after))
    new_number = dict(enumerate(renumbering, 1))
    moved = [
        Move(task, _place(line, home), _place(line, row))
        for task, row in now.items()
        if (home := homes.get(task)) and (new_number.get(home[1], home[1]) != row[1] or home[2] != row[2])
        if task in row_of
    ]
    moved.sort(key=lambda move: row_of[move.task])
    return Changes(
        moved=tuple(moved),
        cost=Scale().time(sum(costs[move.task] for move in moved)) if costs else None,
        renumbering=renumbering,
        new_tasks=tuple(sorted((now.keys() - homes.keys()) & row_of.keys(), key=row_of.__getitem__)),
        dropped_tasks=tuple(task for task in homes if task not in now or task not in row_of),
    )


def by_operation(line: Line, moved: Iterable[Move]) -> tuple[OperationMove, ...]:
    """Without the tasks that belong to no operation."""
    together: dict[tuple[str, str, str], list[str]] = {}
    for task, before, after in moved:
        if operation := line.tasks[line._indexed.row[task]].operation:
            together.setdefault((operation, before, after), []).append(task)
    return tuple(OperationMove(*move, tuple(tasks)) for move, tasks in together.items())


def worker_moves(line: Line, before: Balance, after: Balance, renumbering: Renumbering = ()) -> tuple[WorkerMove, ...]:
    """Those who change their workplace, leave the line or join it."""
    old, new = ({row.worker: row for row in each.assignments if row.worker} for each in (before, after))
    new_number = dict(enumerate(renumbering, 1))
    moves = []
    for worker in old | new if old else ():
        was, now = old.get(worker), new.get(worker)
        if not (was and now and (new_number.get(was.station, was.station), was.side) == (now.station, now.side)):
            moves.append(WorkerMove(worker, _place(line, was) if was else None, _place(line, now) if now else None))
    return tuple(moves)


def move_costs(line: Line) -> dict[str, int]:
    """What it costs to move each task, in millionths. Empty where the line gives no costs."""
    given = line.move_costs
    return {task.id: millionths(given.get(task.id, 1), "a move cost")[0] for task in line.tasks} if given else {}


def station_count_of(balance: Balance) -> int:
    """The mated-stations of the line that a balance was made for, with any empty ones at its end."""
    return max([balance.station_limit or 0, *map(itemgetter(1), balance.assignments)])


def names_after(names: Mapping[str, str], renumbering: Renumbering) -> Mapping[str, str]:
    """Today's names of stations and workplaces, keyed by their new numbers."""
    if not renumbering:
        return names
    renamed = {}
    for key, name in names.items():
        station, _ = parse_workplace(key)
        if 1 <= station <= len(renumbering) and renumbering[station - 1] != CLOSED:
            renamed[key.replace(str(station), str(renumbering[station - 1]), 1)] = name
    return renamed


def renumbering_in_words(renumbering: Renumbering, stations: int) -> tuple[str, ...]:
    """Where mated-stations were added or closed, on a line that now has so many."""
    if not renumbering:
        return ()
    added = sorted(set(range(1, stations + 1)).difference(renumbering))
    closed = [old for old, new in enumerate(renumbering, 1) if new == CLOSED]
    numbers = added or closed
    subject = f"station {numbers[0]} is" if len(numbers) == 1 else f"stations {in_words(numbers)} are"
    sentence = f"Mated-{subject} new" if added else f"Today's mated-{subject} closed"
    if any(new not in (old, CLOSED) for old, new in enumerate(renumbering, 1)):
        sentence += ", and those that follow are renumbered, which counts as no move"
    return (f"{sentence}.",)


def _place(line: Line, row: Placement | Assignment) -> str:
    return numbered(row.station, row.side) if len(line.positions) > 1 else str(row.station)


def _best_renumbering(staying: Mapping[tuple[int, int], int], before: int, after: int) -> Renumbering:
    """`staying` weighs the tasks that keep their place if one mated-station before is taken to be one after."""
    if before == after or max(before, after) > MAX_STATIONS:
        return ()
    if before < after:
        return tuple(_best_embedding(staying, before, after))
    backwards = {(new, old): weight for (old, new), weight in staying.items()}
    new_number = {old: new for new, old in enumerate(_best_embedding(backwards, after, before), 1)}
    return tuple(new_number.get(old, CLOSED) for old in range(1, before + 1))


class _Chain(NamedTuple):
    """Stations of the shorter line, each shifted at least as far as the one before. This is the last of them."""

    weight: int
    station: int
    shift: int
    earlier: "_Chain | None"


def _best_embedding(weights: Mapping[tuple[int, int], int], fewer: int, more: int) -> list[int]:
    """The number in the longer line for each mated-station of the shorter one, by the greatest weight of pairs."""
    pairs = sorted(pair for pair in weights if 1 <= pair[0] <= fewer and 0 <= pair[1] - pair[0] <= more - fewer)
    best_by_shift = {0: _Chain(0, 0, 0, None)}
    for station, own in groupby(pairs, key=lambda pair: pair[0]):
        longer = []
        for _, other in own:
            earlier = max((chain for shift, chain in best_by_shift.items() if shift <= other - station), key=_rank)
            longer.append(_Chain(earlier.weight + weights[station, other], station, other - station, earlier))
        best_by_shift.update((chain.shift, chain) for chain in longer)
    shifts = {}
    chain: _Chain | None = max(best_by_shift.values(), key=_rank)
    while chain:
        shifts[chain.station] = chain.shift
        chain = chain.earlier
    numbers, shift = [], 0
    for station in range(1, fewer + 1):
        shift = shifts.get(station, shift)
        numbers.append(station + shift)
    return numbers


def _rank(chain: _Chain) -> tuple[int, int]:
    return chain.weight, -chain.shift
