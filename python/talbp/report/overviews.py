"""Tables over a whole line: its operators by model and against their limits, its moves, and a series of balances."""

from collections.abc import Iterable, Sequence

from talbp.errors import counted
from talbp.model.moves import by_operation, worker_moves
from talbp.model.places import parse_workplace
from talbp.model.restrictions import Use
from talbp.report import headline
from talbp.report.grid import Column, Entry, Grid
from talbp.report.operators import Operator
from talbp.report.plan import Plan
from talbp.report.usage import MOST_LIMITS, listed, share_of
from talbp.report.words import cell_text, harmless, headed, percent
from talbp.units import FINEST, Scale, Time

MOST_PRODUCTS = 8  # that get a column each


def entries(plan: Plan, values: Sequence[int], most: int | None = None) -> list[Entry]:
    """Times, with an alarm on each above `most`."""
    alarms = [most is not None and value > most for value in values]
    return list(map(Entry, plan.column(values), map(Scale().time, values), alarms))


def times(plan: Plan, header: str, values: Sequence[int], most: int | None = None) -> Column:
    return Column(headed(header, plan.line.unit), entries(plan, values, most))


def of_operators(plan: Plan) -> list[Grid]:
    """Those that the line gives cause for."""
    return [grid for grid in (by_model(plan), against_limits(plan)) if grid]


def by_model(plan: Plan) -> Grid | None:
    if not plan.varies:
        return None
    operators = plan.operators
    columns = [times(plan, "Average", [operator.finish for operator in operators], plan.pace)]
    if len(plan.products) > MOST_PRODUCTS:
        columns.append(times(plan, "Worst", [operator.worst for operator in operators], plan.ceiling))
    else:
        for timing, name in plan.products.items():
            columns.append(
                times(plan, name, [each.finishes[timing] // each.copies for each in operators], plan.ceiling)
            )
    columns.append(Column.of("Worst model", list(map(plan.worst_product, operators))))
    fitted = ", with all options fitted" * bool(plan.line.options)
    return _by_operator(plan, f"When each operator finishes each model{fitted}", columns)


def against_limits(plan: Plan) -> Grid | None:
    usage = plan.usage
    if not usage.limits and not usage.stocks:
        return None
    columns = []
    if len(usage.limits) > MOST_LIMITS:
        used = map(usage.of, plan.operators)
        columns.append(Column("Uses", [Entry(listed(uses), alarm=any(use.is_over for use in uses)) for uses in used]))
    else:
        for uses in usage.limits:
            name = harmless(next(iter(uses.values())).name)
            columns.append(Column(name, [_use(uses.get(operator.workplace)) for operator in plan.operators]))
    columns.append(Column("Tools", [tools_of(plan, operator) for operator in plan.operators]))
    return _by_operator(plan, "What each operator uses, against its limit", columns)


def tools_of(plan: Plan, operator: Operator) -> Entry:
    """A tool that the line has few of comes with the number that are in use."""
    tools = plan.usage.tools_of(operator)
    stocks = plan.usage.stocks
    texts = [f"{tool} ({share_of(stocks[tool])})" if tool in stocks else tool for tool in tools]
    return Entry(harmless(", ".join(texts)), alarm=any(stocks[tool].is_over for tool in tools if tool in stocks))


def changes(plan: Plan) -> list[Grid]:
    return [grid for grid in (moves(plan), moved_workers(plan)) if grid]


def moves(plan: Plan) -> Grid | None:
    """A row for each operation, or for a task that has none. The new tasks come last."""
    if not (plan.before and plan.changes):
        return None
    before, new_tasks = plan.before.tasks, plan.changes.new_tasks
    together = [move.tasks for move in by_operation(plan.line, plan.moved.values())]
    alone = [(task,) for task in plan.moved if not plan.tasks[task].task.operation]
    rank = {task: place for place, task in enumerate(plan.tasks)}
    ids = sorted(together + alone, key=lambda own: rank[own[0]]) + [(task,) for task in new_tasks]
    runs = [[plan.tasks[task] for task in own] for own in ids]
    if not runs:
        return None
    firsts = [run[0].task for run in runs]
    columns = [
        Column.of("Operation", [harmless(task.operation or "") for task in firsts]),
        Column.of("Task", [harmless(", ".join(own)) for own in ids]),
        Column.of("Name", [harmless(run[0].task.name) if len(run) == 1 else "" for run in runs]),
        Column.of("From", [before[task.id].operator.label if task.id in before else "new" for task in firsts]),
        Column.of("To", [run[0].operator.label for run in runs]),
        times(plan, "Average time" if plan.varies else "Time", [sum(step.time for step in run) for run in runs]),
        Column.of("Tools", [harmless(", ".join(plan.usage.tools_for(own))) for own in ids]),
    ]
    if costs := plan.line.move_costs:
        sums = [sum(costs.get(task, 1) for task in own if task in plan.moved) for own in ids]
        columns.append(_numbers("Move cost", sums))
    return Grid("Tasks that move or are new" if new_tasks else "Tasks that move", columns).without_blanks()


def moved_workers(plan: Plan) -> Grid | None:
    if not (plan.before and plan.changes):
        return None
    moves = worker_moves(plan.line, plan.before.balance, plan.balance, plan.renumbering)

    def names(side: Plan, places: Iterable[str | None]) -> list[str]:
        return [side.place_name(*parse_workplace(place)) if place else "off the line" for place in places]

    columns = [
        Column.of("Worker", [harmless(move.worker) for move in moves]),
        Column.of("From", names(plan.before, (move.before for move in moves))),
        Column.of("To", names(plan, (move.after for move in moves))),
    ]
    return Grid("Workers who change places", columns) if moves else None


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
    results = {plan: plan.result for plan in plans if plan.result and plan.is_valid}
    first = max(results or plans, key=lambda plan: plan.decimals)
    figures = [
        times(first, "Cycle time", [plan.cycle_time for plan in results]),
        times(first, "Lower bound", [headline.shown_bound(first, result) for result in results.values()]),
        _shares("Gap", [result.gap or 0 for result in results.values()], 2),
        _numbers("Operators", [plan.headcount for plan in results]),
        _shares("Efficiency", [round(plan.efficiency * FINEST) / FINEST for plan in results], 1),
    ]
    if is_front(plans) and first.line.move_costs:
        figures.insert(0, _numbers("Move cost", [result.move_cost or 0 for result in results.values()]))
    if takt := first.takt:
        figures.append(Column.of("Meets the takt", ["yes" if plan.cycle_time <= takt else "no" for plan in results]))
    columns = [_numbers("Moves" if is_front(plans) else "Stations", list(map(step, plans)))]
    for header, cells in figures:
        rest = iter(cells)
        columns.append(Column(header, [next(rest) if plan in results else Entry("–") for plan in plans]))
    columns.append(Column.of("Status", [plan.status for plan in plans]))
    return Grid(f"What each count of {step_noun(plans)}s gives", columns)


def series_notes(plans: Sequence[Plan], with_hints: bool = False) -> list[str]:
    """Those that hold for all its balances, and what the front sets out from."""
    first, *others = (headline.notes(plan, with_hints) for plan in [plan for plan in plans if plan.is_valid] or plans)
    notes = [note for note in first if all(note in each for each in others)]
    if before := plans[0].before:
        broken = f", and it breaks {counted(len(before.broken), 'rule')}" if before.broken else ""
        notes.insert(0, f"Today's balance has a cycle time of {before.time(before.cycle_time)}{broken}.")
    return notes


def _by_operator(plan: Plan, title: str, columns: list[Column]) -> Grid:
    return Grid(title, [Column.of("Station", [each.title for each in plan.operators]), *columns]).without_blanks()


def _use(use: Use | None) -> Entry:
    return Entry(share_of(use), use.amount, use.is_over) if use else Entry("0", 0)


def _numbers(header: str, values: Sequence[Time]) -> Column:
    return Column(header, [Entry(cell_text(value), value) for value in values])


def _shares(header: str, values: Sequence[float], decimals: int) -> Column:
    return Column(header, [Entry(percent(value, decimals), value) for value in values])
