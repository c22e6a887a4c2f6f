"""A balance as text for the terminal."""

from collections.abc import Sequence
from itertools import accumulate, groupby

from click import style

from talbp.report import headline
from talbp.report.plan import Plan, Station
from talbp.report.words import cells, counted, number

WORK, WAIT, IDLE = "█", "▒", "░"
SHORT_TABLE = 16  # rows; after a longer one the headline has scrolled away, so it is said again
LONG_TABLE = 64  # rows; beyond them a terminal gets one row a station
MOST_NAMES = 80


def balance(plan: Plan, width: int | None) -> str:
    """`width` is that of the terminal. Without one, nothing is wrapped or left out."""
    valid = headline.is_valid(plan)
    verdict = style(headline.verdict(plan), fg="green" if valid else "red", bold=True)
    rows = [f"{style(headline.title(plan), bold=True)} · {headline.subject(plan)}"]
    if plan.result:
        rows.append(f"{verdict} {style(f'({headline.origin(plan)})', dim=True)}")
    else:
        rows.append(verdict)
    if plan.slots:
        figures, table = headline.figures(plan), _stations(plan, width)
        rows += ["", *_figures(figures), "", *table]
        if valid and len(table) > SHORT_TABLE:
            again = [f"{label.lower()} {style(value, bold=True)}" for label, value, _ in figures[:3]]
            rows += ["", f"{verdict}: {', '.join(again)}"]
    rows += _problems(plan)
    return "\n".join(rows + ["", *plan.notes] * bool(plan.notes))


def trade_off(plans: Sequence[Plan], width: int | None) -> str:
    table = headline.trade_off(plans)
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ["  ".join([*map(str.rjust, row[:-1], widths), row[-1].ljust(widths[-1])]) for row in table]
    room, longest = min(30, (width or 120) - len(lines[0]) - 3), max(plan.cycle_time for plan in plans) or 1
    rows = [f"{style(headline.title(plans[0]), bold=True)} · {headline.subject(plans[0], with_goal=False)}", ""]
    rows.append(style(lines[0].rstrip(), dim=True))
    for plan, line in zip(plans, lines[1:], strict=True):
        bar = WORK * round(room * plan.cycle_time / longest) if room >= 10 else ""
        rows.append(f"{line}  {style(bar, fg='blue')}" if bar else line.rstrip())
    if failed := [plan for plan in plans if not plan.slots]:
        last = failed[-1]
        count = counted(last.balance.station_limit or 0, headline.station_noun(last))
        rows += ["", f"{headline.verdict(last)} with {count}.", *_problems(last)[1:]]
    return "\n".join(rows)


def _problems(plan: Plan) -> list[str]:
    heading, sentences = headline.problems(plan)
    return ["", style(heading, fg="red"), *(f"  - {sentence}" for sentence in sentences)] if heading else []


def _figures(figures: list[headline.Figure]) -> list[str]:
    labels, values = (max(len(figure[part]) for figure in figures) for part in (0, 1))
    return [
        f"  {label:{labels}}  {style(value.rjust(values), bold=True)}  {style(remark, dim=True)}"
        for label, value, remark in figures
    ]


def _stations(plan: Plan, width: int | None) -> list[str]:
    named = any(task.name for task in plan.line.tasks) and (width is None or len(plan.slots) <= MOST_NAMES)
    headings = ["Load", "Wait", "Idle"]
    times = {s: [s.load, s.wait, plan.cycle_time - s.finish] for s in plan.operators}
    texts = {s: [number(time, plan.decimals) if time else "-" for time in row] for s, row in times.items()}
    widths = [max(map(len, column)) for column in zip(headings, *texts.values(), strict=True)]
    label = max(4, *(len(station.label) + 1 for station in plan.stations))
    bar = max(10, min(48, (width or 100) - label - sum(widths) - 10) if named else min(30, (width or 100) // 5))
    indent = label + 1 + bar + sum(widths) + 2 * len(widths) + 2

    def columns(values: list[str]) -> str:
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
        row = f"{style(start, bold=True)} {_bar(station, plan.cycle_time, bar)}{columns(texts[station])}"
        tasks = lists[station]
        if cut and room and len(tasks) > 1:
            tasks = [_cut(words[station], room)]
        rows += [row if named else f"{row}  {tasks[0]}", *(" " * margin + more for more in tasks[0 if named else 1 :])]
    key = f"{WORK} work  {WAIT} wait  {IDLE} idle at the end" + "  +n more tasks: see --out or --json" * cut
    return [*rows, " " * (label + 1) + style(key, dim=True)]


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
