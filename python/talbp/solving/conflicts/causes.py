"""What a conflict depends on besides its restrictions: which of their tasks, which paths, and whose sides."""

from collections.abc import Container, Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from talbp.model.line import Task
from talbp.model.restrictions import Closed, Restriction
from talbp.solving.conflicts.paths import Path, paths_between
from talbp.solving.conflicts.probe import Prober, narrowed
from talbp.solving.question import Question
from talbp.units import Time

MOST_EXPLAINED = 24
"""In a conflict of more tasks than this, the restrictions are listed with no causes."""
MOST_SEARCHED = 300
"""On a line of more tasks than this, nobody looks for the unrestricted tasks whose sides are a cause."""


class Causes(NamedTuple):
    paths: Sequence[Path] = ()
    sided: Sequence[Task] = ()
    """The tasks without whose need for one side there would be a balance."""


def narrowed_rules(prober: Prober, question: Question[Time], rules: list[Restriction]) -> list[Restriction]:
    """Restrictions on many tasks, cut down to those tasks that make the conflict."""

    def among(kept: Iterable[str]) -> list[Restriction]:
        tasks = set(kept)
        return [part for rule in rules if (part := rule.among(tasks)) is not None]

    def is_impossible(kept: list[str]) -> bool:
        return not prober.is_spent and prober.refutes(prober.line, question, restrictions=among(kept))

    if all(len(rule.tasks) <= 1 or rule.among(rule.tasks[1:]) is None for rule in rules):
        return rules
    return among(narrowed(_tasks_of(rules), is_impossible)) or rules


def causes_of(prober: Prober, question: Question[Time], rules: list[Restriction]) -> Causes:
    """Each possible cause is left out in turn, from a line of the conflict's tasks alone.

    Where the times of other tasks are the cause, that line has a balance, and all the paths are given.
    """
    line, tasks = prober.line, _tasks_of(rules)
    tasks += _shut_out(prober, question, rules, tasks)
    if not 0 < len(tasks) <= MOST_EXPLAINED:
        return Causes()
    paths = list(islice(paths_between(line, tasks), MOST_EXPLAINED))
    between = [path.longest for path in paths if path.longest is not None]
    kept = [line.tasks[line._indexed.row[task]] for task in dict.fromkeys([*tasks, *between])]
    small = line.replace(tasks=kept, precedence=(), restrictions=rules)

    def sorted_out(causes: Sequence[Path | Task]) -> Causes:
        return Causes([c for c in causes if isinstance(c, Path)], [c for c in causes if isinstance(c, Task)])

    def is_impossible(causes: list[Path | Task]) -> bool:
        paths, sided = sorted_out(causes)
        arcs = dict.fromkeys(arc for path in paths for arc in path.arcs)
        freer = _freed(small.tasks, {task.id for task in sided})
        return prober.refutes(small, question, tasks=freer, precedence=tuple(arcs))

    suspects: list[Path | Task] = [*paths, *(task for task in kept[: len(tasks)] if task.side != "E")]
    if not is_impossible(suspects):
        return Causes(list({(path.tasks[0], path.tasks[-1]): path for path in paths}.values()))
    return sorted_out(narrowed(suspects, is_impossible))


def _shut_out(prober: Prober, question: Question[Time], rules: list[Restriction], tasks: list[str]) -> list[str]:
    """Tasks under none of the restrictions, whose side is closed or would need one operator too many."""
    line = prober.line
    sides = {"L", "R"} if question.operators else {rule.side for rule in rules if isinstance(rule, Closed)} - {"E"}
    if not sides or len(line.tasks) > MOST_SEARCHED:
        return []

    def is_impossible(kept: list[str]) -> bool:
        return prober.refutes(line, question, tasks=_freed(line.tasks, {*tasks, *kept}), restrictions=rules)

    others = [task.id for task in line.tasks if task.side in sides and task.id not in tasks]
    return narrowed(others, is_impossible) if others and is_impossible(others) else []


def _tasks_of(rules: list[Restriction]) -> list[str]:
    return list(dict.fromkeys(task for rule in rules for task in rule.tasks))


def _freed(tasks: Iterable[Task], sided: Container[str]) -> list[Task]:
    return [task if task.id in sided else task._replace(side="E") for task in tasks]
