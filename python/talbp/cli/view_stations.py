"""The stations of a balance as text: for each a bar of its cycle, its figures and its tasks."""

from bisect import bisect
from collections.abc import Mapping, Sequence
from itertools import accumulate, groupby

from click import style

from talbp.model.places import Workplace
from talbp.report import headline
from talbp.report.operators import Operator
from talbp.report.plan import Plan
from talbp.report.words import cells, harmless, headed

WORK, WAIT, SETUP, IDLE = "█", "▒", "▓", "░"
LONG_TABLE = 64  # rows; beyond them a terminal gets one row an operator
MOST_NAMES = 80
USUAL_WIDTH = 100
GAP = 2


class StationRows:
    """Names stand under the bar, and bare ids beside it. `width` is the terminal's, if there is one."""

    def __init__(self, plan: Plan, width: int | None) -> None:
        self.plan = plan
        self.has_operations = any(task.operation for task in plan.line.tasks)
        self.names_tasks = plan.has_names and (width is None or len(plan.tasks) <= MOST_NAMES)
        self.is_named = self.names_tasks or self.has_operations
        operators = plan.operators
        self.has_setups = any(operator.setup for operator in operators)
        times = {"Load": [operator.load for operator in operators], "Wait": [operator.wait for operator in operators]}
        if self.has_setups:
            times["Set-up"] = [operator.setup for operator in operators]
        if plan.varies:
            times["Worst"] = [operator.worst for operator in operators]
        times[headline.spare_noun(plan)] = list(map(plan.spare, operators))
        self.headings = [headed(heading, plan.line.unit) for heading in times]
        columns = [_column(plan, column) for column in times.values()]
        self.figures = dict(zip(operators, zip(*columns, strict=True), strict=True))
        self.widths = [
            GAP + max(map(len, [heading, *column])) for heading, column in zip(self.headings, columns, strict=True)
        ]
        self.labels = plan.workplaces
        self.label_width = max(4, *(cells(label) + 1 for label in self.labels.values()))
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
        tasks = {operator: _wrapped(self._words(operator), joint, self.room) for operator in plan.operators}
        key = f"{WORK} work  {WAIT} wait  {f'{SETUP} set-up  ' * self.has_setups}{IDLE} idle at the end"
        key += "  + helping" * any(len(crew) > 1 for crew in plan.crews.values())
        if self.room and not self.is_named and sum(map(len, tasks.values())) > max(LONG_TABLE, len(tasks)):
            tasks |= {each: [_cut(self._words(each), self.room)] for each in tasks if len(tasks[each]) > 1}
            key += "  +n more tasks: see --out or --json"
        header = "Station".ljust(self.label_width + 1 + self.bar_width) + self._columns(self.headings)
        rows = [style(header if self.is_named else f"{header}  Tasks", dim=True)]
        for workplace in self.labels:
            rows += self._workplace(workplace, tasks)
        return rows + ["     " + style(text, dim=True) for text in (key, *headline.reading(plan))]

    def _words(self, operator: Operator) -> list[str]:
        """Where the tasks are too many to name, their operations stand for them."""
        words = []
        for operation, run in groupby(operator.tasks, lambda step: step.task.operation):
            steps = list(run)
            tasks = ["+" * s.is_helper + (s.caption if self.names_tasks else harmless(s.task.id)) for s in steps]
            if operation and self.plan.has_names and not self.names_tasks:
                tasks = ["+" * all(step.is_helper for step in steps) + harmless(operation)]
            elif operation:
                tasks[0] = f"[{harmless(operation)}: {tasks[0]}"
                tasks[-1] += "]"
            words += tasks
        return [f"{operator.aside}: {words[0]}", *words[1:]] if operator.aside else words

    def _columns(self, values: Sequence[str]) -> str:
        return "".join(map(str.rjust, values, self.widths))

    def _workplace(self, workplace: Workplace, tasks: Mapping[Operator, list[str]]) -> list[str]:
        label = " " * (self.label_width - cells(self.labels[workplace])) + self.labels[workplace]
        if (operator := self.plan.at.get(workplace)) is None:
            return [style(f"{label} {self.plan.vacancy(workplace)}", dim=True)]
        bar = _bar(operator, max(self.plan.pace, self.plan.cycle_time), self.bar_width)
        beside, *below = ["", *tasks[operator]] if self.is_named else tasks[operator]
        row = f"{style(label, bold=True)} {bar}{self._columns(self.figures[operator])}  {beside}"
        return [row.rstrip(), *(" " * self.indent + more for more in below)]


def _column(plan: Plan, times: Sequence[int]) -> list[str]:
    return [text if time else "-" for time, text in zip(times, plan.column(times), strict=True)]


def _bar(operator: Operator, cycle_time: int, width: int) -> str:
    """The cycle from left to right. Each cell shows what the operator does at its middle."""
    ends = list(accumulate(step.time for step in operator.steps))
    kinds = [SETUP if step.is_setup else WAIT if step.kind == "wait" else WORK for step in operator.steps] + [IDLE]
    span = max(cycle_time, 1) * operator.copies
    signs = [kinds[bisect(ends, (2 * cell + 1) * span // (2 * width))] for cell in range(width)]
    work = "blue" if operator.position == "L" else "cyan"
    colours = {WORK: work, WAIT: "yellow", SETUP: "magenta", IDLE: "bright_black"}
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
