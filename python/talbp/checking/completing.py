"""What a plant's own balance leaves unsaid: the helpers of its crews, and who works where."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations, groupby, islice, zip_longest
from typing import NamedTuple

from talbp.checking.schedule import Operator, Timetable
from talbp.model.balance import Balance, Placement, Row
from talbp.model.line import Line, Task
from talbp.model.places import Place, Workplace
from talbp.model.restrictions import Capacity, Closed

_BEAM_ROWS = 2_000
"""The width of the beam, multiplied by the rows of the station."""
_MOST_ALIKE = 12
_TRIED_ROWS = 6_000
"""The trials that a station gets, multiplied by its rows."""

Queues = dict[str, list[Row]]
"""The working order at each position of a station."""
Score = tuple[int, int, int, Fraction, int]
"""Of a station: deadlocks, helpers where a rule bars them, operators, the cycle time, and the sum of the finishes."""


def with_helpers(line: Line, balance: Balance) -> Balance:
    """The balance, whose rows stand in working order, with the helpers that its crews lack.

    Each goes where the station loses the least, and to an operator who is there anyway, if one can help.
    """
    if "crews" not in line.features:
        return balance
    table = Timetable(line, balance)
    rows = [row for operators in table.stations.values() for row in _Helpers(line, balance, operators).placed()]
    return replace(balance, assignments=(*rows, *table.left_out))


def with_workers(line: Line, balance: Balance) -> Balance:
    """The balance with a worker in each row, as far as the free workers reach, and the heaviest load kept low."""
    if not line.workers or all(row.worker is not None for row in balance.assignments):
        return balance
    operators = Timetable(line, balance).operators
    staff = {workplace: operator.worker for workplace, operator in operators.items() if operator.worker is not None}
    holder_of = {worker.only_workplace(line._layout): worker.name for worker in line.workers}
    busy = set(staff.values())
    staff |= {
        at: holder_of[at] for at in operators if at not in staff and at in holder_of and holder_of[at] not in busy
    }
    busy = set(staff.values())
    offers = [
        (load, workplace, worker.name)
        for workplace, operator in operators.items()
        for worker in (line.workers if workplace not in staff else ())
        if worker.name not in busy and (not worker.at or any(place.holds(*workplace) for place in worker.at))
        if (load := _load(line, operator.rows, worker.name)) is not None
    ]
    staff |= _bottleneck_matching(sorted(offers))
    rows = (row._replace(worker=row.worker or staff.get(row[1:3])) for row in balance.assignments)
    return replace(balance, assignments=tuple(rows))


class _Prefix(NamedTuple):
    """The beginning of a station's work. `done` counts each operator's own rows, and times leave out set-ups."""

    barred: int
    idle: int
    done: dict[str, int]
    queues: Queues
    free: dict[str, int]
    ends: dict[str, int]
    gaps: frozenset[tuple[str, str, int]]
    """The task, the position and the place in the order of each new helper."""


def _best(prefixes: list[_Prefix]) -> list[_Prefix]:
    """The best of each group that has got equally far, then the second best of each, and so on."""
    groups: dict[object, dict[object, _Prefix]] = defaultdict(dict)
    for prefix in sorted(prefixes, key=lambda prefix: (prefix.barred, len(prefix.queues), prefix.idle)):
        groups[tuple(prefix.done.values())].setdefault(prefix.gaps, prefix)
    rounds = islice(zip_longest(*(group.values() for group in groups.values())), _MOST_ALIKE)
    return [prefix for each in rounds for prefix in each if prefix is not None]


class _Helpers:
    """The search for the missing helpers of one station.

    A beam search interleaves the operators' orders, which can never make them wait for each other for ever. Then each
    helper is tried in other gaps, by the exact times.
    """

    def __init__(self, line: Line, balance: Balance, operators: list[Operator]) -> None:
        self.line = line
        self.balance = replace(balance, assignments=(), names={})
        self.station = operators[0].workplace[0]
        self.given = {operator.workplace[1]: operator.rows for operator in operators}
        self.workers = {operator.workplace[1]: operator.worker for operator in operators}
        self.members = Counter(row.task for operator in operators for row in operator.rows)
        leads = (self._task(row.task) for operator in operators for row in operator.rows if not row.helper)
        self.lacking = {task.id: lack for task in leads if (lack := task.crew - self.members[task.id]) > 0}

    def placed(self) -> list[Row]:
        queues = self._improved(self._interleaved()) if self.lacking else self.given
        return [row for queue in queues.values() for row in queue]

    def _interleaved(self) -> Queues:
        """Where no interleaving can be worked, the helpers come last, and the checker says what is wrong."""
        total = self.members.total()
        levels: dict[int, list[_Prefix]] = defaultdict(list)
        levels[0] = [
            _Prefix(0, 0, dict.fromkeys(self.given, 0), {side: [] for side in self.given}, {}, {}, frozenset())
        ]
        for level in range(total):
            for prefix in _best(levels.pop(level, []))[: max(_BEAM_ROWS // total, 2)]:
                for longer in self._longer(prefix):
                    levels[sum(longer.done.values())].append(longer)
        if levels[total]:
            return min((prefix.queues for prefix in _best(levels[total])), key=self._score)
        queues = dict(self.given)
        for task, lack in self.lacking.items():
            for side in self._others(queues, task)[:lack]:
                queues[side] = [*queues.get(side, ()), self._helper(task, side)]
        return queues

    def _longer(self, prefix: _Prefix) -> Iterator[_Prefix]:
        """With one more task, and its synchronous partners, which all their operators have reached."""
        heads = {side: rows[prefix.done[side]] for side, rows in self.given.items() if prefix.done[side] < len(rows)}
        for first in dict.fromkeys(row.task for row in heads.values()):
            tasks = [first]
            for task in tasks:
                tasks += [
                    each for each in self.line._partners.get(task, ()) if each in self.members and each not in tasks
                ]
            own = {side: row for side, row in heads.items() if row.task in tasks}
            awaited = [each for task in tasks for each in self.line._predecessors.get(task, ()) if each in self.members]
            if len(own) < sum(self.members[task] for task in tasks) or any(task not in prefix.ends for task in awaited):
                continue
            idle = [side for side in self.line.positions_at(self.station) if side not in own]
            idle = [
                side
                for side in idle
                if not self._is_inside_operation(self.given.get(side, []), prefix.done.get(side, 0))
            ]
            wanted = [task for task in tasks for _ in range(self.lacking.get(task, 0))]
            for sides in combinations(idle, len(wanted)):
                rows = own | {side: self._helper(task, side) for task, side in zip(wanted, sides, strict=True)}
                start = max([*(prefix.ends[task] for task in awaited), *(prefix.free.get(side, 0) for side in rows)])
                ends = {task: start + self.line._indexed.ticks[self.line._indexed.row[task]] for task in tasks}
                yield _Prefix(
                    barred=prefix.barred + sum(self._is_barred([rows[side]]) for side in sides),
                    idle=prefix.idle + sum(start - prefix.free.get(side, 0) for side in rows),
                    done={side: count + (side in own) for side, count in prefix.done.items()},
                    queues=prefix.queues | {side: [*prefix.queues.get(side, ()), row] for side, row in rows.items()},
                    free=prefix.free | {side: ends[row.task] for side, row in rows.items()},
                    ends=prefix.ends | ends,
                    gaps=prefix.gaps | {(rows[side].task, side, prefix.done.get(side, 0)) for side in sides},
                )

    def _improved(self, queues: Queues) -> Queues:
        """Helper rows that follow each other are moved together, and then one by one."""
        given = {row for rows in self.given.values() for row in rows}
        score, trials = self._score(queues), _TRIED_ROWS // self.members.total()
        while trials > 0:
            runs = [
                list(run) for queue in queues.values() for old, run in groupby(queue, given.__contains__) if not old
            ]
            runs += [[row] for run in runs if len(run) > 1 for row in run]
            for trial in islice((trial for run in runs for trial in self._moved(queues, run)), trials):
                trials -= 1
                if (own := self._score(trial)) < score:
                    queues, score = trial, own
                    break
            else:
                break
        return queues

    def _moved(self, queues: Queues, run: list[Row]) -> Iterator[Queues]:
        rest = {side: [row for row in queue if row not in run] for side, queue in queues.items()}
        for side in self.line.positions_at(self.station):
            if all(side in self._others(rest, row.task) for row in run):
                queue, rows = rest.get(side, []), [self._helper(row.task, side) for row in run]
                gaps = (gap for gap in range(len(queue) + 1) if not self._is_inside_operation(queue, gap))
                yield from (rest | {side: [*queue[:gap], *rows, *queue[gap:]]} for gap in gaps)

    def _task(self, task: str) -> Task:
        return self.line.tasks[self.line._indexed.row[task]]

    def _helper(self, task: str, side: str) -> Row:
        return Placement(task, self.station, side, helper=True, worker=self.workers.get(side))

    def _others(self, queues: Queues, task: str) -> list[str]:
        """The positions that have no part in a task."""
        sides = self.line.positions_at(self.station)
        return [side for side in sides if all(row.task != task for row in queues.get(side, ()))]

    def _is_inside_operation(self, queue: list[Row], gap: int) -> bool:
        around = [self._task(row.task).operation for row in queue[max(gap - 1, 0) : gap + 1] if not row.helper]
        return len(around) == 2 and around[0] == around[1] and around[0] in self.line.operations

    def _score(self, queues: Queues) -> Score:
        rows = tuple(row for queue in queues.values() for row in queue)
        table = Timetable(self.line, replace(self.balance, assignments=rows))
        operators = table.operators.values()
        barred = sum(self._is_barred(operator.rows) for operator in operators)
        finishes = sum(sum(operator.finish_ticks) for operator in operators)
        return len(table.deadlocks), barred, len(operators), max(each.cycle_ticks for each in operators), finishes

    def _is_barred(self, rows: list[Row]) -> bool:
        """Whether the operator of these rows helps where nobody may work, beyond a capacity, or without the skill."""
        if not (helpers := [row for row in rows if row.helper]):
            return False
        workplace, worker = helpers[0][1:3], helpers[0].worker
        if worker in self.line._worker_named and _load(self.line, helpers, worker) is None:
            return True
        members = [(row.task, workplace) for row in rows]
        is_over = any(use.is_over for rule in self._capacities for use in rule.uses({}, members).values())
        return is_over or any(place.holds(*workplace) for place in self._closed)

    @cached_property
    def _capacities(self) -> list[Capacity]:
        rules = (rule.among(self.members) for rule in self.line.restrictions if isinstance(rule, Capacity))
        return [rule for rule in rules if rule is not None]

    @cached_property
    def _closed(self) -> list[Place]:
        return [rule.place for rule in self.line.restrictions if isinstance(rule, Closed)]


def _load(line: Line, rows: Sequence[Row], name: str | None) -> Fraction | None:
    """The cycle time that these rows take this worker without waits and set-ups; `None` if the worker cannot."""
    worker, tasks = line._worker_named[name], [line._indexed.row[row.task] for row in rows]
    if not worker.cannot.isdisjoint(tasks):
        return None
    timings = enumerate(line._mix.ticks)
    return line._mix.cycle([sum(worker.time(task, timing, usual[task]) for task in tasks) for timing, usual in timings])


def _bottleneck_matching(offers: list[tuple[Fraction, Workplace, str]]) -> dict[Workplace, str]:
    """As many workplaces as possible get a worker, from as few of the first offers as possible."""

    def matching(count: int) -> dict[Workplace, str]:
        choices: dict[Workplace, list[str]] = defaultdict(list)
        for _, workplace, name in offers[:count]:
            choices[workplace].append(name)
        staff: dict[Workplace, str] = {}
        posts: dict[str, Workplace] = {}
        for vacancy in choices:
            # A breadth-first search for a chain of workers who each move up, and which ends in a free one.
            wanted_by: dict[str, Workplace] = {}
            reached, free = [vacancy], None
            for workplace in reached:
                new = [name for name in choices[workplace] if name not in wanted_by]
                wanted_by.update(dict.fromkeys(new, workplace))
                if (free := next((name for name in new if name not in posts), None)) is not None:
                    break
                reached += [posts[name] for name in new]
            while free is not None:
                posts[free] = workplace = wanted_by[free]
                staff[workplace], free = free, staff.get(workplace)
        return staff

    most = len(matching(len(offers)))
    return matching(bisect_left(range(len(offers)), most, key=lambda count: len(matching(count))))
