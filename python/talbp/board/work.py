"""The user's work on a board: the steps that can be undone, and the scenarios. Each change is written to a file."""

import secrets
from pathlib import Path
from typing import Literal, NamedTuple

import msgspec

from talbp.board.draft import Draft, StationDraft
from talbp.errors import InputError
from talbp.files import write_whole
from talbp.model.balance import Placement
from talbp.model.line import Line

MAX_STEPS = 200
MAX_SCENARIOS = 100
START = "As opened"
"""The scenario that the files give."""


class Step(NamedTuple):
    label: str
    draft: Draft


class _StoredStation(msgspec.Struct):
    """A row is a task, a position, whether it is a helper's, and a worker."""

    number: int
    copies: int
    rows: list[tuple[str, str, bool, str | None]]
    closed: frozenset[str]
    pinned: frozenset[str]
    pinned_tasks: frozenset[str]


class _StoredDraft(msgspec.Struct):
    """`stations` are indexes into those of the file, so that one which several drafts share is written once."""

    takt: int | float | None
    stations: list[int]


class _Stored(msgspec.Struct):
    version: Literal[1]
    revision: str
    current: int
    steps: list[tuple[str, _StoredDraft]]
    scenarios: dict[str, _StoredDraft]
    stations: list[_StoredStation]


class Work:
    """`revision` changes with every change, so that a page can tell whether it shows the latest."""

    def __init__(self, path: Path, line: Line, start: Draft) -> None:
        self.path = path
        self.notice = ""
        self.revision = _new_revision()
        self.scenarios = {START: start}
        self._line = line
        self._steps = [Step("", start)]
        self._current = 0
        self._written: tuple[int, ...] | None = None
        self.reload()
        if self.scenarios[START] != start:
            self.scenarios[START] = start
            self.notice = (
                "The balance or the takt in the files is not what it was. Undo goes back to your earlier work."
            )
            self._add(Step("opening the changed files", start))
        elif self.draft != start:
            self.notice = f"This is where you left off. The scenario “{START}” has the balance of the files."

    @property
    def draft(self) -> Draft:
        return self._steps[self._current].draft

    @property
    def undo_label(self) -> str | None:
        return f"Undo {self._steps[self._current].label}" if self._current else None

    @property
    def redo_label(self) -> str | None:
        return f"Redo {self._steps[self._current + 1].label}" if self._current + 1 < len(self._steps) else None

    def do(self, label: str, draft: Draft) -> None:
        if draft != self.draft:
            self._add(Step(label, draft))
            self._write()

    def undo(self) -> None:
        self._current = max(self._current - 1, 0)
        self._write()

    def redo(self) -> None:
        self._current = min(self._current + 1, len(self._steps) - 1)
        self._write()

    def scenario(self, name: str) -> Draft:
        if name not in self.scenarios:
            raise InputError(f"there is no scenario {name!r}")
        return self.scenarios[name]

    def keep(self, name: str) -> None:
        if name in ("", START):
            raise InputError(f"a scenario needs a name, other than “{START}”")
        if name not in self.scenarios and len(self.scenarios) >= MAX_SCENARIOS:
            raise InputError(f"a board keeps at most {MAX_SCENARIOS} scenarios; delete one first")
        self.scenarios[name] = self.draft
        self._write()

    def forget(self, name: str) -> None:
        if name != START:
            self.scenarios.pop(name, None)
            self._write()

    def reload(self) -> None:
        """Take what the file holds, unless this server wrote it last. Another may be open on the same line."""
        try:
            if (signature := self._signature()) not in (None, self._written):
                self._read(msgspec.json.decode(self.path.read_bytes(), type=_Stored))
                self._written = signature
        except (OSError, msgspec.DecodeError, LookupError) as error:
            cause = f"the board's earlier work in {self.path} cannot be read ({error}); move it away to start afresh"
            raise InputError(cause, place=str(self.path)) from None

    def _add(self, step: Step) -> None:
        self._steps = [*self._steps[: self._current + 1], step][-MAX_STEPS - 1 :]
        self._current = len(self._steps) - 1

    def _signature(self) -> tuple[int, ...] | None:
        status = self.path.stat() if self.path.exists() else None
        return status and (status.st_ino, status.st_mtime_ns, status.st_size)

    def _write(self) -> None:
        self.revision = _new_revision()
        drafts = [*(step.draft for step in self._steps), *self.scenarios.values()]
        stations = {id(station): station for draft in drafts for station in draft.stations}
        index = {identity: at for at, identity in enumerate(stations)}

        def stored(draft: Draft) -> _StoredDraft:
            return _StoredDraft(draft.takt, [index[id(station)] for station in draft.stations])

        content = _Stored(
            version=1,
            revision=self.revision,
            current=self._current,
            steps=[(label, stored(draft)) for label, draft in self._steps],
            scenarios={name: stored(draft) for name, draft in self.scenarios.items()},
            stations=list(map(_stored_station, stations.values())),
        )
        try:
            write_whole(self.path, msgspec.json.encode(content))
            self._written = self._signature()
        except InputError as error:
            self.notice = f"This change is lost if the server stops: {error}"

    def _read(self, content: _Stored) -> None:
        stations = [_read_station(station, self._line) for station in content.stations]

        def read(draft: _StoredDraft) -> Draft:
            return Draft(tuple(stations[at] for at in draft.stations), draft.takt)

        steps = [Step(label, read(draft)) for label, draft in content.steps]
        scenarios = {name: read(draft) for name, draft in content.scenarios.items()}
        self._current = range(len(steps))[content.current]
        self.scenarios = {START: scenarios[START]} | scenarios
        self._steps, self.revision = steps, content.revision


def _new_revision() -> str:
    return secrets.token_hex(8)


def _stored_station(station: StationDraft) -> _StoredStation:
    rows = [(row.task, row.side, row.helper, row.worker) for row in station.rows]
    return _StoredStation(station.number, station.copies, rows, station.closed, station.pinned, station.pinned_tasks)


def _read_station(stored: _StoredStation, line: Line) -> StationDraft:
    """Without the tasks and positions that the line has lost since."""
    number, known = stored.number, line._indexed.row
    positions = frozenset(line.positions_at(number))
    rows = [Placement(task, number, side, helper=helper, worker=name) for task, side, helper, name in stored.rows]
    empty = StationDraft(
        number, stored.copies, (), stored.closed & positions, stored.pinned & positions, stored.pinned_tasks
    )
    return empty.with_rows(row for row in rows if row.task in known)
