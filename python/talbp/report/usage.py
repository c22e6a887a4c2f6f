"""What the tasks and the operators use, and what else the line says of each task."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from enum import Enum

from talbp.model.line import Line
from talbp.model.places import Workplace
from talbp.model.plant import Cell
from talbp.model.restrictions import Capacity, Restriction, Tool, ToolsPerStation, Use
from talbp.report.operators import Operator
from talbp.report.words import cell_text, harmless

TOOL_HEADER = re.compile(r"(?i)(tools?|equipment|machines?|fixtures?)( needed| required| used| ?/ ?equipment)?")
OPERATOR_HEADER = re.compile(r"(?i)(\S+ )?(operator|worker|associate|assembler)( name| id| no\.?| number)?")
MOST_LIMITS = 12  # that get a column each


class Worth(Enum):
    ADDED = "Value-added"
    NEEDED = "Necessary, not value-added"
    WASTE = "Not value-added"


WORDS = {
    Worth.ADDED: "va cva valueadd valueadded valueadding addsvalue",
    Worth.NEEDED: "nnva nvan nvar enva rnva bnva bva sva semivalueadded necessary incidental necessarynonvalueadded",
    Worth.WASTE: "nva nonva nonvalueadd nonvalueadded nonvalueadding notvalueadded waste muda",
}
WORTHS = {word: worth for worth, words in WORDS.items() for word in words.split()}
ANSWERS = dict.fromkeys(["yes", "y", "true", "x", "1"], Worth.ADDED)
ANSWERS |= dict.fromkeys(["no", "n", "false", "0"], Worth.WASTE)


class Usage:
    """Tools and capacities are shown by operator. Any other restriction is in `rules`, by task.

    `limits` holds the uses of each limit on an operator, and `stocks` that of each tool which the line has few of.
    `amounts` and the user's own `columns` go by header and task. `worth` comes from one of those columns.
    `instructions` are the others, but for who did each task in today's balance, which a new balance makes untrue.
    """

    def __init__(self, line: Line, operators: Sequence[Operator]) -> None:
        self.rules: dict[str, list[Restriction]] = defaultdict(list)
        self.limits: list[Mapping[Workplace, Use]] = []
        self.stocks: dict[str, Use] = {}
        self.tools: dict[str, list[str]] = defaultdict(list)
        self.amounts: dict[str, Mapping[str, Cell]] = {}
        self.columns: dict[str, Mapping[str, Cell]] = {}
        steps = [step for operator in operators for step in operator.tasks]
        leads = {step.task.id: step.operator.workplace for step in steps if not step.is_helper}
        helpers = [(step.task.id, step.operator.workplace) for step in steps if step.is_helper]
        for rule in line.restrictions:
            self._add_rule(rule, rule.uses(leads, helpers))
        limited = {tool for tools in self.tools.values() for tool in tools}
        for header, cells in line.extras.items():
            if TOOL_HEADER.fullmatch(header) or not limited.isdisjoint(cells.values()):
                for task, cell in cells.items():
                    for tool in [str(cell)] if cell in self.tools[task] else re.split(r"[,;]", str(cell)):
                        self._add_tool(tool, [task])
            elif cells:
                self.columns[header] = cells
        worth_header, self.worth = _worth_of_tasks(self.columns)
        self.instructions = {
            header: cells
            for header, cells in self.columns.items()
            if header != worth_header and not OPERATOR_HEADER.fullmatch(header)
        }

    def of(self, operator: Operator) -> list[Use]:
        return [uses[operator.workplace] for uses in self.limits if operator.workplace in uses]

    def tools_for(self, tasks: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(tool for task in tasks for tool in self.tools.get(task, ())))

    def tools_of(self, operator: Operator) -> list[str]:
        return self.tools_for(step.task.id for step in operator.tasks if not step.is_helper)

    def _add_rule(self, rule: Restriction, uses: Mapping[Workplace, Use]) -> None:
        match rule:
            case Tool():
                self._add_tool(rule.name, rule.tasks)
                self.stocks.update((rule.name, use) for use in uses.values())
            case ToolsPerStation():
                for tool, tasks in rule.tools.items():
                    self._add_tool(tool, tasks)
            case Capacity():
                self.amounts[rule.name] = rule.amounts
            case _:
                for task in rule.tasks:
                    self.rules[task].append(rule)
        if uses and not isinstance(rule, Tool):
            self.limits.append(uses)

    def _add_tool(self, tool: str, tasks: Iterable[str]) -> None:
        for task in tasks:
            if tool.strip() and tool.strip() not in self.tools[task]:
                self.tools[task].append(tool.strip())


def share_of(use: Use) -> str:
    return f"{cell_text(use.amount)} of {cell_text(use.limit)}"


def listed(uses: Iterable[Use]) -> str:
    return harmless(", ".join(f"{use.name} {share_of(use)}" for use in uses))


def _worth_of_tasks(columns: Mapping[str, Mapping[str, Cell]]) -> tuple[str, dict[str, Worth]]:
    """From the first column that mostly holds such words, or that is headed "Value added" and holds yes and no."""
    for header, cells in columns.items():
        meanings = WORTHS | ANSWERS if WORTHS.get(_letters(header)) is Worth.ADDED else WORTHS
        known = {task: meanings[word] for task, cell in cells.items() if (word := _letters(cell)) in meanings}
        if 2 * len(known) > len(cells):
            return header, known
    return "", {}


def _letters(cell: object) -> str:
    return re.sub(r"[\W_]+", "", str(cell).casefold())
