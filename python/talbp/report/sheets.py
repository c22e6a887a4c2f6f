"""The sheet that hangs at a workplace: its steps in working order and by operation, with their true times."""

import datetime
import zlib
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Literal, NamedTuple

from talbp.errors import in_words
from talbp.model.places import SIDE_WORDS, Workplace
from talbp.report import headline, overviews, remarks
from talbp.report.grid import Entry
from talbp.report.headline import Figure
from talbp.report.operators import Operator, Step
from talbp.report.plan import Plan
from talbp.report.usage import share_of
from talbp.report.words import cell_text, first_of, harmless, headed

MOST_TIME_COLUMNS = 5  # with more models, a sheet gives the shortest and the longest time
MOST_MODELS_NAMED = 6
MOST_BROKEN = 4
MOST_GONE = 12
MOST_LIMITS = 3
SKIPPED = Entry("–")
SIGNATURES = ("Approved by", "Operator", "Date")


class Row(NamedTuple):
    """`origin` says where a task came from, and `notes` what else the operator must not miss.

    `details` are the user's own columns. What holds for all tasks of an operation is said once, in its row.
    """

    kind: Literal["operation", "task", "pause", "total"]
    text: str
    times: Sequence[Entry] = ()
    number: str = ""
    task: str = ""
    tools: str = ""
    origin: str = ""
    notes: Sequence[str] = ()
    details: Sequence[str] = ()
    is_new: bool = False


class Sheet(NamedTuple):
    """`headers` are those of the times. `gone` names the tasks that the operator has no more."""

    operator: Operator
    subject: str
    facts: list[Figure]
    headers: list[str]
    rows: list[Row]
    gone: str
    broken: list[str]


def sheets(plan: Plan) -> list[Sheet]:
    gone = _gone(plan)
    return [_Writer(plan, operator).sheet(gone.get(operator.workplace, "")) for operator in plan.operators]


def issue(plan: Plan) -> list[str]:
    """What tells this set of sheets from any other. The balance's code changes with any task's place or order."""
    order = [(each.workplace, each.worker, [step.task.id for step in each.tasks]) for each in plan.operators]
    code = f"{zlib.crc32(ascii(order).encode()):08X}"[:6]
    revision = f"{harmless(plan.line.revision)} · balance {code}" if plan.line.revision else code
    return [f"Revision {revision}", f"Date {datetime.date.today().isoformat()}"]


def _gone(plan: Plan) -> Mapping[Workplace, str]:
    """What each workplace has lost since the balance before. An operation that left whole is named as one."""

    def fate(step: Step) -> tuple[str | None, str]:
        now = plan.tasks.get(step.task.id)
        where = f" (now at {now.operator.label})" if now else ""
        return step.task.operation, " (as a helper)" if step.is_helper else where

    gone = {}
    for earlier in plan.before.operators if plan.before else ():
        workplace = plan.renumbered(earlier.station), earlier.position
        kept = {step.task.id for step in plan.at[workplace].tasks} if workplace in plan.at else set()
        texts = []
        for (operation, where), run in groupby((step for step in earlier.tasks if step.task.id not in kept), fate):
            captions = [step.caption for step in run]
            is_whole = operation and len(captions) == len(plan.line.operations.get(operation, ()))
            texts.append((harmless(str(operation)) if is_whole else ", ".join(captions)) + where)
        if texts:
            gone[workplace] = f"No longer here: {'; '.join(first_of(texts, MOST_GONE))}."
    return gone


def _headed(operation: str, rows: dict[Step, Row]) -> tuple[Row, dict[Step, Row]]:
    """The row of an operation, which takes over what all its tasks say alike, and their rows without that."""
    first, *others = rows.values()
    if not others:
        return Row("operation", operation, is_new=first.is_new), rows
    heading = Row(
        "operation",
        operation,
        origin=first.origin if all(row.origin == first.origin for row in others) else "",
        notes=[note for note in first.notes if all(note in row.notes for row in others)],
        details=[detail for detail in first.details if all(detail in row.details for row in others)],
        is_new=all(row.is_new for row in rows.values()),
    )

    def shortened(row: Row) -> Row:
        return row._replace(
            origin="" if heading.origin else row.origin,
            notes=[note for note in row.notes if note not in heading.notes],
            details=[detail for detail in row.details if detail not in heading.details],
        )

    return heading, {step: shortened(row) for step, row in rows.items()}


class _Writer:
    """The sheet of one operator. Models get columns of their own only where they differ for this operator."""

    def __init__(self, plan: Plan, operator: Operator) -> None:
        self.plan = plan
        self.operator = operator
        self.steps = [step for step in operator.steps if step.kind == "task" or any(self._by_product([step]))]
        others = [plan.at[at] for at in plan.stations[operator.station] if at in plan.at and at != operator.workplace]
        self.awaited = {each.label: {step.name for step in each.steps if step.kind == "wait"} for each in others}
        self.is_uniform = all(len(set(self._by_product([step]))) == 1 for step in self.steps)
        self.is_range = not self.is_uniform and len(plan.products) > MOST_TIME_COLUMNS

    def sheet(self, gone: str) -> Sheet:
        plan = self.plan
        headers = list(plan.products.values())
        if self.is_uniform or self.is_range:
            headers = [headed(name, plan.line.unit) for name in (["Time"] if self.is_uniform else ["Least", "Most"])]
        sentences = dict.fromkeys(text for step in self.operator.tasks for text in plan.blame.get(step.task.id, ()))
        broken = first_of([f"Broken: {harmless(sentence)}" for sentence in sentences], MOST_BROKEN)
        return Sheet(self.operator, self._subject(), self._facts(), headers, self._rows(), gone, broken)

    def _subject(self) -> str:
        plan, operator = self.plan, self.operator
        parts = [f"Station {operator.station} of {plan.last_station}"]
        if len(plan.line.positions) > 1:
            side = SIDE_WORDS.get(operator.position)
            parts.append(f"{side} side" if side else f"position {harmless(operator.position)}")
        if operator.copies > 1:
            parts.append(f"each copy builds 1 product in {operator.copies}")
        return " · ".join(parts)

    def _facts(self) -> list[Figure]:
        plan, operator = self.plan, self.operator
        copies = operator.copies
        pace = headline.pace_noun(plan).capitalize()
        facts = [Figure(pace if copies == 1 else f"{pace} × {copies}", plan.limit(plan.pace * copies))]
        if operator.worst > operator.finish:
            facts.append(Figure("Average product", plan.time(operator.finish * copies)))
            facts.append(Figure("Worst product", plan.time(max(operator.finishes))))
        else:
            facts.append(Figure("Your time", plan.time(max(operator.finishes))))
        spare = plan.rounded_down((plan.pace - operator.cycle_time) * copies)
        facts.append(Figure("Over" if spare < 0 else "Spare", plan.time(abs(spare)), "", spare < 0))
        uses = sorted(plan.usage.of(operator), key=lambda use: not use.is_over)[:MOST_LIMITS]
        return facts + [Figure(harmless(use.name), share_of(use), "", use.is_over) for use in uses]

    def _rows(self) -> list[Row]:
        """All the times of a sheet have equally many decimals."""
        rows = list(self._untimed_rows())
        times = [self._times(steps) for _, steps in rows]
        entries = iter(overviews.entries(self.plan, [time for row in times for time in row]))
        timed = []
        for (row, _), own in zip(rows, times, strict=True):
            shown = [next(entries) for _ in own]
            if row.kind == "total":
                most = self.plan.ceiling * self.operator.copies
                shown = [entry._replace(alarm=time > most) for entry, time in zip(shown, own, strict=True)]
            elif not self.is_uniform:
                shown = [entry if time else SKIPPED for entry, time in zip(shown, own, strict=True)]
            timed.append(row._replace(times=shown))
        return timed

    def _untimed_rows(self) -> Iterator[tuple[Row, list[Step]]]:
        """Each with the steps whose time it gives. The way to an operation stands before its heading."""
        numbers = {step: number for number, step in enumerate(self.operator.tasks, 1)}
        has_operations = any(step.task.operation for step in numbers)
        closing = [step for step in self.steps if step.kind == "backward"]
        for operation, run in groupby(self.steps[: len(self.steps) - len(closing)], lambda step: step.task.operation):
            steps = list(run)
            rows = {step: self._task(step, numbers[step]) for step in steps if step in numbers}
            first = steps.index(next(iter(rows)))
            yield from ((self._pause(step), [step]) for step in steps[:first])
            if has_operations:
                heading, rows = _headed(harmless(operation or "Other tasks"), rows)
                yield heading, steps[first:]
            yield from ((rows.get(step) or self._pause(step), [step]) for step in steps[first:])
        yield from ((self._pause(step), [step]) for step in closing)
        has_options = any(step.task.option for step in numbers)
        yield Row("total", headed("Total" + ", with every option" * has_options, self.plan.line.unit)), self.steps

    def _pause(self, step: Step) -> Row:
        return Row("pause", remarks.pause(self.plan, step))

    def _task(self, step: Step, number: int) -> Row:
        plan, task, usage = self.plan, step.task, self.plan.usage
        notes = [*self._models(step), *remarks.company(plan, step)]
        for partner in filter(None, map(plan.tasks.get, plan.line._partners.get(task.id, ()))):
            notes.append(f"Start together with {partner.operator.label}, who does {partner.caption}")
        if waiting := [label for label, awaited in self.awaited.items() if task.id in awaited]:
            notes.append(f"{in_words(waiting)} wait{'s' * (len(waiting) == 1)} for this")
        own = {header: cells.get(task.id) for header, cells in usage.instructions.items()}
        return Row(
            "task",
            harmless(task.name),
            number=str(number),
            task=harmless(task.id),
            tools="" if step.is_helper else harmless(", ".join(usage.tools_for([task.id]))),
            origin=remarks.origin(plan, step),
            notes=notes,
            details=[f"{harmless(header)}: {cell_text(cell)}" for header, cell in own.items() if cell is not None],
            is_new=plan.is_new_at(step),
        )

    def _models(self, step: Step) -> list[str]:
        """Which models have the task, unless all or none do."""
        skipping = [name for timing, name in self.plan.products.items() if not step.time_in(timing)]
        having = [name for name in self.plan.products.values() if name not in skipping]
        if not (skipping and having):
            return []
        if min(len(having), len(skipping)) > MOST_MODELS_NAMED:
            return [f"Only on {len(having)} of the {len(self.plan.products)} models"]
        return [f"Only on {in_words(having)}" if len(having) <= len(skipping) else f"Not on {in_words(skipping)}"]

    def _by_product(self, steps: Sequence[Step]) -> list[int]:
        return [sum(step.time_in(timing) for step in steps) for timing in self.plan.products]

    def _times(self, steps: Sequence[Step]) -> list[int]:
        times = self._by_product(steps)
        if self.is_range:
            return [min(filter(None, times), default=0), max(times)]
        return times[:1] if self.is_uniform else times
