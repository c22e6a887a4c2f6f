"""The sentences of a conflict: one for each demand, with the facts that stand in its way."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from talbp.errors import counted, in_words
from talbp.model.line import Line
from talbp.model.places import at_positions
from talbp.model.precedence import shown_path
from talbp.model.restrictions import Closed, Fixed, Forbidden, Restriction
from talbp.solving.conflicts.obstacles import Obstacles, splitting
from talbp.solving.question import Question
from talbp.units import Time


@dataclass(kw_only=True)
class Causes:
    """What cannot hold together. Whatever it does not name could be lifted, and there would still be no balance."""

    limits: Sequence[str] = ()
    """Of `stations`, `operators`, `workers` and `cycle_time`."""
    rules: Sequence[Restriction] = ()
    locks: Mapping[str, str] = field(default_factory=dict)
    """The workplace of each locked task, in words."""
    operations: Sequence[str] = ()
    crews: Sequence[str] = ()
    tied_workers: Sequence[str] = ()
    paths: Sequence[Sequence[str]] = ()
    sided: Sequence[str] = ()
    """The tasks whose need for certain positions is a cause."""
    skilled: Sequence[str] = ()
    """The tasks for which it matters who may do them."""
    has_setups: bool = False


class _Demand(NamedTuple):
    text: str
    tasks: Sequence[str]
    clauses: list[str]
    is_place: bool = False
    """Whether the text begins with its one task, and says where that may be."""
    closes: str | None = None


def sentences(line: Line, question: Question[Time], causes: Causes) -> tuple[str, ...]:
    demands = list(_demands(line, causes))
    if not demands:
        return (_of_limits_alone(line, question, causes),)
    for path in causes.paths:
        _holder(line, demands, path[-1]).clauses.append(_path_clause(line, demands, path))
    for task, clause in _task_clauses(line, causes):
        _holder(line, demands, task).clauses.append(clause)
    demands[-1].clauses.extend(_limit_clause(line, question, limit, causes) for limit in causes.limits)
    # The layout is never lifted, so it is named where nothing else stands in the way of a need for room.
    needs_room = len(demands) == 1 or causes.crews or any(demand.closes for demand in demands)
    if line.layout and needs_room and not any(demand.clauses for demand in demands):
        demands[-1].clauses.append("the layout leaves no other way")
    *first, last = (_but(demand.text, demand.clauses) for demand in demands)
    return (*first, f"{last}; {splitting(causes.operations)}" if causes.operations else last)


def lock(line: Line, task: str, place: str) -> str:
    return f"{line.label(task)} is locked in station {place}"


def _demands(line: Line, causes: Causes) -> Iterator[_Demand]:
    for worker in line.workers:
        if worker.name in causes.tied_workers:
            places = " or ".join(str(line._layout.named(place)[0]) for place in worker.at)
            yield _Demand(f"{worker.name} is tied to station {places}", (), [])
    for rule in causes.rules:
        closes = rule.side if isinstance(rule, Closed) else None
        is_place = isinstance(rule, Fixed | Forbidden)
        yield _Demand(line.describe(rule), rule.tasks, list(_needs(line, rule)), is_place, closes)
    for task, place in causes.locks.items():
        yield _Demand(lock(line, task, place), [task], [], is_place=True)
    for task in causes.crews:
        crew = line.tasks[line._indexed.row[task]].crew
        yield _Demand(f"task {line.label(task)} needs a crew of {crew}", [task], [])
    for name in causes.operations:
        yield _Demand(f"operation {name} must stay whole with one operator", line.operations[name], [])


def _needs(line: Line, rule: Restriction) -> Iterator[str]:
    """What the tasks need of a limited thing, where the restriction's own sentence names none of them."""
    if not rule.tasks or str(rule.renamed(lambda task: f"{task}?")) != str(rule):
        return
    tasks = in_words([line.label(task) for task in rule.tasks])
    for use in rule.uses(dict.fromkeys(rule.tasks, (1, "L"))).values():
        tools = f" ({in_words(use.tools)})" if use.tools else ""
        yield f"{tasks} {'needs' if len(rule.tasks) == 1 else 'together need'} {use.amount}{tools}"


def _holder(line: Line, demands: list[_Demand], task: str) -> _Demand:
    """The first demand on a task, one on its place before others; or else a closed position that it needs."""
    if on_task := [demand for demand in demands if task in demand.tasks]:
        return min(on_task, key=lambda demand: not demand.is_place)
    needed = line.tasks[line._indexed.row[task]].positions_on(line.sides)
    return next((demand for demand in reversed(demands) if (demand.closes,) == needed), demands[-1])


def _path_clause(line: Line, demands: list[_Demand], path: Sequence[str]) -> str:
    first, last = path[0], path[-1]
    earlier, later = _holder(line, demands, first), _holder(line, demands, last)
    subject = "" if later.is_place and last in later.tasks else f"{line.label(last)} "
    is_placed = earlier.is_place and first in earlier.tasks
    which = f", which{earlier.text.removeprefix(line.label(first))}" if is_placed else ""
    return f"{subject}comes after {line.label(first)}{which} ({shown_path(path)})"


def _task_clauses(line: Line, causes: Causes) -> Iterator[tuple[str, str]]:
    row = line._indexed.row
    for task in causes.sided:
        yield (
            task,
            f"{line.label(task)} can only be done {at_positions(line.tasks[row[task]].positions_on(line.sides))}",
        )
    for task in causes.skilled:
        able = [worker.name for worker in line.workers if task not in worker.cannot]
        yield task, f"only {in_words(able)} may do {line.label(task)}"


def _of_limits_alone(line: Line, question: Question[Time], causes: Causes) -> str:
    lacking = [limit for limit in causes.limits if limit != "cycle_time"]
    room = [_limit_clause(line, question, limit, causes) for limit in lacking]
    if room and (shortage := Obstacles(line, question, may_copy=False).shortage()):
        return _but(shortage, room)
    facts = [clause for _, clause in _task_clauses(line, causes)]
    if "cycle_time" not in causes.limits and facts:
        order = [f"{line.label(path[-1])} comes after {line.label(path[0])}" for path in causes.paths]
        return _but(", and ".join(facts + order), room)
    fit = f"the tasks{' and their set-ups' * causes.has_setups} do not fit"
    fit += f" the cycle time of {question.cycle_time}" if question.cycle_time else ""
    fit += " in this layout" * bool(line.layout and not room)
    return f"{fit}, as {', and '.join(facts + room)}" if facts or room else fit


def _limit_clause(line: Line, question: Question[Time], limit: str, causes: Causes) -> str:
    if limit == "stations":
        return f"the line has only {counted(question.stations or len(line.layout), 'station')}"
    if limit == "cycle_time":
        setups = ", with its set-ups," * causes.has_setups
        return f"the work that this takes{setups} does not fit the cycle time of {question.cycle_time}"
    count, noun = (question.operators, "operator") if limit == "operators" else (len(line.workers), "worker")
    copies = ", with each copy counted" * bool(question.max_copies or "copies" in line.features)
    return (f"there is only 1 {noun}" if count == 1 else f"there are only {count} {noun}s") + copies


def _but(claim: str, clauses: Sequence[str]) -> str:
    return f"{claim}, but {', and '.join(clauses)}" if clauses else claim
