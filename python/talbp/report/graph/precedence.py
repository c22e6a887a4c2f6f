"""The arcs of a line, and what a reader of its diagram should know about them. Tasks are row numbers."""

from graphlib import TopologicalSorter

from talbp.errors import InputError, counted
from talbp.model.line import Line
from talbp.report.plan import Plan
from talbp.report.words import first_of, harmless

MOST_TASKS = 2000
MOST_ARCS = 10_000  # that no others imply
MOST_NAMED = 30

Arc = tuple[int, int]


class Precedence:
    """With a `plan`, the diagram goes by station.

    An arc is redundant where other arcs lead from its first task to its second; `redundant` maps it to the first task
    on such a way. The others are `essential`.
    """

    def __init__(self, line: Line, plan: Plan | None = None) -> None:
        _refuse_beyond(MOST_TASKS, len(line.tasks), "tasks")
        self.line = line
        self.plan = plan
        self.tasks = range(len(line.tasks))
        self.predecessors: list[list[int]] = [[] for _ in self.tasks]
        self.successors: list[list[int]] = [[] for _ in self.tasks]
        for before, after in zip(line._indexed.before, line._indexed.after, strict=True):
            self.predecessors[after].append(before)
            self.successors[before].append(after)
        self.order = list(TopologicalSorter(dict(enumerate(self.predecessors))).static_order())
        self.loose = [task for task in self.tasks if not self.predecessors[task] and not self.successors[task]]
        self.essential: list[Arc] = []
        self.redundant: dict[Arc, int] = {}
        self._sort_arcs()
        _refuse_beyond(MOST_ARCS, len(self.essential), "arcs, redundant ones aside")

    def station(self, task: int) -> int | None:
        """The mated-station of a task, if there is a balance and it has the task."""
        step = self.plan.tasks.get(self.line.tasks[task].id) if self.plan else None
        return step.operator.station if step else None

    def runs_upstream(self, arc: Arc) -> bool:
        before, after = map(self.station, arc)
        return before is not None and after is not None and before > after

    def subject(self) -> str:
        arcs = counted(len(self.line.precedence), "assumed arc" if self.line.assumed_arcs else "arc")
        counts = [counted(len(self.tasks), "task"), arcs]
        return " · ".join(["precedence by mated-station" if self.plan else "precedence", *counts])

    def findings(self, most: int = MOST_NAMED) -> dict[str, list[str]]:
        """Headings, each with at `most` so many items. What was not found has a heading that says so."""
        loose = [self._label(task) for task in self.loose]
        redundant = [f"{self._arc(arc)}: implied through {self._label(way)}" for arc, way in self.redundant.items()]
        upstream = [self._arc(arc) for arc in self.essential if self.runs_upstream(arc)]
        no_arc = f"{counted(len(loose), 'task')} with no arc, and so free to go anywhere:"
        found = {
            no_arc if loose else "Every task has an arc.": loose,
            f"{counted(len(redundant), 'redundant arc')}:" if redundant else "No arc is redundant.": redundant,
        }
        if self.line.assumed_arcs:
            found["The arcs are assumed from balances that have been worked, so some may not be needed."] = []
        if upstream:
            found[f"{counted(len(upstream), 'arc')} that the balance breaks by running upstream:"] = upstream
        return {heading: first_of(items, most) for heading, items in found.items()}

    def _label(self, task: int) -> str:
        return harmless(self.line.label(self.line.tasks[task].id))

    def _arc(self, arc: Arc) -> str:
        return " → ".join(map(self._label, arc))

    def _sort_arcs(self) -> None:
        rank = {task: place for place, task in enumerate(self.order)}
        followers = [0 for _ in self.tasks]  # a bit for each task that must come later
        for task in reversed(self.order):
            nearest: list[int] = []
            for after in sorted(self.successors[task], key=rank.__getitem__):
                if followers[task] >> after & 1:
                    self.redundant[task, after] = next(way for way in nearest if followers[way] >> after & 1)
                else:
                    nearest.append(after)
                    followers[task] |= followers[after] | 1 << after
            self.essential += [(task, after) for after in nearest]
        self.essential.sort()
        self.redundant = dict(sorted(self.redundant.items()))


def _refuse_beyond(most: int, count: int, what: str) -> None:
    if count > most:
        raise InputError(f"a precedence diagram holds at most {most:,} {what}, and this line has {count:,}")
