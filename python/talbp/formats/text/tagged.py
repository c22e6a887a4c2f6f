"""The tagged text of the field's benchmark sets, also known as `.alb`."""

import re
from collections.abc import Iterable

from talbp.errors import InputError, counted, did_you_mean, some
from talbp.formats import scalars
from talbp.formats.decode import Document, lines
from talbp.formats.draft import Draft, closed_at, ignoring, plant_losses, refusal, shown, warn
from talbp.formats.options import Options
from talbp.limits import MAX_ARCS, MAX_TASKS, at_most
from talbp.model.line import Line, Task
from talbp.model.places import SIDES, Side, parse_places
from talbp.model.restrictions import Apart, Closed, Fixed, Pair, SameStation, Synchronous
from talbp.model.setups import Setups
from talbp.model.validate import cycle_limit, station_count
from talbp.units import Time

_Held = Fixed | SameStation | Apart | Synchronous | Closed

_PAIRS: dict[str, type[SameStation | Apart | Synchronous]] = {
    "positive zoning": SameStation,
    "negative zoning": Apart,
    "synchronous tasks": Synchronous,
}
_STATIONS = ("mated station number", "number of stations", "number of mated stations", "station number")
_PLACES = ("positional restrictions", "allowed stations")
_ARCS = "precedence relations"
_KNOWN = {"number of tasks", "cycle time", "task times", "task directions", "closed stations", "order strength"}
_SETUPS = {"setup times forward": "forward", "setup times backward": "backward"}
_KNOWN |= {_ARCS, *_SETUPS, *_PAIRS, *_STATIONS, *_PLACES}
_ALIASES = {"linked tasks": "positive zoning", "incompatible tasks": "negative zoning"}
_GAP = re.compile(r"\s*[,;:]\s*|\s+")
_TAG = re.compile(r"<([^<>]{1,80})>(.*)")


class _Section:
    def __init__(self) -> None:
        self.numbers: list[int] = []
        self.rows: list[str] = []


def parse(document: Document, options: Options) -> Draft:
    options.refuse_table_options("tagged text")
    draft = Draft(notes=list(document.notes))
    sections = _sections(document.text, draft)
    if "task times" not in sections:
        raise InputError("there is no section <task times>")
    reader = _Reader(draft, options.decimal)
    for tag in sorted(sections, key=lambda tag: tag != "task times"):
        section = sections[tag]
        if tag not in _KNOWN:
            if section.rows and not options.ignores(tag):
                cause = f"the section <{tag}> is not known{did_you_mean(tag, _KNOWN, 0.8)}"
                draft.ask(f"line {section.numbers[0] - 1}", cause, ignoring(tag))
            continue
        if len(section.rows) != 1 and tag in ("number of tasks", "cycle time", *_STATIONS):
            if section.rows:
                draft.fault(f"line {section.numbers[1]}", f"<{tag}> must hold one number")
            continue
        for number, row in zip(section.numbers, section.rows, strict=True):
            try:
                reader.take(tag, row)
            except InputError as error:
                draft.fault(f"line {number}", str(error))
    if any(reader.setups.values()):
        draft.settings["setups"] = Setups(**reader.setups)
    if reader.sides:
        draft.sides = 2
        draft.tasks = [Task(task.id, task.time, reader.sides.get(task.id, "E")) for task in draft.tasks]
        if missing := [task.id for task in draft.tasks if task.id not in reader.sides]:
            draft.fault("<task directions>", f"task {some(missing)} is missing; write E for either side")
    return draft


def arc_rows(text: str) -> list[str]:
    """The rows of `<precedence relations>`, each at the index of its line."""
    section = _sections(text, Draft()).get(_ARCS, _Section())
    rows = [""] * max(section.numbers, default=0)
    for number, row in zip(section.numbers, section.rows, strict=True):
        rows[number - 1] = row
    return rows


def _sections(text: str, draft: Draft) -> dict[str, _Section]:
    sections: dict[str, _Section] = {}
    section, tag, last = _Section(), "", 0
    rows = lines(text, scalars.MAX_LINES)
    for number, row in enumerate(rows, 1):
        row = row.strip()
        if not row or row[0] == "#":
            continue
        if not row.isascii() and row[0] in "＜\ufeff":
            row = scalars.plain(row).lstrip("\ufeff")
        last = number
        if row[:1] == "<" and (match := _TAG.match(row)):
            tag = " ".join(re.sub("[-_]", " ", scalars.plain(match[1]).lower()).split())
            if tag == "end":
                draft.notes += ["the text after <end> is left out"] if any(map(str.strip, rows[number:])) else []
                break
            tag = _ALIASES.get(tag, tag)
            section, row = sections.setdefault(tag, _Section()), match[2].strip(" \t,;:")
        if row:
            section.numbers.append(number)
            section.rows.append(row)
            if len(section.rows) > MAX_TASKS and (tag == "task times" or len(section.rows) > MAX_ARCS):
                limit, what = (MAX_TASKS, "tasks") if tag == "task times" else (MAX_ARCS, "arcs or restrictions")
                raise refusal(f"line {number}", f"there are more than the limit of {limit:,} {what}")
    else:
        for claim in sections.get("number of tasks", _Section()).rows[:1]:
            at_most(scalars.whole(claim, "<number of tasks>"), MAX_TASKS, "tasks")
        raise refusal(f"line {last}", "the file stops without <end>, so it may have been cut off")
    return sections


class _Reader:
    def __init__(self, draft: Draft, decimal: str | None) -> None:
        self.draft, self.decimal = draft, decimal
        self.ids: dict[str, str] = {}
        self.sides: dict[str, Side] = {}
        self.setups: dict[str, dict[tuple[str, str], Time]] = {way: {} for way in _SETUPS.values()}

    def take(self, tag: str, row: str) -> None:
        draft = self.draft
        if tag == _ARCS:
            before, _, after = row.partition(",")
            if before in self.ids and after in self.ids and before != after:
                draft.arcs.append((self.ids[before], self.ids[after]))
                return
        if tag in _SETUPS:
            self._setup(self.setups[_SETUPS[tag]], row)
            return
        row = (re.split(r"\s#", row)[0] if "#" in row else row).rstrip(" \t,;")
        first, rest = [*_GAP.split(row, 1), ""][:2]
        if tag == "task times":
            self._task(first, rest)
        elif tag == "task directions":
            side = scalars.side(rest, self._known(first)) if rest else "E"
            if self.sides.setdefault(self._known(first), side) != side:
                raise InputError(f"task {first} is given two directions")
        elif tag == _ARCS:
            if (first, rest) != ("-1", "-1"):
                draft.arcs.append(self._pair(first, rest, "precedence loop: task {} precedes itself"))
        elif tag in _PAIRS:
            draft.restrictions.append(_PAIRS[tag](*self._pair(first, rest, "task {} cannot be its own partner")))
        elif tag in _PLACES:
            if tag == "positional restrictions" and re.fullmatch(r"[0-9]+[, ]+[0-9]+", rest):
                raise InputError(f"{shown(row)} must be task,station or task,station,L or task,station,R")
            draft.restrictions.append(Fixed(self._known(first), _side_joined(rest)))
        elif tag == "closed stations":
            draft.restrictions += closed_at(parse_places(_side_joined(row)))
            at_most(len(draft.restrictions), MAX_ARCS, "restrictions")
        elif tag == "cycle time":
            draft.cycle_time = cycle_limit(scalars.number(row, "the cycle time", self.decimal))
        elif tag in _STATIONS:
            draft.stations = station_count(scalars.whole(row, "the number of stations"))
        elif tag == "number of tasks":
            at_most(claim := scalars.whole(row, "<number of tasks>"), MAX_TASKS, "tasks")
            if claim != len(self.ids):
                raise InputError(f"<number of tasks> is {claim}, but <task times> has {counted(len(self.ids), 'task')}")

    def _task(self, task: str, time: str) -> None:
        if task in self.ids or not task:
            raise InputError(f"task {task} is listed twice" if task else "the task's id is missing")
        self.ids[task] = task
        self.draft.tasks.append(Task(task, scalars.number(time, f"the time of task {task}", self.decimal)))

    def _setup(self, times: dict[tuple[str, str], Time], row: str) -> None:
        before, _, rest = row.partition(",")
        after, _, time = rest.partition(":")
        if not (before in self.ids and after in self.ids and time.isdecimal()):
            if len(parts := _GAP.split(re.split(r"\s#", row)[0].rstrip(" \t,;"), 2)) != 3:
                raise InputError(f"a set-up is written as before,after:time, not {shown(row)}")
            before, after, time = self._known(parts[0]), self._known(parts[1]), parts[2]
        amount = scalars.number(time, f"the set-up from {before} to {after}", self.decimal)
        if times.setdefault((self.ids[before], self.ids[after]), amount) != amount:
            raise InputError(f"the set-up from {before} to {after} is given twice")

    def _known(self, task: str) -> str:
        if task not in self.ids:
            raise InputError(f"{shown(task)} is an unknown task: it is not in <task times>")
        return self.ids[task]

    def _pair(self, first: str, second: str, itself: str) -> tuple[str, str]:
        if not second or _GAP.search(second):
            raise InputError(f"two tasks are needed, as in 1,2, not {shown(f'{first},{second}')}")
        if first == second:
            raise InputError(itself.format(first))
        return self._known(first), self._known(second)


def _side_joined(places: str) -> str:
    return re.sub(r"(?i)(?<=[0-9])[,;:\s]+(?:(l)(?:eft)?|(r)(?:ight)?|(e)(?:ither)?)\b", r"\1\2\3", places)


def render(line: Line, extension: str) -> str:
    ids = {task.id: task.id for task in line.tasks}
    if odd := [task for task in ids if re.search(r"[\s,;:<>＜\ufeff\x00-\x1f]|^#", task)]:
        warn(f"tagged text cannot hold the id {shown(odd[0])}, so the tasks are numbered from 1 and their ids are lost")
        ids = {task: str(number) for number, task in enumerate(ids, 1)}
    if any(task.name for task in line.tasks):
        warn("tagged text cannot hold the task names, so they are left out")
    sections: dict[str, Iterable[object]] = {"number of tasks": [len(ids)]}
    if line.stations is not None:
        sections["mated-station number" if line.sides == 2 else "number of stations"] = [line.stations]
    if line.cycle_time is not None:
        sections["cycle time"] = [scalars.digits(line.cycle_time)]
    sections["task times"] = (f"{ids[task.id]} {scalars.digits(task.time)}" for task in line.tasks)
    if line.sides == 2:
        sections["task directions"] = (f"{ids[task.id]} {task.side}" for task in line.tasks)
    sections[_ARCS] = (f"{ids[before]},{ids[after]}" for before, after in line.precedence)
    for tag, way in _SETUPS.items() if line.setups else ():
        pairs = getattr(line.setups, way).items()
        sections[tag] = [f"{ids[before]},{ids[after]}:{scalars.digits(time)}" for (before, after), time in pairs]
    rules: dict[str, list[str]] = {}
    held = [
        rule
        for rule in line.restrictions
        if isinstance(rule, _Held) and all(place.side in SIDES for place in rule.named_places)
    ]
    others = dict.fromkeys(f"{rule.label.lower()} restrictions" for rule in {*line.restrictions} - {*held})
    if lost := sorted(others) + plant_losses(line):
        warn(f"tagged text cannot hold these, so they are left out: {', '.join(lost)}; JSON holds any line")
    for rule in held:
        # On a one-sided line `3L` is station 3, and written with its side it would make the line two-sided.
        tag, row = _row(Closed(rule.station) if isinstance(rule, Closed) and line.sides == 1 else rule, ids)
        rules.setdefault(tag, []).append(row)
    body = "".join(f"<{tag}>\n" + "".join(f"{row}\n" for row in rows) for tag, rows in (sections | rules).items())
    return body + "<end>\n"


def _row(rule: _Held, ids: dict[str, str]) -> tuple[str, str]:
    if isinstance(rule, Pair):
        return next(tag for tag, kind in _PAIRS.items() if type(rule) is kind), f"{ids[rule.first]},{ids[rule.second]}"
    if isinstance(rule, Closed):
        return "closed stations", f"{rule.station},{rule.side}".removesuffix(",E")
    first, last, side = rule.places[0]
    if len(rule.places) == 1 and first == last:
        return "positional restrictions", f"{ids[rule.task]},{first},{side}".removesuffix(",E")
    return "allowed stations", f"{ids[rule.task]},{','.join(map(str, rule.places))}"
