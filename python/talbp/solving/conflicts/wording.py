"""The sentences of a conflict."""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import compress
from typing import assert_never

from talbp.errors import in_words
from talbp.model.line import Line, Task
from talbp.model.precedence import shown_path
from talbp.model.restrictions import SIDE_WORDS, Closed, Positional, Restriction
from talbp.solving.conflicts.causes import Causes
from talbp.solving.question import Measure, Question
from talbp.units import FINEST, Time, millionths


class Wording:
    """Each cause becomes a clause of the restriction that it stands in the way of."""

    def __init__(self, line: Line, rules: list[Restriction], own_words: Mapping[Restriction, str]) -> None:
        self._line = line
        self._rules = rules
        self._own_words = own_words

    def sentences(self, question: Question[Time], limits: Sequence[Measure], causes: Causes) -> tuple[str, ...]:
        rules, label = self._rules, self._line.label
        clauses = [list(self._needs(rule)) for rule in rules]
        for path in causes.paths:
            first, last = path.tasks[0], path.tasks[-1]
            earlier, later = rules[self._holder(first)], rules[self._holder(last)]
            subject = "" if _places(later, last) else f"{label(last)} "
            which = f", which{self._said(earlier).removeprefix(label(first))}" if _places(earlier, first) else ""
            clauses[self._holder(last)].append(f"{subject}comes after {label(first)}{which} ({shown_path(path.tasks)})")
        for task in causes.sided:
            clauses[self._holder(task.id)].append(_side_clause(self._line, task))
        clauses[-1] += [_limit_clause(question, limit) for limit in limits]
        return tuple(_but(self._said(rule), own) for rule, own in zip(rules, clauses, strict=True))

    def _said(self, rule: Restriction) -> str:
        if rule in self._own_words:
            return f"{self._line.label(rule.tasks[0])} {self._own_words[rule]}"
        return str(rule.renamed(self._line.label))

    def _needs(self, rule: Restriction) -> Iterator[str]:
        """What the tasks need of a limited thing, where the restriction's own sentence names none of them."""
        if not rule.tasks or str(rule.renamed(lambda task: f"{task}?")) != str(rule):
            return
        tasks = in_words([self._line.label(task) for task in rule.tasks])
        for use in rule.uses(dict.fromkeys(rule.tasks, (1, "L"))).values():
            tools = f" ({in_words(use.tools)})" if use.tools else ""
            yield f"{tasks} {'needs' if len(rule.tasks) == 1 else 'together need'} {use.amount}{tools}"

    def _holder(self, task: str) -> int:
        """The first restriction on a task, a positional one before others; or else a closed side that it needs."""
        numbered = list(enumerate(self._rules))
        if on_it := [number for number, rule in numbered if task in rule.tasks]:
            return min(on_it, key=lambda number: not _places(self._rules[number], task))
        side = self._line.tasks[self._line._indexed.row[task]].side
        closing = [number for number, rule in numbered if isinstance(rule, Closed) and rule.side == side]
        return max(closing, default=len(numbered) - 1)


def too_long(line: Line, cycle_time: Time | None) -> tuple[str, ...]:
    """A sentence for each task that does not fit the cycle time even by itself."""
    if cycle_time is None:
        return ()
    _, scale, longest, *_ = line._indexed
    limit = _in_ticks(line, cycle_time)
    whole_limit = math.floor(limit)
    sentences = []
    for row in (row for row, ticks in enumerate(longest) if ticks > whole_limit):
        task = line.tasks[row]
        times = [ticks[row] for ticks in line._mix.ticks]
        longer = f"which is longer than the cycle time of {cycle_time}"
        if line.models and longest[row] > limit * (1 + line._mix.overload):
            model = line.models[times.index(longest[row])].name
            allowed = f" with its overload of {line.overload}%" if line.overload else ""
            time = scale.time(longest[row])
            sentences.append(f"task {line.label(task.id)} takes {time} on model {model}, {longer}{allowed}")
        elif line._mix.mean(times) > limit:
            mean = f"{task.time} on average" if line.models else task.time
            sentences.append(f"task {line.label(task.id)} takes {mean}, {longer}")
    return tuple(sentences)


def of_limits_alone(line: Line, question: Question[Time], limits: Sequence[Measure], causes: Causes) -> str:
    """Where no restriction has a part in the conflict."""
    # Where neither more stations nor more operators would help alone, they are the cause together.
    lacking = limits if set(limits) - {"cycle_time"} else question.limits
    room = [_limit_clause(question, limit) for limit in lacking if limit != "cycle_time"]
    if (shortage := _shortage(line, question)) and room:
        return _but(shortage, room)
    sides = [_side_clause(line, task) for task in causes.sided]
    if sides and "cycle_time" not in limits:
        return _but(", and ".join(sides), room)
    fit = "the tasks do not fit" + (f" the cycle time of {question.cycle_time}" if question.cycle_time else "")
    reasons = ", and ".join([*sides, *room])
    return f"{fit}, as {reasons}" if reasons else fit


def _shortage(line: Line, question: Question[Time]) -> str | None:
    """The plain arithmetic, where that is enough to show that there are too few operators."""
    if question.cycle_time is None:
        return None
    scale, mix = line._indexed.scale, line._mix
    limit = _in_ticks(line, question.cycle_time)
    for side in "ELR" if line.sides == 2 else "E":
        is_counted = [side in ("E", task.side) for task in line.tasks]
        works = [sum(compress(ticks, is_counted)) for ticks in mix.ticks]
        needed = math.ceil(mix.cycle(works) / limit)
        seats = (question.stations or math.inf) * (line.sides if side == "E" else 1)
        if needed > min(seats, question.operators or math.inf):
            is_mean = mix.cycle(works) == mix.mean(works)
            work = scale.nearest(mix.mean(works) if is_mean else max(works))
            model = "" if is_mean else f" on model {line.models[works.index(max(works))].name}"
            where = "" if side == "E" else f" on the {SIDE_WORDS[side]} side"
            operators = f"{needed} operators at the cycle time of {question.cycle_time}"
            return f"the work of {work}{model}{where} needs {operators}"
    return None


def _limit_clause(question: Question[Time], limit: Measure) -> str:
    match limit:
        case "stations":
            return f"the line has only {question.stations} station{'s' * (question.stations != 1)}"
        case "operators":
            return (
                "there is only 1 operator"
                if question.operators == 1
                else f"there are only {question.operators} operators"
            )
        case "cycle_time":
            return f"the work that this takes does not fit the cycle time of {question.cycle_time}"
        case _:
            assert_never(limit)


def _side_clause(line: Line, task: Task) -> str:
    return f"{line.label(task.id)} can only be done on the {SIDE_WORDS[task.side]} side"


def _places(rule: Restriction, task: str) -> bool:
    """Whether the rule's sentence is about where this one task may be."""
    return isinstance(rule, Positional) and rule.task == task


def _but(claim: str, clauses: Sequence[str]) -> str:
    return f"{claim}, but {', and '.join(clauses)}" if clauses else claim


def _in_ticks(line: Line, time: Time) -> Fraction:
    return Fraction(millionths(time, "the cycle time")[0] * line._indexed.scale.per_unit, FINEST)
