"""A CSV report, and the tables that the workbook shares with it. The assignments read back as a balance."""

from collections import Counter
from collections.abc import Sequence

from talbp.files import csv_text, guarded
from talbp.report import headline, overviews
from talbp.report.operators import Operator, Step
from talbp.report.plan import Plan
from talbp.report.usage import MOST_LIMITS, listed
from talbp.report.words import cell_text, harmless
from talbp.units import Scale

Cell = str | int | float | None
Columns = dict[str, Sequence[Cell]]

OWN_COLUMN = "Note: "  # stands before a header of the user's that could be taken for one of ours
RESERVED = {"task", "name", "station", "side", "start", "end", "time", "wait", "sequence", "broken rules"}
RESERVED |= {"station name", "helper", "worker", "copies"}


def render(plan: Plan) -> str:
    return as_csv(assignments(plan, with_operators=True))


def render_range(plans: Sequence[Plan]) -> str:
    return as_csv(series(plans))


def assignments(plan: Plan, with_operators: bool = False) -> list[list[Cell]]:
    """In working order. A balance that is not valid gets one more column, so that the table cannot pass for one.

    `with_operators` repeats the figures of each operator in its rows, for a file that can hold no second table.
    """
    steps = [step for operator in plan.operators for step in operator.tasks]
    ids = [step.task.id for step in steps]
    columns = _times(plan, steps)
    moved = {task: plan.before.tasks[task].operator.label for task in plan.moved} if plan.before else {}
    usage = plan.usage
    optional: Columns = {
        "Station name": [plan.name_of(*step.operator.workplace) for step in steps],
        "Operation": [harmless(step.task.operation or "") for step in steps],
        "Option": [harmless(step.task.option or "") for step in steps],
        "Helper": ["yes" * step.is_helper for step in steps],
        "Worker": [operator.worker for operator in plan.operators for _ in operator.tasks],
        "Moved from": ["" if step.is_helper else moved.get(step.task.id, "") for step in steps],
        "Tools": ["" if step.is_helper else harmless(", ".join(usage.tools_for([step.task.id]))) for step in steps],
    }
    columns |= {header: cells for header, cells in optional.items() if any(cells)}
    if plan.balance.copies or plan.headcount > len(plan.operators):
        columns["Copies"] = [step.operator.copies for step in steps]
    for timing, name in plan.products.items() if plan.varies else ():
        columns[f"{name}: start"] = [Scale().time(step.blocks[timing].start) for step in steps]
        columns[f"{name}: time"] = [Scale().time(step.time_in(timing)) for step in steps]
    if with_operators:
        for header, cells in about_operators(plan).items():
            columns[header] = [cell for each, cell in zip(plan.operators, cells, strict=True) for _ in each.tasks]
    amounts = usage.amounts if len(usage.amounts) <= MOST_LIMITS else {}
    for given, by_task in (usage.columns | amounts).items():
        header = harmless(given)
        while header in columns or header.casefold() in RESERVED:
            header = OWN_COLUMN + header
        columns[header] = [_cell(by_task.get(task)) for task in ids]
    if steps and not plan.is_valid:
        columns["Broken rules"] = _broken_rules(plan, ids)
    return as_rows(columns)


def about_operators(plan: Plan) -> Columns:
    """When each finishes each product, and what each uses of each limit."""
    operators, usage = plan.operators, plan.usage
    columns: Columns = {}
    if plan.varies:
        for timing, name in plan.products.items():
            columns[f"{name}: finish"] = [Scale().time(operator.finishes[timing]) for operator in operators]
        columns["Worst model"] = list(map(plan.worst_product, operators))
    if len(usage.limits) > MOST_LIMITS:
        columns["Uses in the station"] = [listed(usage.of(operator)) for operator in operators]
    else:
        for number, uses in enumerate(usage.limits, 1):
            first, *others = uses.values()
            most = f" (at most {first.limit})" if all(use.limit == first.limit for use in others) else ""
            header = harmless(f"{first.name} in the station{most}")
            amounts = [uses[each.workplace].amount if each.workplace in uses else 0 for each in operators]
            columns[f"{header} {number}" if header in columns else header] = amounts
    if usage.stocks:
        columns["Tools in the station"] = [overviews.tools_of(plan, operator).text for operator in operators]
    return columns


def series(plans: Sequence[Plan]) -> list[list[Cell]]:
    columns: Columns = {"Moves" if overviews.is_front(plans) else "Stations": list(map(overviews.step, plans))}
    for key in ("cycle_time", "lower_bound", "gap", "operators", "efficiency", "status"):
        columns[key.replace("_", " ").capitalize()] = [getattr(plan.result, key) for plan in plans]
    if overviews.is_front(plans):
        moves = [[f"{task}: {before} to {after}" for task, before, after in plan.moved.values()] for plan in plans]
        columns["Tasks that move"] = [harmless("; ".join(texts)) for texts in moves]
    return as_rows(columns)


def as_rows(columns: Columns) -> list[list[Cell]]:
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _times(plan: Plan, steps: Sequence[Step]) -> Columns:
    """The columns that say where and when. `Wait` and `Set-up` are those that lead to the task."""
    time = Scale().time
    timed = {row[:3]: row for row in plan.timetable.rows()}
    rows = [timed[step.task.id, *step.operator.workplace] for step in steps]
    pauses: Counter[tuple[Operator, int, bool]] = Counter()
    for operator in plan.operators:
        for step in operator.steps:
            if step.kind != "task":
                pauses[operator, step.index, step.is_setup] += step.time
    columns: Columns = {
        "Task": [step.task.id for step in steps],
        "Name": [harmless(step.task.name) for step in steps],
        "Station": [row.station for row in rows],
        "Side": [harmless(row.side) for row in rows],
        "Start": [row.start for row in rows],
        "End": [row.end for row in rows],
        "Time": [time(step.time) for step in steps],
        "Wait": [time(pauses[step.operator, step.index, False]) for step in steps],
    }
    if any(operator.setup for operator in plan.operators):
        columns["Set-up"] = [time(pauses[step.operator, step.index, True]) for step in steps]
    if plan.varies or plan.line.features:
        columns["Sequence"] = [index + 1 for operator in plan.operators for index in range(len(operator.tasks))]
    return columns


def _cell(cell: str | float | None) -> Cell:
    return cell_text(cell) if isinstance(cell, str | bool) else cell


def _broken_rules(plan: Plan, ids: list[str]) -> list[str]:
    """A rule that is about no task in the table stands in its first row."""
    sentences = [list(plan.blame.get(task, ())) for task in ids]
    placed = {sentence for row in sentences for sentence in row}
    sentences[0] += [sentence for sentence in plan.broken if sentence not in placed]
    if plan.is_attempt:
        sentences[0].insert(0, headline.verdict(plan))
    return [harmless("; ".join(row)) for row in sentences]


def as_csv(rows: list[list[Cell]]) -> str:
    return csv_text(map(_csv_cell, row) for row in rows)


def _csv_cell(value: Cell) -> Cell:
    if isinstance(value, float):
        return f"{value:.6f}".rstrip("0").rstrip(".")
    return guarded(value) if isinstance(value, str) else value
