"""The stations of a balance as text: for each a bar of its cycle, its figures and its tasks."""

from collections.abc import Sequence
from itertools import accumulate, groupby

from click import style

from talbp.report import headline
from talbp.report.plan import Plan
from talbp.report.timetable import Station
from talbp.report.words import cells, headed

WORK, WAIT, IDLE = "█", "▒", "░"
LONG_TABLE = 64  # rows; beyond them a terminal gets one row a station
MOST_NAMES = 80
USUAL_WIDTH = 100
GAP = 2


class StationRows:
    """Named tasks stand under the bar, and bare ids beside it. `width` is the terminal's, if there is one."""

    def __init__(self, plan: Plan, width: int | None) -> None:
        self.plan = plan
        self.is_named = plan.has_names and (width is None or len(plan.slots) <= MOST_NAMES)
        self.headings = [headed(heading, plan.line.unit) for heading in ("Load", "Wait", headline.spare_noun(plan))]
        times = [[station.load, station.wait, plan.spare(station)] for station in plan.operators]
        columns = [_column(plan, column) for column in zip(*times, strict=True)]
        self.figures = dict(zip(plan.operators, zip(*columns, strict=True), strict=True))
        self.widths = [
            GAP + max(map(len, [heading, *column])) for heading, column in zip(self.headings, columns, strict=True)
        ]
        self.label_width = max(4, *(len(station.label) + 1 for station in plan.stations))
        self.indent = self.label_width + 1
        if self.is_named:
            self.bar_width = max(10, min(48, (width or USUAL_WIDTH) - self.indent - sum(self.widths) - 3))
        else:
            self.bar_width = max(10, min(30, (width or USUAL_WIDTH) // 5))
            self.indent += self.bar_width + sum(self.widths) + GAP
        self.room = max(16, width - self.indent - 1) if width else None

    def rows(self) -> list[str]:
        plan = self.plan
        joint = " · " if self.is_named else " "
        tasks = {station: _wrapped(self._words(station), joint, self.room) for station in plan.operators}
        key = f"{WORK} work  {WAIT} wait  {IDLE} idle at the end" + "  (the mean of the models)" * bool(plan.models)
        if self.room and not self.is_named and sum(map(len, tasks.values())) > max(LONG_TABLE, len(tasks)):
            tasks |= {station: [_cut(self._words(station), self.room)] for station in tasks if len(tasks[station]) > 1}
            key += "  +n more tasks: see --out or --json"
        header = "Station".ljust(self.label_width + 1 + self.bar_width) + self._columns(self.headings)
        rows = [style(header if self.is_named else f"{header}  Tasks", dim=True)]
        for station in plan.stations:
            rows += self._station(station, tasks.get(station, []))
        return [*rows, " " * (self.label_width + 1) + style(key, dim=True)]

    def _words(self, station: Station) -> list[str]:
        if self.is_named:
            return [f"{slot.id} {slot.name}".strip() for slot in station.slots]
        name = self.plan.name_of(station.number, station.side)
        return [f"{name}:"] * bool(name) + [slot.id for slot in station.slots]

    def _columns(self, values: Sequence[str]) -> str:
        return "".join(map(str.rjust, values, self.widths))

    def _station(self, station: Station, tasks: list[str]) -> list[str]:
        label = station.label.rjust(self.label_width)
        if not station.slots:
            return [style(f"{label} {'closed' if station.closed else 'no operator'}", dim=True)]
        bar = _bar(station, max(self.plan.pace, self.plan.cycle_time), self.bar_width)
        beside, *below = [self.plan.name_of(station.number, station.side), *tasks] if self.is_named else tasks
        row = f"{style(label, bold=True)} {bar}{self._columns(self.figures[station])}  {beside}"
        return [row.rstrip(), *(" " * self.indent + more for more in below)]


def _column(plan: Plan, times: Sequence[int]) -> list[str]:
    return [text if time else "-" for time, text in zip(times, plan.column(times), strict=True)]


def _bar(station: Station, cycle_time: int, width: int) -> str:
    """The cycle from left to right. A cell shows a wait if most of it is one."""
    span = max(cycle_time, 1)
    waits = [0] * width
    for slot in station.slots:
        if slot.wait:
            low = (slot.start - slot.wait) * width
            high = slot.start * width
            for cell in range(low // span, min(width, high // span + 1)):
                waits[cell] += min(high, (cell + 1) * span) - max(low, cell * span)
    busy = round(width * station.finish / span)
    colours = {WORK: "blue" if station.side == "L" else "cyan", WAIT: "yellow", IDLE: "bright_black"}
    signs = [WAIT if 2 * wait > span else WORK for wait in waits[:busy]] + [IDLE] * (width - busy)
    return "".join(style("".join(run), fg=colours[sign]) for sign, run in groupby(signs))


def _wrapped(words: list[str], joint: str, room: int | None) -> list[str]:
    if room is None:
        return [joint.join(words)]
    rows = [words[0]]
    used = cells(words[0])
    for word in words[1:]:
        used += len(joint) + cells(word)
        if used < room:
            rows[-1] += joint + word
        else:
            rows[-1] += joint.rstrip()
            rows.append(word)
            used = cells(word)
    return rows


def _cut(words: list[str], room: int) -> str:
    room -= len(str(len(words))) + 1
    kept = sum(1 for used in accumulate(cells(word) + 1 for word in words) if used <= room)
    return " ".join([*words[:kept], style(f"+{len(words) - kept}", dim=True)])
