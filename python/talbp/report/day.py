"""The reports of a sequence and of a simulation, which differ only in what they say."""

import importlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from talbp import report
from talbp.errors import InputError, counted
from talbp.files import write_whole
from talbp.model.line import Line
from talbp.report import headline, tables
from talbp.report.charts import blocks, drift
from talbp.report.charts.shapes import Panel, Picture, Section
from talbp.report.grid import Column, Entry, Grid
from talbp.report.headline import Figure, Finding
from talbp.report.words import cell_text, first_of, harmless, headed, percent, with_unit

if TYPE_CHECKING:
    from talbp.day import sequencing
    from talbp.day.running import Estimate, Outcome, Trace
    from talbp.day.simulation import Simulation

POSITION, OVERRUN, OVERRUN_AT = "Position", "Overrun", "Overrun at"
RISK_HEADERS = ("Operator", "Station", "Side", "Chance", "Chance error", "Overrun", "Overrun error")
MOST_LISTED = 30
SIGNIFICANT_ERRORS = 2
"""A difference of fewer standard errors may be chance."""


class DayReport(NamedTuple):
    """`kind` names the command. `table` is what a CSV file or a workbook holds, and `data` what JSON does."""

    kind: str
    line: Line
    outcome: "Outcome"
    trace: "Trace"
    subject: str
    verdict: str
    figures: list[Figure]
    problems: list[Finding]
    grids: list[Grid]
    notes: list[str]
    table: list[list[tables.Cell]]
    data: dict[str, Any]

    @property
    def title(self) -> str:
        return headline.title(self.line)

    @property
    def is_good(self) -> bool:
        return not self.outcome.overrun

    def chart(self) -> list[Panel]:
        return drift.chart(self.outcome, self.trace, _riskiest(self.outcome), self.line.unit)

    def as_json(self) -> str:
        members = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in self.data.items())
        return "{\n" + ",\n".join(members) + "\n}\n"


def of_sequence(result: "sequencing.Sequence") -> DayReport:
    line, _, trace, is_from_mix = result._shown
    count, is_least = len(result.sequence), result.overrun <= result.lower_bound
    late = sum(overrun > 0 for overrun, _ in trace.overruns)
    figures = [Figure("Overrun", _time(result.overrun, line.unit), f"on {counted(late, 'product')}")]
    if result.overrun:
        figures.append(Figure("Lower bound", _time(result.lower_bound, line.unit), "no sequence has less"))
    if not is_from_mix:
        figures.append(Figure("As listed", _time(result.listed_overrun, line.unit), "the overrun before"))
    behind = [
        f"{harmless(each.place)} has {_time(each.load, line.unit)} of work on the average product, "
        f"and {_time(each.cycle, line.unit)} for it"
        for each in result.overloaded
    ]
    heading = "These operators cannot keep up with this mix, so no sequence helps them:"
    rules = Column.of("Rule", [harmless(str(rule)) for rule in result.spacing])
    return DayReport(
        kind="sequence",
        line=line,
        outcome=result,
        trace=trace,
        subject=f"sequence of {counted(count, 'product' if is_from_mix else 'order')}{' from the mix' * is_from_mix}",
        verdict=("Least overrun proven" if is_least else "Some overrun remains") if result.overrun else "No overrun",
        figures=figures + _pace(result, line.unit),
        problems=[Finding(heading, first_of(behind, MOST_LISTED))] if behind else [],
        grids=[grid for grid in (_remaining(result), Grid("Spacing rules", [rules]), _first(result)) if grid.rows],
        notes=list(map(harmless, result.notes)),
        table=_order_list(result),
        data=result.to_dict(),
    )


def of_simulation(result: "Simulation") -> DayReport:
    line, ranked = result._line, [result.positions[at] for at in _riskiest(result)]
    products, span = _span(result)
    risky, scale = [risk for risk in ranked if risk.chance], products / result.products
    overrun = result._run.overrun.times(products)
    figures = [Figure(f"Overrun {span}", _time(overrun.mean, line.unit), _error(overrun.error))]
    figures += [Figure("Riskiest", harmless(risk.name), f"on {percent(risk.chance)} of products") for risk in risky[:1]]
    shown = risky[:MOST_LISTED]
    columns = [
        Column.of("Operator", [harmless(risk.name) for risk in shown]),
        Column("Chance", [Entry(percent(risk.chance, 2), risk.chance) for risk in shown]),
        Column.of("Error", [f"± {percent(risk.chance_error, 2)}" if risk.chance_error else "" for risk in shown]),
        _times(headed(f"Overrun {span}", line.unit), [risk.overrun * scale for risk in shown]),
        Column.of("Error", [_error(risk.overrun_error and risk.overrun_error * scale) for risk in shown]),
    ]
    notes = [*result.notes]
    if calm := len(ranked) - len(risky):
        notes.append(
            f"{counted(calm, 'operator')} never ran over in {counted(result.products * result.runs, 'product')}."
        )
    if overrun.error:
        notes.append("Errors are standard errors: 19 times in 20, the true value lies within two of them.")
    runs = f", built {result.runs:,} times" * (result.runs > 1)
    listed = counted(result.products, "order" if result._has_orders else "random product")
    title = "Operators at risk" + f": the first {len(shown)} of {len(risky):,}" * (len(risky) > len(shown))
    rows = [
        [each.name, each.station, each.side, each.chance, each.chance_error, each.overrun, each.overrun_error]
        for each in ranked
    ]
    return DayReport(
        kind="simulation",
        line=line,
        outcome=result,
        trace=result._run.trace,
        subject=f"simulation of {listed}{runs} · seed {result.seed}",
        verdict=f"{counted(len(risky), 'operator')} ran over" if risky else "No overrun",
        figures=figures + _pace(result, line.unit),
        problems=[],
        grids=[Grid(title, columns).without_blanks()] if risky else [],
        notes=list(map(harmless, notes)),
        table=[[*RISK_HEADERS], *rows],
        data=result.to_dict(),
    )


def safer(before: "Simulation", after: "Simulation", saved: "Estimate") -> str:
    """Which of two balances has less overrun, as one note."""
    products, span = _span(after)
    old, new = (each._run.overrun.times(products) for each in (before, after))
    if abs(saved.mean) > SIGNIFICANT_ERRORS * (saved.error or 0):
        verdict = f"The balance {'after' if saved.mean > 0 else 'before'} is the safer"
    else:
        verdict = "Neither balance is clearly the safer"
    unit = after._line.unit
    was, becomes = (with_unit(f"{_time(each.mean)} {_error(each.error)}".strip(), unit) for each in (old, new))
    basis = f"{counted(after.products, 'simulated product')} at a takt of {_time(after.takt, unit)}"
    return f"{verdict}: the overrun {span} is {was} before and {becomes} after, on {basis}."


def prepare(path: Path) -> Any:
    """The module that writes this format. Raises now if there is none."""
    if path.suffix.lower() not in report.FORMATS:
        raise InputError(f"cannot write {path}: its name must end in one of {', '.join(report.FORMATS)}")
    return importlib.import_module(f"talbp.report.{report.FORMATS[path.suffix.lower()]}")


def write(shown: DayReport, path: Path) -> None:
    writer, suffix = prepare(path), path.suffix.lower()
    if suffix in report.PAGES:
        content = writer.render_day(shown)
    elif suffix in report.PICTURES:
        content = writer.render(_picture(shown))
    elif suffix == ".xlsx":
        book = writer.Book()
        book.table(shown.kind.capitalize(), shown.table)
        content = book.close()
    else:
        content = tables.as_csv(shown.table) if suffix == ".csv" else shown.as_json()
    write_whole(path, content, shown.kind)


def _picture(shown: DayReport) -> Picture:
    panels = [blocks.heading(shown.title, shown.subject, shown.verdict, shown.is_good), blocks.figures(shown.figures)]
    for heading, sentences in shown.problems:
        panels += [*blocks.sentences([heading], bold=True), *blocks.sentences(sentences, indent=blocks.ROW)]
    return Picture(shown.title, [Section([*panels, blocks.caption(drift.TITLE), *shown.chart()])])


def _riskiest(outcome: "Outcome") -> list[int]:
    risks = outcome.positions
    return sorted(range(len(risks)), key=lambda at: (-risks[at].chance, -risks[at].overrun))


def _span(result: "Simulation") -> tuple[int, str]:
    """The products for which an overrun is shown, and words for them."""
    if result._has_orders:
        return result.products, "on these orders"
    return (result.shift_products, "in a shift") if result.shift_products else (100, "per 100 products")


def _pace(outcome: "Outcome", unit: str) -> list[Figure]:
    leeway = outcome.window - outcome.takt
    remark = f"{_time(leeway, unit)} past the takt" if leeway > 0 else "no overload"
    return [
        Figure("Takt", _time(outcome.takt, unit), "between products"),
        Figure("Window", _time(outcome.window, unit), remark),
    ]


def _time(time: float, unit: str = "") -> str:
    """Never rounds to 0 what is not."""
    return with_unit(f"{time:.2f}".rstrip("0").rstrip(".") if time >= 1 or not time else f"{time:.3g}", unit)


def _error(error: float | None) -> str:
    return f"± {_time(error)}" if error else ""


def _times(header: str, times: Sequence[float]) -> Column:
    return Column(header, [Entry(f"{time:.2f}" if time >= 0.005 else _time(time), time) for time in times])


def _remaining(result: "sequencing.Sequence") -> Grid:
    late = sorted((risk for risk in result.positions if risk.chance), key=lambda risk: -risk.overrun)
    shown = late[:MOST_LISTED]
    products = [round(risk.chance * len(result.sequence)) for risk in shown]
    columns = [
        Column.of("Operator", [harmless(risk.name) for risk in shown]),
        _times(headed(OVERRUN, result._shown.line.unit), [risk.overrun for risk in shown]),
        Column("Products", [Entry(f"{count:,}", count) for count in products]),
    ]
    return Grid("Where overrun remains" + f": the first {len(shown)} of {len(late):,}" * (late != shown), columns)


def _first(result: "sequencing.Sequence") -> Grid:
    orders, overruns = result.orders[:MOST_LISTED], result._shown.trace.overruns[:MOST_LISTED]
    columns = [
        Column(POSITION, [Entry(str(number), number) for number in range(1, len(orders) + 1)]),
        Column.of("Order", [harmless(order.id) for order in orders]),
        Column.of("Model", [harmless(order.model) for order in orders]),
        Column.of("Options", [harmless(", ".join(order.options)) for order in orders]),
        Column(OVERRUN, [Entry(f"{overrun:.2f}" * bool(overrun), overrun) for overrun, _ in overruns]),
        Column.of(OVERRUN_AT, [harmless(result.positions[at].name) * bool(overrun) for overrun, at in overruns]),
    ]
    title = "The sequence" + f": the first {len(orders)} of {len(result.orders):,}" * (orders != result.orders)
    return Grid(title, columns).without_blanks()


def _order_list(result: "sequencing.Sequence") -> list[list[tables.Cell]]:
    """The user's own table in the new order. Where it is an earlier list of ours, the old figures go."""
    _, (_, headers, cells), trace, _ = result._shown
    ours = (POSITION, OVERRUN, OVERRUN_AT)
    kept = [at for at, header in enumerate(headers) if header not in ours or OVERRUN_AT not in headers]
    own_headers = [tables.OWN_COLUMN * (headers[at] in ours) + harmless(headers[at]) for at in kept]
    rows: list[list[tables.Cell]] = [[POSITION, *own_headers, OVERRUN, OVERRUN_AT]]
    for position, (own, (overrun, operator)) in enumerate(zip(cells, trace.overruns, strict=True), 1):
        place = harmless(result.positions[operator].name) if overrun else ""
        rows.append([position, *(_cell(own[at]) for at in kept), overrun, place])
    return rows


def _cell(cell: Any) -> tables.Cell:
    if type(cell) is tuple:
        return ", ".join(map(cell_text, cell))
    return cell if type(cell) in (int, float) else cell_text(cell)
