"""What the page draws, as the plain data that `page/types.d.ts` describes. Times are in the line's unit."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from talbp.board.draft import Draft, StationDraft
from talbp.board.judge import CACHED_STATIONS, Judge, Verdict
from talbp.checking.schedule import Block, Operator, Timetable, Timing
from talbp.errors import InputError
from talbp.model.balance import Balance
from talbp.model.line import Line
from talbp.model.moves import moves_between
from talbp.model.places import Workplace, numbered
from talbp.model.restrictions import Tool
from talbp.model.task import Task
from talbp.units import FINEST

Data = dict[str, Any]

MEAN = "Mean of all"
SLOWEST = "Slowest of each bar"
MOST_CELLS_SHOWN = 20


class Views:
    def __init__(self, judge: Judge) -> None:
        self._judge = judge
        self._line = line = judge.line
        self._timings = Timetable(line, Balance(())).timings
        self._timing_names = list(map(_name_of, self._timings))
        self._bars = lru_cache(CACHED_STATIONS)(self._bars_of)

    @property
    def models(self) -> list[str]:
        """The ways to draw the bars. First comes the one that the takt binds."""
        if len(self._timings) == 1:
            return []
        return [*((MEAN, SLOWEST) if self._line.overload else (SLOWEST, MEAN)), *self._timing_names]

    def tasks(self) -> list[Data]:
        line = self._line
        tools = defaultdict(list)
        for tool in (rule for rule in line.restrictions if isinstance(rule, Tool)):
            for task in tool.tasks:
                tools[task].append(tool.name)
        return [
            {
                "id": task.id,
                "name": task.name,
                "operation": task.operation,
                "facts": [fact for fact in _facts(line, task, tools[task.id]) if fact[1]],
                "predecessors": line._predecessors.get(task.id, ()),
            }
            for task in line.tasks
        ]

    def board(self, draft: Draft, start: Draft, model: str) -> Data:
        if model not in ("", *self.models):
            raise InputError(f"the line has no model {model!r}")
        violations = self._judge.violations(draft)
        limits = self._limits(draft)
        overload = self._line.overload
        return {
            "takt": draft.takt,
            "ceiling": draft.takt * (1 + overload / 100) if draft.takt and overload and self.models else None,
            "figures": self._figures(draft, len(violations)),
            "moves": len(self._moved(start, draft)) if start.rows else None,
            "stations": [self._station(station, draft, model, limits) for station in draft.stations],
            "tray": [task.id for task in self._line.tasks if task.id not in draft.places],
            "pinned": draft.pinned_tasks(),
            "broken": [
                {"text": str(each), "tasks": each.tasks, "workplaces": [numbered(*place) for place in each.places]}
                for each in violations
            ],
        }

    def verdict(self, workplace: Workplace, verdict: Verdict) -> Data:
        return {
            "workplace": numbered(*workplace),
            "index": verdict.index,
            "need": verdict.need,
            "state": "late" if verdict.is_only_late else "broken" if verdict.reasons else "valid",
            "reasons": list(map(str, verdict.reasons)),
        }

    def comparison(self, names: tuple[str, str], first: Draft, second: Draft) -> Data:
        before, after = self._needs(first), self._needs(second)
        changed = [place for place in sorted(before | after) if before.get(place) != after.get(place)]
        return {
            "names": names,
            "figures": [self._figures(draft, len(self._judge.violations(draft))) for draft in (first, second)],
            "takts": [first.takt, second.takt],
            "moves": list(self._moves(first, second)),
            "reordered": [self._line.place_name(*place) for place in _reordered(first, second)],
            "operators": [
                {"label": self._line.place_name(*place), "before": before.get(place, 0), "after": after.get(place, 0)}
                for place in changed
            ],
        }

    def _moved(self, first: Draft, second: Draft) -> list[str]:
        changes = moves_between(self._line, Balance(first.rows), Balance(second.rows), renumbering=())
        return [move.task for move in changes.moved]

    def _moves(self, first: Draft, second: Draft) -> Iterator[Data]:
        """The tasks of an operation that go the same way are one entry. The tray counts as a place."""

        def where(draft: Draft, task: str) -> str:
            return self._line.place_name(*draft.places[task]) if task in draft.places else "Tray"

        moved = {*self._moved(first, second), *(first.places.keys() ^ second.places.keys())}
        groups = defaultdict(list)
        for task in self._line.tasks:
            if task.id in moved:
                groups[task.operation or task, where(first, task.id), where(second, task.id)].append(task.id)
        for (operation, before, after), tasks in groups.items():
            label = self._line.label(tasks[0]) if len(tasks) == 1 else f"{operation} ({len(tasks)} tasks)"
            yield {"tasks": tasks, "label": label, "before": before, "after": after}

    def _operators(self, draft: Draft) -> list[Operator]:
        return [operator for station in draft.stations for operator in self._judge.timed(station).operators.values()]

    def _needs(self, draft: Draft) -> dict[Workplace, float]:
        return {operator.workplace: operator.cycle_time for operator in self._operators(draft)}

    def _figures(self, draft: Draft, broken: int) -> Data:
        operators = sum(operator.copies for operator in self._operators(draft))
        cycle_time = self._judge.cycle_time(draft)
        bars = (bar for station in draft.stations for bar in self._bars(station, MEAN).values())
        work = sum(each["end"] - each["start"] for bar in bars for each in bar["blocks"] if each["kind"] in _WORK)
        return {
            "cycle_time": cycle_time,
            "operators": operators,
            "efficiency": work / (operators * cycle_time) if cycle_time else 0,
            "broken": broken,
            "unplaced": len(self._line.tasks) - len(draft.places),
        }

    def _limits(self, draft: Draft) -> dict[Workplace, list[Data]]:
        """What each operator has of what is limited for each. A tool's count is a limit of the whole line."""
        helpers = [(row.task, (row.station, row.side)) for row in draft.rows if row.helper]
        limits = defaultdict(list)
        for rule in self._line.restrictions:
            for workplace, use in {}.items() if isinstance(rule, Tool) else rule.uses(draft.places, helpers).items():
                limits[workplace].append(
                    {"name": use.name, "amount": use.amount, "limit": use.limit, "over": use.is_over}
                )
        return limits

    def _station(self, station: StationDraft, draft: Draft, model: str, limits: dict[Workplace, list[Data]]) -> Data:
        line, number = self._line, station.number
        bars = self._bars(station, model or MEAN)
        workplaces = []
        for position in positions_of(line, station):
            bar = bars.get(position, _EMPTY_BAR)
            place = {
                "key": numbered(number, position),
                "label": line.place_name(number, position),
                "position": position if len(line.positions) > 1 else "",
                "closed": position in station.closed,
                "pinned": position in station.pinned,
                "late": draft.takt is not None and bar["need"] > draft.takt,
                "limits": limits.get((number, position), []),
            }
            workplaces.append(place | bar)
        return {"number": number, "name": line.station_name(number), "copies": station.copies, "workplaces": workplaces}

    def _bars_of(self, station: StationDraft, model: str) -> dict[str, Data]:
        bars = {}
        for (_, position), operator in self._judge.timed(station).operators.items():
            finishes = [finish / FINEST / operator.copies for finish in operator.finishes]
            shares = self._shares(model, finishes)
            bars[position] = {
                "worker": operator.worker,
                "finish": sum(share * finish for share, finish in zip(shares, finishes, strict=True)),
                "need": operator.cycle_time,
                "finishes": list(zip(self._timing_names, finishes, strict=True)) if self.models else [],
                "blocks": _stacked(self._line, operator, shares),
            }
        return bars

    def _shares(self, model: str, finishes: list[float]) -> list[float]:
        if model == MEAN:
            return [timing.share for timing in self._timings]
        shown = finishes.index(max(finishes)) if model == SLOWEST else self._timing_names.index(model)
        return [float(timing == shown) for timing in range(len(finishes))]


_WORK = ("task", "helper")
_EMPTY_BAR: Data = {"worker": None, "finish": 0, "need": 0, "finishes": [], "blocks": []}


def positions_of(line: Line, station: StationDraft) -> list[str]:
    """With any that the station lacks but a row names, so that its tasks can be seen and moved."""
    return list(dict.fromkeys([*line.positions_at(station.number), *(row.side for row in station.rows)]))


def _reordered(first: Draft, second: Draft) -> list[Workplace]:
    """Those in which the tasks that stay are done in another order."""
    rank = {task: at for at, task in enumerate(first.places)}
    orders = defaultdict(list)
    for task, workplace in second.places.items():
        if first.places.get(task) == workplace:
            orders[workplace].append(rank[task])
    return [workplace for workplace, order in orders.items() if order != sorted(order)]


def _name_of(timing: Timing) -> str:
    model = timing.model or "The product"
    return f"{model}, all options" if timing.is_fitted else model


def _facts(line: Line, task: Task, tools: list[str]) -> Iterator[tuple[str, str]]:
    yield "Mean time" if line.models else "Time", f"{task.time:g} {line.unit}"
    yield "Position", " or ".join(task.positions_on(line.sides)) if len(line.positions) > 1 else ""
    yield "Crew", str(task.crew) if task.crew > 1 else ""
    yield "Option", task.option or ""
    yield "Tools", ", ".join(tools)
    for header, cells in list(line.extras.items())[:MOST_CELLS_SHOWN]:
        yield header, str(cells.get(task.id, ""))


def _stacked(line: Line, operator: Operator, shares: Sequence[float]) -> list[Data]:
    """The operator's blocks, each as long as its weighted mean over the timings."""
    lengths: dict[tuple[int, str], float] = defaultdict(float)
    examples: dict[tuple[int, str], Block] = {}
    for timing, share in enumerate(shares):
        done = 0
        for block in operator.blocks(timing) if share else ():
            done += block.kind == "task"
            # After each task come its set-ups, and then the wait for the next.
            key = 3 * done + {"task": 0, "wait": 2}.get(block.kind, 1), "" if block.kind == "wait" else block.name
            lengths[key] += share * (block.end - block.start) / FINEST
            examples.setdefault(key, block)
    blocks, now = [], 0.0
    for key in sorted(lengths):
        kind, text = _described(line, examples[key])
        blocks.append({"kind": kind, "text": text, "start": round(now, 6), "end": round(now + lengths[key], 6)})
        now += lengths[key]
    return blocks


def _described(line: Line, block: Block) -> tuple[str, str]:
    match block.kind:
        case "task":
            return "helper" if block.row.helper else "task", block.name
        case "wait":
            return "wait", f"Waits for {line.label(block.name)}" if block.name else "Waits"
        case "forward":
            return "setup", f"{block.name} to {line.label(block.row.task)}"
        case "backward":
            return "setup", f"{block.name} back to the first task"
