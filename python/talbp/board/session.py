"""One line's board, and the answer to each request of its page."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Annotated, Any

import msgspec

from talbp.board.draft import Draft
from talbp.board.files import Files
from talbp.board.judge import Judge, Move
from talbp.board.search import Kind, Search
from talbp.board.views import Data, Views, positions_of
from talbp.board.work import START, Work
from talbp.errors import InputError, counted
from talbp.model.balance import Balance
from talbp.model.line import Line
from talbp.model.places import Workplace, numbered
from talbp.model.validate import cycle_limit, station_count
from talbp.units import real_number

JUDGING_SECONDS = 0.02
"""A request for verdicts is answered with those that this time allows, so that a drop never waits long behind it."""
MAX_SEARCH_SECONDS = 3600
MAX_NAME_LENGTH = 200
NOW = "Now"

Count = Annotated[int, msgspec.Meta(ge=0)]
Name = Annotated[str, msgspec.Meta(max_length=MAX_NAME_LENGTH, pattern=r"^[^\x00-\x1f]*\Z")]


class Stale(InputError):
    """The request comes from a page that does not show the latest work."""


class Target(msgspec.Struct):
    """A place in an operator's order, counted without the tasks that move. With no `index`, the best place."""

    workplace: str = ""
    index: Count | None = None


class Request(msgspec.Struct):
    """All that a request may say. `on` tells pinning from unpinning, and closing from opening."""

    revision: str = ""
    model: str = ""
    tasks: frozenset[str] = frozenset()
    workplaces: tuple[str, ...] = ()
    target: Target = msgspec.field(default_factory=Target)
    targets: tuple[Target, ...] = ()
    on: bool = False
    name: Name = ""
    other_name: Name = ""
    number: int | float | None = None
    kind: str = ""
    max_moves: Count | None = None
    force: bool = False
    flags: tuple[str, ...] = ()


class Session:
    """Shows the reader's questions while there are any, and then the board."""

    def __init__(self, files: Files) -> None:
        self._files = files
        self._board: Board | None = None
        self._open()

    def answer(self, name: str, request: Request) -> Any:
        if self._board is not None:
            return self._board.answer("open" if name == "answer" else name, request)
        if name == "answer":
            self._files.answer(request.flags)
            self._open()
        return self._board.answer("open", request) if self._board else {"reading": self._files.reading()}

    def close(self) -> None:
        if self._board is not None:
            self._board.discard()

    def _open(self) -> None:
        if opened := self._files.opened():
            self._board = Board(self._files, *opened)


class Board:
    def __init__(self, files: Files, line: Line, given: Balance) -> None:
        self._files = files
        self._judge = Judge(line, given)
        self._line = self._judge.line
        self._views = Views(self._judge)
        self._work = Work(files.work, self._line, self._judge.start)
        self._search: Search | None = None
        # A drag asks many times about the same tasks of the same revision.
        self._lift = lru_cache(1)(lambda revision, tasks: Move(self._judge, self._draft, tasks))

    def answer(self, name: str, request: Request) -> Any:
        looking: dict[str, Callable[[Request], Any]] = {
            "open": self._opening,
            "view": self._view,
            "search": self._search_view,
            "stop": self._stop,
            "discard": self.discard,
        }
        acting: dict[str, Callable[[Request], Any]] = {
            "judge": self._verdicts,
            "start": self._start_search,
            "compare": self._compare,
            "save": self._save,
        }
        self._work.reload()
        if name in looking:
            return looking[name](request)
        if request.revision != self._work.revision:
            raise Stale("The board was changed in another tab, so this was not done. It now shows the latest.")
        if name in acting:
            return acting[name](request)
        self._change(name.removeprefix("change/"), request)
        return self._view(request)

    @property
    def _draft(self) -> Draft:
        return self._work.draft

    def _opening(self, _: Request) -> Data:
        line = self._line
        return {
            "line": {
                "name": line.name or self._files.file.stem,
                "unit": line.unit,
                "tasks": self._views.tasks(),
                "models": self._views.models,
                "workers": [worker.name for worker in line.workers],
                "warnings": line.warnings,
                "outputs": self._files.outputs(),
            }
        }

    def _view(self, request: Request) -> Data:
        work = self._work
        board = self._views.board(work.draft, work.scenarios[START], request.model)
        notice, work.notice = work.notice, ""
        history = {"revision": work.revision, "undo": work.undo_label, "redo": work.redo_label}
        return board | history | {"scenarios": list(work.scenarios), "notice": notice}

    def _change(self, action: str, request: Request) -> None:
        match action:
            case "undo":
                self._work.undo()
            case "redo":
                self._work.redo()
            case "keep":
                self._work.keep(request.name)
            case "forget":
                self._work.forget(request.name)
            case _:
                self._work.do(*self._edited(action, request))

    def _edited(self, action: str, request: Request) -> tuple[str, Draft]:
        """The new draft, and the words that follow "Undo"."""
        draft, tasks, workplaces = self._draft, self._tasks(request), self._workplaces(request.workplaces)
        named = self._line.label(*tasks) if len(tasks) == 1 else counted(len(tasks), "task")
        pinning = "pinning" if request.on else "unpinning"
        match action:
            case "move":
                workplace = self._workplace(request.target)
                moved, _ = self._lift(self._work.revision, tasks).made(workplace, request.target.index)
                arrived = [task for task in tasks if request.on and draft.places.get(task) != workplace]
                return f"moving {named} to {self._line.place_name(*workplace)}", moved.with_pins(arrived, True)
            case "unplace":
                return f"taking {named} off the line", draft.without(tasks)
            case "pin":
                if not request.on and not set(draft.workplaces("pinned")).isdisjoint(map(draft.places.get, tasks)):
                    raise InputError("The whole operator is pinned. Click the foot of the bar to unpin them.")
                return f"{pinning} {named}", draft.with_pins(tasks, request.on)
            case "pin-workplaces":
                return f"{pinning} a station", draft.with_setting("pinned", workplaces, request.on)
            case "close":
                existing = [place for place in workplaces if place[1] in self._line.positions_at(place[0])]
                closing = "closing" if request.on else "opening"
                return f"{closing} a station", draft.with_setting("closed", existing, request.on)
            case "staff":
                return f"moving {request.name}", draft.with_worker(self._workplace(request.target), request.name)
            case "takt":
                takt = None if request.number is None else cycle_limit(request.number)
                return "changing the takt", replace(draft, takt=takt)
            case "stations":
                count = station_count(request.number)
                return "changing the number of stations", self._judge.resized(draft, count)
            case "open":
                return f"opening {request.name}", self._work.scenario(request.name)
            case "accept":
                return self._accepted()
            case _:
                raise InputError(f"there is no request {action!r}")

    def _verdicts(self, request: Request) -> list[Data]:
        move = self._lift(self._work.revision, self._tasks(request))
        verdicts, until = [], time.monotonic() + JUDGING_SECONDS
        for target in request.targets:
            workplace = self._workplace(target)
            verdicts.append(self._views.verdict(workplace, move.verdict(workplace, target.index)))
            if time.monotonic() > until:
                break
        return verdicts

    def _start_search(self, request: Request) -> Data | None:
        seconds = real_number(request.number, "the time to search", MAX_SEARCH_SECONDS)
        kind: Kind = "repair" if request.kind == "repair" else "optimise"
        self.discard()
        self._search = Search(self._judge, self._draft, kind, seconds, request.max_moves)
        return self._search_view(request)

    def _search_view(self, _: Request) -> Data | None:
        search = self._search
        if search is None:
            return None
        is_stale = search.draft != self._draft
        if is_stale:
            search.stop()
        is_running = search.is_running
        offer = None if is_running or is_stale else search.offer
        return {
            "kind": search.kind,
            "running": is_running,
            "stale": is_stale,
            "seconds": search.seconds,
            "time_limit": search.time_limit,
            "lines": search.lines,
            "offer": offer and self._views.comparison((NOW, "Offered"), search.draft, offer),
        }

    def _stop(self, _: Request) -> None:
        if self._search is not None:
            self._search.stop()

    def discard(self, _: Request | None = None) -> None:
        search, self._search = self._search, None
        if search is not None:
            search.stop()

    def _accepted(self) -> tuple[str, Draft]:
        search = self._search
        if search is None or search.offer is None or search.draft != self._draft:
            raise InputError("there is no offer for the board as it is now")
        self.discard()
        return search.kind.capitalize(), search.offer

    def _compare(self, request: Request) -> Data:
        first, second = request.name, request.other_name
        drafts = [self._work.scenario(name) if name else self._draft for name in (first, second)]
        return self._views.comparison((first or NOW, second or NOW), *drafts)

    def _save(self, request: Request) -> list[str]:
        judge, start = self._judge, self._work.scenarios[START]
        shown, before = ((judge.line_of(draft), judge.timed_balance_of(draft)) for draft in (self._draft, start))
        has_changed = start.rows and start.rows != self._draft.rows
        return self._files.save(request.kind, request.name, request.force, shown, before if has_changed else None)

    def _tasks(self, request: Request) -> frozenset[str]:
        if unknown := [task for task in request.tasks if task not in self._line._indexed.row]:
            raise InputError(f"the line has no task {unknown[0]!r}")
        return request.tasks

    def _workplace(self, target: Target) -> Workplace:
        return self._workplaces([target.workplace])[0]

    def _workplaces(self, keys: Sequence[str]) -> list[Workplace]:
        stations = self._draft.stations
        places = [(each.number, position) for each in stations for position in positions_of(self._line, each)]
        known = {numbered(*place): place for place in places}
        if unknown := [key for key in keys if key not in known]:
            raise InputError(f"the board has no station {unknown[0]!r}")
        return [known[key] for key in keys]
