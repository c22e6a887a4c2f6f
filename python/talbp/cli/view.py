"""A balance as text for the terminal."""

import math
from collections.abc import Sequence
from itertools import accumulate, groupby

from click import style, unstyle

from talbp.report import headline, overviews
from talbp.report.grid import Grid
from talbp.report.plan import Plan
from talbp.report.timetable import Station
from talbp.report.words import cells, counted, headed

WORK, WAIT, IDLE = "█", "▒", "░"
SHORT_TABLE = 16  # rows; after a longer one the headline has scrolled away, so it is said again
LONG_TABLE = 64  # rows; beyond them a terminal gets one row a station
MOST_NAMES = 80
COLUMN_GAP = 2


def balance(plan: Plan, width: int | None) -> str:
    """`width` is that of the terminal. Without one, nothing is wrapped or left out."""
    valid = headline.is_valid(plan)
    verdict = style(headline.verdict(plan), fg="green" if valid else "red", bold=True)
    rows = [f"{style(headline.title(plan.line), bold=True)} · {headline.subject(plan)}"]
    if plan.result:
        rows.append(f"{verdict} {style(f'({headline.origin(plan)})', dim=True)}")
    else:
        rows.append(verdict)
    if plan.slots:
        figures = headline.figures(plan)
        tables = _stations(plan, width)
        for grid in filter(None, [*overviews.of_stations(plan), overviews.moves(plan)]):
            tables += ["", style(grid.title, bold=True), *_grid(grid, width)]
        rows += ["", *_figures(figures), "", *tables]
        if valid and len(tables) > SHORT_TABLE:
            again = [f"{figure.label.lower()} {style(figure.value, bold=True)}" for figure in figures[:3]]
            rows += ["", f"{verdict}: {', '.join(again)}"]
    rows += _problems(*headline.problems_before(plan), "yellow") + _problems(*headline.problems(plan))
    notes = headline.notes(plan)
    return "\n".join(rows + ["", *notes] * bool(notes))


def trade_off(plans: Sequence[Plan], width: int | None) -> str:
    """A series of balances: over a range of stations, or by their moves."""
    header, *lines = _grid(overviews.series(plans), None)
    table_width = max(len(unstyle(line)) for line in lines)
    room = min(30, (width or 120) - table_width - 3)
    longest = max(plan.cycle_time for plan in plans) or 1
    subject = headline.subject(plans[0], with_goal=False)
    rows = [f"{style(headline.title(plans[0].line), bold=True)} · {subject}", "", header]
    for plan, line in zip(plans, lines, strict=True):
        bar = WORK * round(room * plan.cycle_time / longest) if room >= 10 else ""
        rows.append(f"{line.ljust(table_width)}  {style(bar, fg='blue')}" if bar else line)
    if failed := [plan for plan in plans if not plan.slots]:
        last = failed[-1]
        count = "" if last.before else f" with {counted(overviews.step(last), overviews.step_noun(plans))}"
        rows += ["", f"{headline.verdict(last)}{count}.", *_problems(*headline.problems(last))[1:]]
    notes = overviews.series_notes(plans)
    return "\n".join(rows + ["", *notes] * bool(notes))


def _problems(heading: str, sentences: list[str], colour: str = "red") -> list[str]:
    return ["", style(heading, fg=colour), *(f"  - {sentence}" for sentence in sentences)] if heading else []


def _figures(figures: list[headline.Figure]) -> list[str]:
    labels = max(len(figure.label) for figure in figures)
    values = max(len(figure.value) for figure in figures)
    return [
        f"  {label:{labels}}  {style(value.rjust(values), bold=True)}  "
        + (style(remark, fg="red") if alarm else style(remark, dim=True))
        for label, value, remark, alarm in figures
    ]


def _grid(grid: Grid, width: int | None) -> list[str]:
    """Columns that the terminal has no room for go on in a second table. The last one may run over."""
    columns = []
    widths = []
    for column in grid.columns:
        texts = [column.header, *(entry.marked for entry in column.entries)]
        widest = max(map(cells, texts))
        is_numeric = column.is_numeric
        padded = [
            " " * (widest - cells(text)) + text if is_numeric else text + " " * (widest - cells(text)) for text in texts
        ]
        alarms = [False, *(entry.alarm for entry in column.entries)]
        columns.append([style(text, fg="red") if alarm else text for text, alarm in zip(padded, alarms, strict=True)])
        widths.append(widest + COLUMN_GAP)
    rows = []
    for part in grid.parts(widths, width + COLUMN_GAP if width else math.inf):
        header, *body = (
            (" " * COLUMN_GAP).join(row).rstrip() for row in zip(*(columns[at] for at in part), strict=True)
        )
        rows += ["", style(header, dim=True), *body]
    return rows[1:]


def _stations(plan: Plan, width: int | None) -> list[str]:
    named = plan.has_names and (width is None or len(plan.slots) <= MOST_NAMES)
    headings = [headed(heading, plan.line.unit) for heading in ("Load", "Wait", headline.spare_noun(plan))]
    times = [[station.load, station.wait, plan.spare(station)] for station in plan.operators]
    by_column = [_column(plan, column) for column in zip(*times, strict=True)]
    texts = dict(zip(plan.operators, zip(*by_column, strict=True), strict=True))
    widths = [max(map(len, column)) for column in zip(headings, *texts.values(), strict=True)]
    label = max(4, *(len(station.label) + 1 for station in plan.stations))
    bar = max(10, min(48, (width or 100) - label - sum(widths) - 10) if named else min(30, (width or 100) // 5))
    indent = label + 1 + bar + sum(widths) + 2 * len(widths) + 2

    def columns(values: Sequence[str]) -> str:
        return "".join(value.rjust(size + 2) for value, size in zip(values, widths, strict=True))

    rows = [style(f"{'Station':{label + 1 + bar}}{columns(headings)}{'' if named else '  Tasks'}", dim=True)]
    words = {s: [f"{slot.id} {slot.name}".strip() if named else slot.id for slot in s.slots] for s in plan.operators}
    margin, joint = (label + 1, " · ") if named else (indent, " ")
    room = max(16, width - margin - 1) if width else None
    lists = {station: _wrapped(tasks, joint, room) for station, tasks in words.items()}
    cut = room is not None and not named and sum(map(len, lists.values())) > max(LONG_TABLE, len(lists))
    for station in plan.stations:
        start = station.label.rjust(label)
        if not station.slots:
            rows.append(style(f"{start} {'closed' if station.closed else 'no operator'}", dim=True))
            continue
        row = (
            f"{style(start, bold=True)} {_bar(station, max(plan.pace, plan.cycle_time), bar)}{columns(texts[station])}"
        )
        if name := plan.name_of(station.number, station.side):
            row += f"  {name}" if named else f"  {name}:"
        tasks = lists[station]
        if cut and room and len(tasks) > 1:
            tasks = [_cut(words[station], room)]
        rows += [row if named else f"{row}  {tasks[0]}", *(" " * margin + more for more in tasks[0 if named else 1 :])]
    key = f"{WORK} work  {WAIT} wait  {IDLE} idle at the end" + "  +n more tasks: see --out or --json" * cut
    key += "  (the mean of the models)" * bool(plan.models)
    return [*rows, " " * (label + 1) + style(key, dim=True)]


def _column(plan: Plan, times: Sequence[int]) -> list[str]:
    return [text if time else "-" for time, text in zip(times, plan.column(times), strict=True)]


def _bar(station: Station, cycle_time: int, width: int) -> str:
    """The cycle from left to right. A cell shows a wait if most of it is one."""
    span, waits = max(cycle_time, 1), [0] * width
    for slot in station.slots:
        if slot.wait:
            low, high = (slot.start - slot.wait) * width, slot.start * width
            for cell in range(low // span, min(width, high // span + 1)):
                waits[cell] += min(high, (cell + 1) * span) - max(low, cell * span)
    busy = round(width * station.finish / span)
    colours = {WORK: "blue" if station.side == "L" else "cyan", WAIT: "yellow", IDLE: "bright_black"}
    signs = [WAIT if 2 * wait > span else WORK for wait in waits[:busy]] + [IDLE] * (width - busy)
    return "".join(style("".join(run), fg=colours[sign]) for sign, run in groupby(signs))


def _wrapped(words: list[str], joint: str, room: int | None) -> list[str]:
    if room is None:
        return [joint.join(words)]
    rows, used = [words[0]], cells(words[0])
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
