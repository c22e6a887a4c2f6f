"""Cells that name tasks: `3`, `A, B`, `[1, 3]`, `T1 T2` or a dash for none."""

import json
import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from talbp.errors import InputError, did_you_mean
from talbp.formats.draft import shown
from talbp.formats.grids.grid import is_figure, text
from talbp.formats.scalars import plain
from talbp.formats.words.lexicon import is_nothing, meaning, phrase
from talbp.limits import MAX_ARCS, at_most

COMMAS = re.compile(r"[,;\n|、，；،]")
ARROW = re.compile(r"\s*(?:-+>|=>|→|⇒)\s*")
# Tried in turn on whatever is not an id yet, since ids may hold these signs themselves.
_FINER = (re.compile(r"\s+[&+/]\s+|\s+and\s+"), re.compile(r"\s+"), re.compile(r"[&+/]"))
_LAG = re.compile(r"[0-9] ?(?:FS ?[-+]|SS|FF|SF)")
_MOST_FOR_HINTS = 2000


def listed(ids: Iterable[str]) -> str:
    """Ids as a cell that reads back the same, whatever they hold."""
    ids = list(ids)
    if all(re.fullmatch(r"[\w.\-]+", task) for task in ids):
        return ", ".join(ids)
    return json.dumps(ids, ensure_ascii=False)


def loose(name: str) -> str:
    """Spellings that a person takes for the same: `t1` and `T1`, `007` and `7`, `4.0` and `4`."""
    name = " ".join(plain(name).casefold().split())
    return match[1] if len(name) < 40 and (match := re.fullmatch(r"0*([0-9]+?)(?:\.0*)?", name)) else name


def share_names(cells: Iterable[str], names: Iterable[str]) -> bool:
    """Whether the cells, which may be lists, and the names are mostly the same. Numbers are no evidence."""
    used = {loose(part) for cell in cells for part in re.split(r"[,;+\n]", cell) if not is_figure(part)} - {""}
    listed = set(map(loose, names))
    return 2 * len(used & listed) > min(len(used), len(listed))


class References:
    """Finds tasks by their ids, or by their `names`, which are given by id."""

    def __init__(self, names: Mapping[str, str]) -> None:
        self.names = names

    @cached_property
    def row(self) -> dict[str, int]:
        return {task: row for row, task in enumerate(self.names)}

    @cached_property
    def _aliases(self) -> dict[str, str | None]:
        """Other ways to name a task. `None` marks one that fits several."""
        names: dict[str, str | None] = {}
        ids: dict[str, str | None] = {}
        for task, name in self.names.items():
            for known, alias in ((names, loose(name)), (ids, loose(task))):
                known[alias] = None if alias in known else task
        return {name: task for name, task in names.items() if not name.isdecimal() and not is_nothing(name)} | ids

    def one(self, given: str) -> str | None:
        """By id or by name, or as in `#3`, `Task 3`, or `3 (Fit nut)` with the task's own name."""
        if task := self._plain(given):
            return task
        if match := re.fullmatch(r"(#|[^\W\d_]{2,20})[ .#]*([0-9][\w.]*)", given):
            return self._plain(match[2]) if phrase(match[1]).concepts <= {"task", "operation", "number"} else None
        if (match := re.fullmatch(r"(\S{1,40}) [-–:( ]*(.+?)\)?", given[:200])) and (task := self._plain(match[1])):
            return task if loose(self.names[task]) == loose(match[2]) else None
        return None

    def known(self, cell: Any) -> list[str] | None:
        """The tasks in a cell, or `None` if it holds anything else."""
        try:
            return self.many(cell, with_hint=False)
        except InputError:
            return None

    def many(self, cell: Any, with_hint: bool = True) -> list[str]:
        """The tasks in a cell. The message of an error completes the words "the cell holds"."""
        given = text(cell)
        if given in self.names:
            return [given]
        if not given:
            return []
        at_most(given.count(",") + given.count(";"), MAX_ARCS, "tasks in one cell")
        parts = [part.strip() for part in COMMAS.split(given)]
        if all(part in self.names for part in parts):
            return parts
        if task := self._plain(given):
            return [task]
        if _LAG.search(given):
            raise InputError(f"{shown(given)}, which is no plain arc; write the task alone, and a lag as a distance")
        if re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]+:[0-9:]+", given):
            raise InputError(f"the date or time {given}; format the column as text, and type the tasks again")
        if type(cell) is float and re.fullmatch(r"[0-9]+\.[0-9]+", given):
            return self._decimal_pair(given)
        if type(cell) is tuple:
            parts = list(map(text, cell))
        elif given[0] in "[({" and given[-1] in "])}":
            parts = _quoted(given) or [part.strip() for part in COMMAS.split(given[1:-1])]
        found = {part: self._part(part, 0) for part in self._rejoined(parts)}
        if unknown := [part for part, tasks in found.items() if tasks is None]:
            raise InputError(self._unknown(unknown[0], with_hint))
        return [task for tasks in found.values() for task in tasks or ()]

    def _plain(self, name: str) -> str | None:
        return name if name in self.names else self._aliases.get(loose(name)) if name else None

    def _unknown(self, part: str, with_hint: bool) -> str:
        if self._aliases.get(loose(part), "") is None:
            return f"{shown(part)}, which fits several tasks"
        if len(ends := re.split(" ?[-–] ?", part)) == 2 and all(map(self._plain, ends)):
            return f"{shown(part)}, an unknown task; write a list or a range out with commas"
        hint = did_you_mean(part, self.names, 0.8) if with_hint and len(self.names) < _MOST_FOR_HINTS else ""
        return f"the unknown task {shown(part)}{hint}"

    def _rejoined(self, parts: list[str]) -> Iterable[str]:
        """The parts of a list, with names that hold a comma put together again."""
        at = 0
        while at < len(parts):
            sizes = (3, 2) if parts[at] and not self._plain(parts[at]) else ()
            size = next((size for size in sizes if self._plain(", ".join(parts[at : at + size]))), 1)
            yield ", ".join(parts[at : at + size])
            at += size

    def _part(self, part: str, depth: int) -> list[str] | None:
        bare = part.strip("'\"‘’“” ")
        # `3FS` is a plain arc from task 3, as project planners write it.
        if task := self._plain(part) or self.one(bare) or self._plain(re.sub(r"\.$|(?<=[0-9])FS$", "", bare)):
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

    def _dashed(self, part: str) -> list[str] | None:
        """`1-2-5` is a list, and so is `3-4`. `3-5` is not read, as it may or may not take in task 4."""
        pieces = re.split("[-–]", part)
        tasks = [task for piece in pieces if (task := self._plain(piece))]
        if len(tasks) < 2 or len(tasks) != len(pieces):
            return None
        return tasks if len(tasks) > 2 or self.row[tasks[1]] - self.row[tasks[0]] == 1 else None

    def _decimal_pair(self, given: str) -> list[str]:
        """Where the comma is the decimal mark, a spreadsheet stores the list `1,2` as the number 1.2."""
        first, second = given.split(".")
        fits = [task for zeros in range(4) if (task := second + "0" * zeros) in self.names]
        if first not in self.names or not fits:
            raise InputError(f"the unknown task {given}")
        if len(fits) > 1:
            raise InputError(f"the number {given}, which may be {first} with {' or '.join(fits)}; part them with ;")
        return [first, fits[0]]


def _quoted(cell: str) -> list[str] | None:
    try:
        items = json.loads(cell)
    except (ValueError, RecursionError):
        return None
    return items if all(isinstance(item, str) for item in items) else None
