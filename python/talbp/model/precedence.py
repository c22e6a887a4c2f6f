"""The precedence relations: loops in them, and those that worked balances show to be safe."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from talbp.model.balance import Balance

_LONGEST_SHOWN = 12
_SHOWN_AT_EACH_END = 5


def shown_path(tasks: Sequence[str]) -> str:
    """`A → B → C`. Of a long path, only the ends."""
    if len(tasks) > _LONGEST_SHOWN:
        hidden = len(tasks) - 2 * _SHOWN_AT_EACH_END
        tasks = [*tasks[:_SHOWN_AT_EACH_END], f"({hidden:,} more)", *tasks[-_SHOWN_AT_EACH_END:]]
    return " → ".join(tasks)


def find_loop(count: int, before: list[int], after: list[int]) -> list[int]:
    """A path along the arcs that ends where it starts, or nothing."""
    successors: list[list[int]] = [[] for _ in range(count)]
    waiting = [0] * count
    for a, b in zip(before, after, strict=True):
        successors[a].append(b)
        waiting[b] += 1
    ready = [task for task in range(count) if not waiting[task]]
    for task in ready:
        for b in successors[task]:
            waiting[b] -= 1
            if not waiting[b]:
                ready.append(b)
    if len(ready) == count:
        return []
    # Every task that is left waits for another that is left, so a walk backwards must close on itself.
    waits_for = {b: a for a, b in zip(before, after, strict=True) if waiting[a]}
    task, step = min(waits_for), dict[int, int]()
    while task not in step:
        step[task] = len(step)
        task = waits_for[task]
    return [task, *reversed(list(step)[step[task] :])]


def assumed_arcs(tasks: Iterable[str], balances: Sequence[Balance]) -> list[tuple[str, str]]:
    """The transitive reduction of the order that all these balances agree on.

    A task precedes another if, in every balance that holds both, it is in an earlier station, or earlier for the same
    operator. An operator works by the start times where all rows have one, and else in the order of the rows.
    """
    given = list(tasks)
    last_first = _last_first(given, _successors(given, balances))
    # The highest bit of a set is now its earliest task, whose own successors need no arc.
    reach = _successors(last_first, balances)
    arcs = []
    for bit, task in enumerate(last_first):
        unreached, reach[bit] = reach[bit] & ((1 << bit) - 1), 0
        while unreached:
            earliest = unreached.bit_length() - 1
            arcs.append((task, last_first[earliest]))
            reach[bit] |= reach[earliest] | 1 << earliest
            unreached &= ~reach[bit]
    row = {task: number for number, task in enumerate(given)}
    return sorted(arcs, key=lambda arc: (row[arc[0]], row[arc[1]]))


def _successors(tasks: Sequence[str], balances: Sequence[Balance]) -> list[int]:
    """For each task, a set with a bit for each task that it precedes."""
    bit_of = {task: bit for bit, task in enumerate(tasks)}
    successors, met = [0] * len(tasks), [0] * len(tasks)
    for balance in balances:
        later, held = _later(bit_of, balance)
        for bit, own in later.items():
            agreed = successors[bit] & (own | ~held)
            successors[bit] = agreed | own & ~met[bit]
            met[bit] = met[bit] | held if met[bit] else held
    return successors


def _later(bit_of: Mapping[str, int], balance: Balance) -> tuple[dict[int, int], int]:
    """The set of tasks that come after each task in one balance, and the set of all its tasks."""
    rows = [row for row in balance.assignments if row.task in bit_of]
    if not balance.ordered and all(row.start is not None for row in rows):
        rows.sort(key=lambda row: (row.start or 0, row.end or 0))
    stations: dict[int, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        stations[row.station][row.side].append(bit_of[row.task])
    later: dict[int, int] = {}
    held = 0
    for station in sorted(stations, reverse=True):
        downstream = held
        for queue in stations[station].values():
            following = downstream
            for bit in reversed(queue):
                later[bit] = later.get(bit, 0) | following
                following |= 1 << bit
            held |= following
    return later, held


def _last_first(tasks: Sequence[str], successors: Sequence[int]) -> list[str]:
    """Each task after its successors. Balances that hold different tasks may form a loop, which is cut here."""
    unvisited = (1 << len(tasks)) - 1
    order, path = [], list[int]()
    while path or unvisited:
        if choices := successors[path[-1]] & unvisited if path else unvisited:
            path.append(choices.bit_length() - 1)
            unvisited ^= 1 << path[-1]
        else:
            order.append(tasks[path.pop()])
    return order
