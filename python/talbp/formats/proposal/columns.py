"""The further columns of a table about tasks. A header gives a role only if the cells bear it out."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from talbp.errors import some
from talbp.formats.cells.numbers import unit_named
from talbp.formats.cells.places import WORKPLACE, positions_in, side_of, sides_of
from talbp.formats.cells.references import ARROW, COMMAS, References, loose, share_names
from talbp.formats.draft import Choice, Findings, shown
from talbp.formats.grids.grid import is_figure
from talbp.formats.mapping import ASKED, IGNORE, NOTE, SAMPLE, Column, Table, column_choice
from talbp.formats.proposal.task_table import MOST_CHOICES
from talbp.formats.proposal.time_columns import take_workers
from talbp.formats.words.lexicon import UNKNOWN, answer, is_nothing, meaning, mentions, phrase
from talbp.formats.words.roles import KEYS, LINKS, PAIRS, TIMES, column_role, value_role

_OF_A_BALANCE = ("sequence", "start", "helper", "copies", "side-used", "station-name")
_OF_NUMBERS = ("crew", "deviation", "start", "sequence", "move-cost")
_ONLY_ONCE = ("side", "station", "side-used", "sequence", "start", "crew", "zone", "option", "operation", "deviation")
_OF_LINKS = (*LINKS, "precedence", "before", "after", "copies", "rule", "arcs")
_OF_RULES = (*PAIRS, "fixed", "forbidden", "locked", "rule")
_OF_PLACES = (*_OF_RULES, "earliest", "latest", "min", "max", "needed", "not", "side")
_COUNTED = ("part", "tool", "operator", "operators", "predecessors", "successors", "reading", "station")
_TELLING_ROWS = 10  # In fewer, a pattern may be chance.

Doubt = tuple[str, Sequence[str]]
"""What a column may do, and the roles that it may have."""


class Known(NamedTuple):
    """What the rest of the file names, against which cells are held."""

    references: References
    models: Sequence[Sequence[str]] = ()
    workers: Sequence[str] = ()
    options: Sequence[str] = ()
    positions: Sequence[str] = ()
    tools: Sequence[str] = ()
    stations: Sequence[str] = ()
    is_bulletin: bool = False
    has_arcs: bool = False


def fit_roles(table: Table, known: Known) -> None:
    take_workers(table, known.workers)
    for column in sorted(table.columns, key=lambda column: column.role == NOTE):  # Known headers go first.
        if not (_is_settled(column) or column.of):
            column.role = _Judged(table, column, known).role()
        elif column.role in ("skill", "worker-time"):
            column.of = column.of or column.header
    sides, station = table.having("side"), table.column("station")
    for column in table.having(NOTE) if station and not table.having("sequence") else ():
        if not _is_settled(column) and _counts_steps(table, column):
            column.role = "sequence"
            break
    for column in table.having(*_OF_A_BALANCE) if station is None else ():
        column.role = column.role if column.is_given else NOTE
    if station and len(sides) == 2 and sides[0].index < station.index < sides[1].index:
        sides[1].role = "side-used"


def _is_settled(column: Column) -> bool:
    return column.is_given or column_role(column.header) == NOTE


def _counts_steps(table: Table, column: Column) -> bool:
    """Whether its numbers go 1, 2, 3 or 10, 20, 30 for each operator of today."""
    steps: dict[tuple[str, ...], list[int]] = defaultdict(list)
    workplaces = zip(*map(table.texts, table.having("station", "operator", "worker", "side-used")), strict=True)
    for workplace, cell in zip(workplaces, table.texts(column), strict=True):
        if workplace[0] and not (cell.isdecimal() and len(cell) < 5):
            return False
        steps[workplace] += [int(cell)] if workplace[0] else []
    counted = [sorted(own) for own in steps.values() if own]
    are_distinct = all(len(set(own)) == len(own) for own in counted)
    even = [own for own in counted if len(own) > 2 and own == [own[0] * rank for rank in range(1, len(own) + 1)]]
    return are_distinct and len(even) > max(1, len(counted) / 2)


def are_mostly_ones(cells: list[str]) -> bool:
    """As crews and copies are: 1 or blank, and here and there 2, 3 or 4."""
    larger = [cell for cell in cells if cell not in ("", "1")]
    return bool(larger) and {*larger} <= {"2", "3", "4"} and 3 * len(larger) < len(cells)


def ask_about_columns(table: Table, known: Known, classes: set[str], findings: Findings) -> None:
    """A column without a role travels along, unless its header or its cells suggest that it would change the answer.

    `classes` are the headers of the columns between whose values a table gives changeovers.
    """
    for role in _ONLY_ONCE:
        rivals = [column for column in table.having(role) if table.sample(column) and not column.of]
        given = [column for column in rivals if column.is_given]
        for column in rivals if len(rivals) > 1 else ():
            column.role = role if column in given[:1] else IGNORE if given else ASKED
        if len(rivals) > 1 and not given:
            cause = f"{some(shown(column.name) for column in rivals)} may each hold the {role}"
            findings.ask(table.place_of(rivals[0]), cause, *(column_choice(column, role) for column in rivals))
    for column in table.having(NOTE):
        is_settled = _is_settled(column) or column.header in classes
        if not is_settled and (doubt := _Judged(table, column, known).doubt()):
            ask_about(table, column, *doubt, findings)


def ask_about(table: Table, column: Column, cause: str, roles: Sequence[str], findings: Findings) -> None:
    def choice(role: str) -> Choice:
        if role == "time":
            added = (flag for each in (*table.having("time"), column) for flag in ("--time-column", each.name))
            return Choice("add it to the times", tuple(added))
        if role == "models":
            parts = (part.strip() for cell in table.sample(column) for part in COMMAS.split(cell))
            names = [name for name in dict.fromkeys(parts) if not meaning("EVERYTHING", name)][:MOST_CHOICES]
            return Choice(
                "models, with their shares", tuple(flag for name in names for flag in ("--model", f"{name}=1"))
            )
        return column_choice(column, role)

    findings.ask(table.place_of(column), f"{shown(column.name)} {cause}", *map(choice, (*roles, IGNORE)))
    column.role = ASKED


class _Judged:
    """One column. `cells` has each of its different cells that says something."""

    def __init__(self, table: Table, column: Column, known: Known) -> None:
        self.table, self.column, self.known = table, column, known
        is_sure = column.role in (*KEYS, "time", "predecessors", "successors") and not column.header.startswith("#")
        self.texts = [] if is_sure else table.texts(column)
        self.cells = [cell for cell in dict.fromkeys(self.texts) if not is_nothing(cell)]
        self.are_marks = all(answer(cell) is not None for cell in self.cells) and any(map(answer, self.cells))

    def role(self) -> str:
        """The role of the header if the cells fit it, or one that the cells tell by themselves."""
        table, column, role = self.table, self.column, self.column.role
        if not self.cells:
            return NOTE if role.endswith("?") or role in ("from", "to", "station", "side", "operator") else role
        if column.says("piece") and role in ("unit", "time", NOTE) and all(map(unit_named, self.cells)):
            return "unit"
        if role in ("station", "side?", "side-used", NOTE) and self._are_workplaces() and self._has_other_station():
            return "operator"
        if role == "tool" and share_names(self.cells, self.known.options) and not table.having("option"):
            return "option"
        if role == "order?":
            return self._direction() or NOTE
        if role == "side?":
            role = self._as_sides()
        if role == "operator":
            role = self._as_operators()
        misfits = (
            role in ("unit", "from", "to"),
            role in _OF_NUMBERS and not table.holds_figures(column),
            role in LINKS and column.header.startswith("#") and len(table.having(*LINKS)) > 1,  # It counts them.
            role in PAIRS and self.are_marks and sum(map(bool, map(answer, self.texts))) > 1,  # Marks name nobody.
            role == "copies" and 2 * self.texts.count("") > len(self.texts),
            role == "option" and not self.known.options,
            # An operation bulletin gives the operators that each operation keeps busy, which is no crew.
            role == "crew" and self.known.is_bulletin and not re.search(r"(?i)crew|\bmen\b|team", column.header),
        )
        return self._by_cells() if role == NOTE else NOTE if any(misfits) else role

    def _by_cells(self) -> str:
        """Cells that name what the file lists, or that have the shape of one role only, tell it under any header."""
        table, column, known = self.table, self.column, self.known
        if self.are_marks and (side := side_of(column.header)) in ("L", "R"):
            column.of = str(side)
            return "side-mark"
        if self.are_marks and loose(column.header) in map(loose, known.options):
            column.of = column.header
            return "option"
        if self._are_crews():
            return "crew"
        if self._are_predecessors():
            return "predecessors"
        cells = [cell for cell in self.cells[:SAMPLE] if not meaning("EVERYTHING", cell)]
        sides = set(sides_of(self.cells[:SAMPLE]).values())
        is_everywhere = 2 * self.texts.count("") < len(self.texts)
        fits = {
            "models": share_names(cells, (name for names in known.models for name in names))
            and not table.having("model-time", "model-count"),
            "option": share_names(cells, known.options),
            "tool": share_names(cells, known.tools),
            "station": self._names_stations(column) and is_everywhere and not column.says(*_OF_PLACES, "old", "target"),
            "worker": share_names(cells, known.workers) and is_everywhere and not column.says(*_OF_PLACES, "skill"),
            "side": sides == {"L", "R", "E"} or (sides == {"L", "R"} and column.says("side")),
        }
        return next((role for role in fits if fits[role] and not table.having(role)), NOTE)

    def _names_stations(self, column: Column) -> bool:
        return bool(self.known.stations) and share_names(self.table.sample(column), self.known.stations)

    def _are_crews(self) -> bool:
        """Mostly ones, where the tasks with more are done from both sides, or the header speaks of people."""
        table = self.table
        if not are_mostly_ones(self.texts) or table.having("crew") or self.known.is_bulletin:
            return False
        is_long = len(self.texts) >= _TELLING_ROWS
        # Beside today's stations, `Operator` may number those of each station.
        may_number = table.having("station") and table.having("operator") in ([], [self.column])
        if self.column.says("operator", "labor") and is_long and not may_number and self.texts != sorted(self.texts):
            return True
        for sides in filter(lambda other: other is not self.column, table.having("side", "side?", NOTE)):
            pairs = list(zip(table.texts(sides), self.texts, strict=True))
            of_crews = {side for side, crew in pairs if crew not in ("", "1")}
            of_others = {side for side, crew in pairs if crew in ("", "1")}
            if is_long and of_crews.isdisjoint(of_others) and all(side_of(side) == "E" for side in of_crews):
                return True
        return False

    def _are_predecessors(self) -> bool:
        """Most cells name earlier tasks, some of them several, and nothing else gives arcs."""
        if self.table.having("predecessors", "successors") or self.column.says(*PAIRS, "successors", "rule", "name"):
            return False
        named = [others or [] for _, others in self._named()]
        is_dense = len(named) >= max(_TELLING_ROWS, min(len(self.texts), SAMPLE) / 2)
        return is_dense and max(map(len, named)) > 1 and self._direction() == "predecessors"

    def _as_sides(self) -> str:
        sides, has_sides = sides_of(self.cells), bool(self.table.having("side"))
        others = {name for cell in self.cells if not sides[cell] for name in positions_in(cell, self.known.positions)}
        if others:
            return NOTE if others - {"L", "R", *self.known.positions} else "positions" if has_sides else "side"
        if not {"L", "R"} & {*sides.values()}:
            return NOTE
        return "side" if not has_sides else "side-used" if self.table.having("station") else NOTE

    def _as_operators(self) -> str:
        if set(map(loose, self.cells)) & set(map(loose, self.known.workers)):
            return "worker"
        if set(sides_of(self.cells).values()) == {"L", "R"} and not self.table.having("side-used"):
            return "side-used"
        if are_mostly_ones(self.texts):
            return NOTE  # Some languages call the number of operators just that.
        return "station" if self._are_workplaces() and not self._has_other_station() else "operator"

    def _has_other_station(self) -> bool:
        others = (column for column in self.table.having("station", NOTE) if column is not self.column)
        return any(column.role == "station" or self._names_stations(column) for column in others)

    def _are_workplaces(self) -> bool:
        return all(map(WORKPLACE.search, self.cells))

    def _named(self) -> list[tuple[str, list[str] | None]]:
        """Some tasks, each with those that its cell names."""
        cells = zip(self.table.ids[:SAMPLE], self.table.cells(self.column), strict=False)
        return [(task, others) for task, cell in cells if (others := self.known.references.known(cell)) != []]

    def _direction(self) -> str:
        """`predecessors` if the cells name only earlier tasks, `successors` if only later ones, and else nothing."""
        row = self.known.references.row
        steps = [
            row[other] - row.get(task, 0) if other else 0 for task, others in self._named() for other in others or [""]
        ]
        return "predecessors" if max(steps, default=0) < 0 else "successors" if min(steps, default=0) > 0 else ""

    def doubt(self) -> Doubt | None:
        if not self.cells:
            return None
        is_inert = self.column.says("derived", "cost", "hourly", "name")
        return (None if is_inert else self._doubt_of_words() or self._doubt_of_numbers()) or self._doubt_of_cells()

    def _doubt_of_words(self) -> Doubt | None:
        words = phrase(self.column.header)
        if words.has("station") and words.has(*_OF_PLACES):
            return "may say where tasks can be done", ("fixed", "forbidden", "earliest", "latest")
        if self.are_marks and words.has(*_OF_RULES):
            roles = ["locked"] if words.has("fixed", "locked") else []
            return "marks tasks for a restriction, which needs a column of stations or of other tasks", roles
        varies = len(set(self.texts)) > 1
        if varies and self.are_marks and words.has("crew", "operator", "operators", "helper"):
            return "may mark tasks for several operators, whose number a column 'Crew size' can give", ()
        if varies and self.are_marks and words.has("active"):
            return "may take tasks out of the line; delete those that are no part of it", ()
        if words.has("rule") or (words.has(*LINKS, "precedence") and {"SS", "FF", "SF"} & {*self.cells}):
            return self._doubt_of_cells() or ("may restrict the tasks in a way that is not known", ())
        if self._names_stations(self.column) and not words.has("old", "target"):
            return "names stations", ["fixed", "forbidden", *([] if self.table.having("station") else ["station"])]
        if self._may_be_operations():
            return "may name operations, whose tasks one operator does in a row", ["operation"]
        if varies and words.has("option") and words.concepts <= {"option", "id", "task", "needed"}:
            return "names options, whose take rates need a list with the columns Option and Take rate", ()
        if len(self.cells) > 1 and words.has("model") and words.concepts <= {"model", "id", "type", "number", "task"}:
            return "may list the tasks of several models one after the other", ["models"]
        return None

    def _may_be_operations(self) -> bool:
        """Names that repeat in runs, under a header that speaks of groups, or in many short runs within stations."""
        table, runs = self.table, [cell for cell, _ in groupby(self.texts) if cell]
        filled = len(self.texts) - self.texts.count("")
        if table.having("operation") or self.column.says("tool", "part") or not len(self.cells) == len(runs) < filled:
            return False
        if self.column.says("group"):
            return True
        stations = table.texts(table.having("station")[0]) if table.having("station") else []
        lie_in_stations = len(set(zip(self.texts, stations, strict=False))) == len(runs) > len(set(stations))
        return lie_in_stations and len(runs) >= _TELLING_ROWS and 2 * len(runs) <= filled

    def _doubt_of_numbers(self) -> Doubt | None:
        column, words = self.column, phrase(self.column.header)
        if not self.table.holds_figures(column) or not any(cell.strip("0.,:%") for cell in self.cells):
            return None
        if words.has("delay") and not self.table.having("start"):
            return "may keep tasks apart in time; a column 'Min stations after' can say that", ()
        if words.has("walk", "setup") or (words.has("move") and column.unit):
            return "may be more time for each task", ["time"]
        if all(re.fullmatch(r"1(?:[.,]0*)?|100(?:[.,]0*)? ?%?", cell) for cell in self.cells):
            return None
        if words.has("batch") or words.concepts == {"per"}:
            return "may be the number of pieces that each time is for", ["batch"]
        is_rate = words.has("share") and words.concepts <= {"share", "option", "task", "model", "per", "piece"}
        is_count = words.has("frequency", "count", "factor") and not words.has(*_COUNTED)
        is_rating = words.has("rating") and not any(time.says("standard", "smv") for time in self.table.having("time"))
        if is_count or is_rating or (is_rate and column.header != "%"):
            return "may multiply the times", ["quantity"]
        is_crew = words.has("crew", "operators", "copies", "helper") or words.concepts == {"operator"}
        if (is_crew or self._may_be_crews()) and not self.known.is_bulletin:
            return "may be the number of operators that a task needs at once", ["crew"]
        return None

    def _may_be_crews(self) -> bool:
        """Mostly ones on a two-sided line, under a header that says nothing else of them."""
        table, header = self.table, self.column.header
        is_vague = phrase(header).concepts <= {UNKNOWN, "operation", "number", "needed"}
        is_measure = "(" in header or mentions("MEASURES", header) or value_role(header)
        has_room = table.having("side") and not table.having("crew") and len(self.texts) >= _TELLING_ROWS
        return bool(is_vague and not is_measure and has_room) and "1" in self.cells and are_mostly_ones(self.texts)

    def _doubt_of_cells(self) -> Doubt | None:
        table, column = self.table, self.column
        sides = list(sides_of(self.cells[:SAMPLE]).values())
        are_sides = {"L", "R"} <= {*sides} and 2 * sides.count(None) < len(sides) and not table.having("side")
        if are_sides or (column.says("side") and {"L", "R"} & {*sides}):
            return "seems to hold sides", ("side", "side-used") if table.having("station") else ["side"]
        arrows = (cell for cell in self.cells[:SAMPLE] if ARROW.search(cell))
        if any(self.known.references.known(ARROW.sub(",", cell)) for cell in arrows):
            return "holds arcs, which need a table of their own", ()
        roles = [role for role in LINKS if column.says(role)]
        is_beside_links = bool(table.having(*roles)) and (column.says("name") or column.header.startswith("#"))
        if column.says("count", "derived") or is_beside_links or column.header.startswith("#"):
            return None
        if column_role(column.header) in (*KEYS, *TIMES, "sequence") or self.texts == table.ids:
            return None
        named = [others for _, others in self._named()]
        found, is_worded = list(filter(None, named)), column.says(*_OF_LINKS)
        if not found or len(found) < len(named) * (0.5 if is_worded else 0.8):
            return None
        # Where ids are small numbers, any column of scores seems to name tasks.
        is_telling = any(len(tasks) > 1 or not is_figure(tasks[0]) for tasks in found)
        if is_worded or is_telling or (not self.known.has_arcs and self._direction()):
            return "seems to name tasks", roles or LINKS[:2]
        return None
