"""Cells that name tasks: `3`, `A, B`, `[1, 3]`, `T1 T2` or a dash for none."""

import datetime
import json
import re
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from talbp.errors import InputError
from talbp.formats.draft import Findings, shown
from talbp.formats.scalars import plain
from talbp.formats.sheets.sheet import text
from talbp.formats.words.meanings import concepts, is_nothing, meaning
from talbp.model.line import Task

_COMMAS = re.compile(r"[,;\n|、，；،]")
# Tried in turn on whatever is not an id yet, since ids may hold these signs themselves.
_FINER = (re.compile(r"\s+[&+/]\s+|\s+and\s+"), re.compile(r"\s+"), re.compile(r"[&+/]"))


def listed(ids: Iterable[str]) -> str:
    """Ids as a cell that reads back the same, whatever they hold."""
    ids = list(ids)
    if all(re.fullmatch(r"[\w.\-]+", task) for task in ids):
        return ", ".join(ids)
    return json.dumps(ids, ensure_ascii=False)


def pieces(cell: Any) -> list[str]:
    """A rough split, for judging a column before the ids are known."""
    whole = text(cell)[:500]
    return [whole, *re.split(r"[\s,;|、，；\[\](){}'\"]+", whole)] if whole else []


def loose(name: str) -> str:
    """Spellings that a person takes for the same: `t1` and `T1`, `007` and `7`, `4.0` and `4`."""
    name = " ".join(plain(name).casefold().split())
    return match[1] if (match := re.fullmatch(r"0*([0-9]+?)(?:\.0+)?", name[:40])) and len(name) < 40 else name


class References:
    def __init__(self, tasks: Iterable[Task], findings: Findings) -> None:
        self.tasks, self.findings = list(tasks), findings
        self.ids = {task.id: task.id for task in self.tasks}

    @cached_property
    def _aliases(self) -> dict[str, str | None]:
        """Other ways to name a task. `None` marks one that fits several."""
        names: dict[str, str | None] = {}
        ids: dict[str, str | None] = {}
        for task in self.tasks:
            for known, alias in ((names, loose(task.name)), (ids, loose(task.id))):
                known[alias] = None if alias in known else task.id
        return {name: task for name, task in names.items() if not name.isdecimal() and not is_nothing(name)} | ids

    @cached_property
    def _row(self) -> dict[str, int]:
        return {task: row for row, task in enumerate(self.ids)}

    def one(self, name: str) -> str | None:
        return self.ids.get(name) or (self._aliases.get(loose(name)) if name else None)

    def known(self, cell: Any) -> list[str] | None:
        """The tasks in a cell, or `None` if it holds anything else. Nothing is reported."""
        kept, self.findings = self.findings, Findings()
        try:
            return self.many(cell)
        except InputError:
            return None
        finally:
            self.findings = kept

    def many(self, cell: Any) -> list[str]:
        if isinstance(cell, tuple):
            return self._all((text(item) for item in cell), 3)
        if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
            raise InputError(f"the date or time {cell}; format the column as text, and type the tasks again")
        given, ids = text(cell), self.ids
        if given in ids:
            return [ids[given]]
        if not given:
            return []
        if given[0] == "[" and given[1:2] == '"' and (quoted := _quoted(given)) is not None:
            return self._all(quoted, 3)
        parts = [part.strip() for part in _COMMAS.split(given)]
        if all(part in ids for part in parts):
            return [ids[part] for part in parts]
        if task := self.one(given):
            return [task]
        if type(cell) is float and re.fullmatch(r"[0-9]+\.[0-9]+", given):
            return self._decimal_pair(given)
        if given[0] in "[({" and given[-1] in "])}":
            parts = [part.strip() for part in _COMMAS.split(given[1:-1])]
        return self._all(self._rejoined(parts), 0)

    def _rejoined(self, parts: list[str]) -> Iterable[str]:
        """The parts of a list, with names that hold a comma put together again."""
        at = 0
        while at < len(parts):
            sizes = (3, 2) if parts[at] and not self.one(parts[at]) else ()
            size = next((size for size in sizes if self.one(", ".join(parts[at : at + size]))), 1)
            yield ", ".join(parts[at : at + size])
            at += size

    def _all(self, parts: Iterable[str], depth: int) -> list[str]:
        found: list[str] = []
        unknown: list[str] = []
        for part in parts:
            if (tasks := self._part(part, depth)) is not None:
                found += tasks
            elif len(unknown := [*unknown, part]) == 10:
                break
        if len(unknown) == 1 and re.fullmatch(r"\w+ ?[-–] ?\w+", unknown[0]):
            raise InputError(f"{shown(unknown[0])}, an unknown task; write a list or a range out with commas")
        if unknown and self._aliases.get(loose(unknown[0]), "") is None:
            raise InputError(f"{shown(unknown[0])}, which fits several tasks")
        if unknown:
            raise InputError(f"the unknown task{'s' * (len(unknown) > 1)} {', '.join(map(shown, unknown))}")
        return found

    def _part(self, part: str, depth: int) -> list[str] | None:
        bare = part.strip("'\"‘’“” ")
        # `3FS` is a plain arc from task 3, as project planners write it.
        if task := self.one(part) or self.one(bare) or self.one(re.sub(r"\.$|(?<=[0-9])FS$", "", bare)):
            return [task]
        if task := self.label(bare):
            return [task]
        if is_nothing(part) or loose(bare) in ("0", "-1") or (depth == 2 and meaning("AND", part)):
            return []
        for finer in range(depth, len(_FINER)):
            if len(parts := _FINER[finer].split(part)) > 1:
                found = [self._part(piece, finer + 1) for piece in parts]
                # A lone dash between two tasks may mean a range.
                if None in found or any(piece in ("-", "–") for piece in parts):
                    return None
                return [task for tasks in found for task in tasks or ()] or None
        return self._dashed(part)

    def label(self, part: str) -> str | None:
        """As `one`, but also `#3`, `Task 3`, or `3 (Fit nut)` with the task's own name."""
        if task := self.one(part):
            return task
        if match := re.fullmatch(r"(#|[^\W\d_]{2,20})[ .#]*([0-9][\w.]*)", part):
            return self.one(match[2]) if set(concepts(match[1])) <= {"task", "number"} else None
        if (match := re.fullmatch(r"(\S{1,40}) [-–:( ]*(.+?)\)?", part[:200])) and (task := self.one(match[1])):
            return task if loose(self.tasks[self._row[task]].name) == loose(match[2]) else None
        return None

    def _dashed(self, part: str) -> list[str] | None:
        """`1-2-5` is a list, and so is `3-4`. `3-5` is not read, as it may or may not take in task 4."""
        tasks = [task for piece in re.split("[-–]", part) if (task := self.one(piece))]
        if len(tasks) < 2 or len(tasks) != len(re.findall("[-–]", part)) + 1:
            return None
        return tasks if len(tasks) > 2 or self._row[tasks[1]] - self._row[tasks[0]] == 1 else None

    def _decimal_pair(self, given: str) -> list[str]:
        """Where the comma is the decimal mark, a spreadsheet stores the list `1,2` as the number 1.2."""
        first, second = given.split(".")
        fits = [task for zeros in range(4) if (task := self.ids.get(second + "0" * zeros))]
        if first not in self.ids or not fits:
            raise InputError(f"the unknown task {given}")
        if len(fits) > 1:
            raise InputError(
                f"the number {given}, which may be {first} with {' or '.join(fits)}; write {first}; {fits[0]}"
            )
        self.findings.doubts.append(f"the number {given} was read as the two tasks {first} and {fits[0]}")
        return [first, fits[0]]


def _quoted(cell: str) -> list[str] | None:
    try:
        items = json.loads(cell)
    except (ValueError, RecursionError):
        return None
    return items if all(isinstance(item, str) for item in items) else None
