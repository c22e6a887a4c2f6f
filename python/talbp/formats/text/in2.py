"""Scholl's `.IN2` files: the number of tasks, a time on each line, then the arcs up to `-1,-1`."""

import re
from itertools import takewhile

from talbp.errors import InputError, counted, refuse
from talbp.formats import scalars
from talbp.formats.decode import Document, lines
from talbp.formats.draft import Draft, plant_losses, refusal, shown, warn
from talbp.formats.options import Options
from talbp.limits import MAX_ARCS, MAX_TASKS, at_most
from talbp.model.line import Line, Task

_ARC = re.compile(r"(-?[0-9]{1,9})(?:\s*[,;]\s*|\s+)(-?[0-9]{1,9})")


def parse(document: Document, options: Options) -> Draft:
    options.refuse_table_options("in the IN2 format")
    draft = Draft(notes=list(document.notes))
    texts = [text.strip() for text in lines(document.text, scalars.MAX_LINES)]
    filled = [(number, text) for number, text in enumerate(texts, 1) if text and text[0] != "#"]
    rows = iter(filled)
    if count := _count_by_arcs([text for _, text in filled]):
        draft.notes.append("the file starts with its times, and not with their number")
    else:
        number, text = next(rows, (1, ""))
        with draft.at(f"line {number}"):
            count = scalars.whole(text, "the number of tasks")
        refuse(draft.faults)
    at_most(count, MAX_TASKS, "tasks")
    end = texts.index("-1,-1") if "-1,-1" in texts else len(texts)
    at_most(end - texts[:end].count("") - 1 - count, MAX_ARCS, "arcs")
    for task, (number, text) in zip(range(1, count + 1), rows, strict=False):
        if options.decimal != "," and _ARC.fullmatch(text):
            cause = f"{count} tasks are announced, but {shown(text)} follows {counted(task - 1, 'time')}"
            raise refusal(f"line {number}", f"{cause}; correct the first line, or give --decimal , if that is a time")
        try:
            time = scalars.number(text, f"the time of task {task}", options.decimal)
        except InputError as error:
            draft.fault(f"line {number}", str(error))
            time = 0
        draft.tasks.append(Task(str(task), time))
    if len(draft.tasks) < count:
        raise InputError(f"{count} tasks are announced, but the file stops after {counted(len(draft.tasks), 'time')}")
    for number, text in rows:
        if not (match := _ARC.fullmatch(scalars.plain(text))):
            draft.fault(f"line {number}", f"after the {count} times must come arcs such as 1,2, not {shown(text)}")
        elif (arc := (int(match[1]), int(match[2]))) == (-1, -1):
            draft.notes += ["ignored the text after -1,-1"] if next(rows, None) else []
            break
        elif unknown := [task for task in arc if not 1 <= task <= count]:
            draft.fault(f"line {number}", f"{unknown[0]} is an unknown task: they run from 1 to {count}")
        else:
            draft.arcs.append((draft.tasks[arc[0] - 1].id, draft.tasks[arc[1] - 1].id))
    else:
        # The end mark is optional in this format.
        draft.doubts.append("the file stops without the end mark -1,-1; check that it was not cut off")
    return draft


def _ends(text: str) -> list[int]:
    return [int(end) for end in match.groups()] if (match := _ARC.fullmatch(text)) else []


def _count_by_arcs(texts: list[str]) -> int:
    """The number of tasks of a file that starts with its times: the arcs reach as far as the numbers above. Else 0."""
    count = next((at for at, text in enumerate(texts) if _ends(text)), len(texts))
    # A first line of `count` may also be right, above a list that lacks one time.
    if not count or texts[0] in (str(count - 1), str(count)):
        return 0
    arcs = takewhile(lambda ends: ends != [-1, -1], map(_ends, texts[count:]))
    ends = [end for arc in arcs for end in arc or [0]]
    return count if max(ends, default=0) == count and min(ends) >= 1 else 0


def render(line: Line, extension: str) -> str:
    number = {task.id: str(row) for row, task in enumerate(line.tasks, 1)}
    held = {
        "task ids": any(task != row for task, row in number.items()),
        "task names": any(task.name for task in line.tasks),
        "sides": line.sides == 2,
        "restrictions": line.restrictions,
        "set-ups": line.setups,
        "number of stations": line.stations,
        "cycle time": line.cycle_time,
    }
    if lost := [what for what, present in held.items() if present] + plant_losses(line):
        warn(f"an IN2 file holds only times and arcs, so these are left out: {', '.join(lost)}")
    rows = [str(len(number)), *(scalars.digits(task.time) for task in line.tasks)]
    rows += [f"{number[before]},{number[after]}" for before, after in line.precedence]
    return "\n".join([*rows, "-1,-1", ""])
