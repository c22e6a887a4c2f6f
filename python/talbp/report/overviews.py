"""The tables over a whole line: its stations by model and against their limits, its moves, and a series of balances."""

from collections.abc import Sequence

from talbp.model.restrictions import Use
from talbp.report import headline
from talbp.report.grid import Column, Entry, Grid
from talbp.report.plan import Plan, fine
from talbp.report.timetable import Station
from talbp.report.words import cell_text, counted, harmless, headed, percent
from talbp.units import FINEST, Scale, Time


def entries(plan: Plan, values: Sequence[int], most: int | None = None) -> list[Entry]:
    """Times, with an alarm on each above `most`."""
    alarms = [most is not None and value > most for value in values]
    return list(map(Entry, plan.column(values), map(Scale().time, values), alarms))


def times(plan: Plan, header: str, values: Sequence[int], most: int | None = None) -> Column:
    return Column(headed(header, plan.line.unit), entries(plan, values, most))


def of_stations(plan: Plan) -> list[Grid]:
    """Those that the line gives cause for."""
    return [grid for grid in (by_model(plan), against_limits(plan)) if grid]


def by_model(plan: Plan) -> Grid | None:
    if not plan.models:
        return None
    finishes = zip(*map(plan.finishes, plan.operators), strict=True)
    columns = [times(plan, "Mean", [station.finish for station in plan.operators], plan.pace)]
    columns += [times(plan, model.model, ends, plan.ceiling) for model, ends in zip(plan.models, finishes, strict=True)]
    worst = [
        plan.worst_model(station).model if len(set(plan.finishes(station))) > 1 else "–" for station in plan.operators
    ]
    return _by_station(plan, "When each operator finishes each model", [*columns, Column.of("Worst model", worst)])


def against_limits(plan: Plan) -> Grid | None:
    usage = plan.usage
    if not usage.limits and not usage.stocks:
        return None
    columns = [
        Column(harmless(uses[0].name), [Entry(share_of(use), use.amount, use.is_over) for use in uses])
        for uses in zip(*map(usage.of, plan.operators), strict=True)
    ]
    columns.append(Column("Tools", [tools_of(plan, station) for station in plan.operators]))
    return _by_station(plan, "What each station uses, against its limit", columns)


def share_of(use: Use) -> str:
    return f"{cell_text(use.amount)} of {cell_text(use.limit)}"


def moves(plan: Plan) -> Grid | None:
    """With the new tasks after them, which come from nowhere."""
    if not (plan.before and plan.changes):
        return None
    slots = [plan.slots[task] for task in (*plan.moved, *plan.changes.new_tasks)]
    if not slots:
        return None
    left = [_place_of(plan.before, slot.task.id) if slot.task.id in plan.moved else "new" for slot in slots]
    columns = [
        Column.of("Task", [slot.id for slot in slots]),
        Column.of("Name", [slot.name for slot in slots]),
        Column.of("From", left),
        Column.of("To", [_place_of(plan, slot.task.id) for slot in slots]),
        times(plan, "Mean time" if plan.models else "Time", [slot.time for slot in slots]),
        Column.of("Tools", [harmless(", ".join(plan.usage.tools.get(slot.task.id, ()))) for slot in slots]),
    ]
    if plan.line.move_costs:
        costs = [plan.line.move_costs.get(task, 1) for task in plan.moved]
        columns.append(_numbers("Move cost", costs + [0] * len(plan.changes.new_tasks)))
    title = "Tasks that move or are new" if plan.changes.new_tasks else "Tasks that move"
    return Grid(title, columns).without_blanks()


def is_front(plans: Sequence[Plan]) -> bool:
    """Whether the balances differ by their moves, and not by their count of stations."""
    return plans[0].before is not None


def step_noun(plans: Sequence[Plan]) -> str:
    return "move" if is_front(plans) else headline.station_noun(plans[0].line)


def step(plan: Plan) -> int:
    """What sets a balance apart in its series."""
    return len(plan.moved) if plan.before else plan.balance.station_limit or 0


def series(plans: Sequence[Plan]) -> Grid:
    """A row for each count of stations, or of moves."""
    first = max(plans, key=lambda plan: plan.decimals)
    results = [plan.result for plan in plans if plan.result and plan.slots]
    found = [plan for plan in plans if plan.slots]
    figures = [
        times(first, "Cycle time", [plan.cycle_time for plan in found]),
        times(first, "Lower bound", [fine(result.lower_bound) or 0 for result in results]),
        _shares("Gap", [result.gap or 0 for result in results], 2),
        _numbers("Operators", [len(plan.operators) for plan in found]),
        _shares("Efficiency", [round(plan.efficiency * FINEST) / FINEST for plan in found], 1),
    ]
    if is_front(plans) and first.line.move_costs:
        figures.insert(0, _numbers("Move cost", [result.move_cost or 0 for result in results]))
    if takt := first.takt:
        figures.append(Column.of("Meets the takt", ["yes" if plan.cycle_time <= takt else "no" for plan in found]))
    columns = [_numbers("Moves" if is_front(plans) else "Stations", list(map(step, plans)))]
    for header, cells in figures:
        rest = iter(cells)
        columns.append(Column(header, [next(rest) if plan.slots else Entry("–") for plan in plans]))
    columns.append(Column.of("Status", [plan.status for plan in plans]))
    return Grid(f"What each count of {step_noun(plans)}s gives", columns)


def series_notes(plans: Sequence[Plan]) -> list[str]:
    """Those that hold for all its balances, and what the front sets out from."""
    first, *others = map(headline.notes, [plan for plan in plans if plan.slots] or plans)
    notes = [note for note in first if all(note in each for each in others)]
    if before := plans[0].before:
        broken = f", and it breaks {counted(len(before.broken), 'rule')}" if before.broken else ""
        notes.insert(0, f"Today's balance has a cycle time of {before.time(before.cycle_time)}{broken}.")
    return notes


def _by_station(plan: Plan, title: str, columns: list[Column]) -> Grid:
    labels = [_place(station.label, plan.name_of(station.number, station.side)) for station in plan.operators]
    return Grid(title, [Column.of("Station", labels), *columns]).without_blanks()


def _place_of(plan: Plan, task: str) -> str:
    slot = plan.slots[task]
    return _place(slot.place if plan.line.sides == 2 else str(slot.station), plan.name_of(slot.station, slot.side))


def _place(label: str, name: str) -> str:
    return f"{label} {name}".rstrip()


def tools_of(plan: Plan, station: Station) -> Entry:
    """A tool that the line has few of comes with the number of stations that need it."""
    tools = plan.usage.tools_of(station)
    stocks = plan.usage.stocks
    texts = [f"{tool} ({share_of(stocks[tool])})" if tool in stocks else tool for tool in tools]
    return Entry(harmless(", ".join(texts)), alarm=any(stocks[tool].is_over for tool in tools if tool in stocks))


def _numbers(header: str, values: Sequence[Time]) -> Column:
    return Column(header, [Entry(cell_text(value), value) for value in values])


def _shares(header: str, values: Sequence[float], decimals: int) -> Column:
    return Column(header, [Entry(percent(value, decimals), value) for value in values])
