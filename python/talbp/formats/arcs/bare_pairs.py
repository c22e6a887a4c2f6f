"""Pairs of tasks under a header that says nothing of their order, or under none."""

import re
from itertools import islice, pairwise
from typing import Any, NamedTuple

from talbp.errors import InputError
from talbp.formats.columns.headers import Table
from talbp.formats.columns.links import PAIRS, read_links
from talbp.formats.columns.references import References
from talbp.formats.draft import Draft, shown
from talbp.formats.sheets.sheet import Sheet, text
from talbp.formats.words.roles import PLACES, role_of
from talbp.limits import MAX_ARCS

# What may stand between two tasks, and whether the first then comes first.
_JOINTS = (
    (re.compile(r"\s*(?:<-+|←)\s*|\s+(?:after|follows)\s+", re.IGNORECASE), False),
    (re.compile(r"\s*(?:-+>|=>|→|>|<|≺)\s*|\s+(?:before|precedes)\s+", re.IGNORECASE), True),
)
_DASH = re.compile(r"\s*[-–]\s*")
_NEUTRAL = re.compile(r"(?i)(?:task|op|operation|node)?[ _]?[iau1], ?(?:task|op|operation|node)?[ _]?[jbv2]")


class Chain(NamedTuple):
    """The tasks of one row. `directed` holds where an arrow or a word gives their order."""

    tasks: list[str]
    directed: bool = False


def add_pair(pair: tuple[str, str], kind: str, place: str, draft: Draft) -> None:
    if pair[0] == pair[1]:
        draft.fault(place, f"task {pair[0]} " + ("precedes itself" if kind == "arcs" else "cannot be its own partner"))
    elif kind == "arcs":
        draft.arcs.append(pair)
    else:
        draft.restrictions.append(PAIRS[kind](*pair))


def holds_only_pairs(sheet: Sheet, references: References) -> bool:
    rows = sheet.filled(0, 300)
    if rows and not _names_a_task(sheet, rows[0], references):
        # Under headers such as `Task` and `Operator`, the two numbers are different things.
        roles = [role_of(text(cell)) for cell in sheet.rows[rows[0]] if text(cell)]
        rows = rows[1:] if len(roles) == 2 and roles[0] == roles[1] else []
    chains = [_chain(sheet.rows[row], references, "arcs") for row in rows]
    return len(rows) > 1 and all(chain and len(set(chain.tasks)) > 1 for chain in chains)


def read_bare(sheet: Sheet, start: int, references: References, draft: Draft, kind: str) -> str | None:
    rows = sheet.filled(start, MAX_ARCS + 100)
    if len(rows) == MAX_ARCS + 100:
        raise InputError(f"there are more than the limit of {MAX_ARCS:,} arcs")
    if not rows:
        return "empty"
    chains = (_chain(sheet.rows[row], references, kind) for row in rows)
    first = next((at for at, chain in enumerate(islice(chains, 20)) if chain), None)
    if first is None:
        return None
    # What stands above the first pair is a title or a header, unless it names a task.
    strays = [row for row in rows[:first] if _names_a_task(sheet, row, references)]
    known, directed = len(draft.arcs), False
    for row in [*strays, *rows[first:]]:
        if not (chain := _chain(sheet.rows[row], references, kind)):
            if re.sub("[, ]", "", _joined(sheet, row)) != "-1-1":
                draft.fault(sheet.place(row), f"{shown(_joined(sheet, row))} is not a pair of known tasks")
        elif kind in PLACES:
            table = Table(sheet, row, row, [], [])
            table.roles = [*[None] * max(c for c, cell in enumerate(sheet.rows[row]) if text(cell)), kind]
            read_links(table, [row], chain.tasks, references, draft)
        else:
            directed = directed or chain.directed
            for pair in pairwise(chain.tasks):
                add_pair(pair, kind, sheet.place(row), draft)
    if kind != "arcs":
        return f"{kind}, a row each"
    header = rows[first - 1] if first and sum(bool(text(cell)) for cell in sheet.rows[rows[first - 1]]) > 1 else None
    turned = not directed and _turn_if_backward(sheet, header, references, draft, known)
    return "pairs, the second task before the first" if turned else "pairs, the first task before the second"


def _turn_if_backward(sheet: Sheet, header: int | None, references: References, draft: Draft, known: int) -> bool:
    """Pairs that run against the list of tasks may each be a task and its predecessor, if a header or name allows."""
    position = {task: at for at, task in enumerate(references.ids)}
    arcs = draft.arcs[known:]
    backward = sum(position[first] > position[second] for first, second in arcs)
    unclear = (
        role_of(sheet.name) == "predecessors" if header is None else not _NEUTRAL.fullmatch(_joined(sheet, header))
    )
    if backward <= len(arcs) * (0.2 if unclear and header is not None else 0.5):
        return False
    if turned := unclear and backward >= 0.8 * len(arcs) and (header is not None or "predec" in sheet.name.lower()):
        draft.arcs[known:] = [(second, first) for first, second in arcs]
    where = f" on sheet {sheet.name!r}" if sheet.name else ""
    draft.doubts.append(
        f"the pairs{where} do not say which task comes first, and were read as in {' → '.join(draft.arcs[known])}; "
        "the headers From and To settle it"
    )
    return turned


def _joined(sheet: Sheet, row: int) -> str:
    return ", ".join(cell for cell in map(text, sheet.rows[row][:50]) if cell)


def _names_a_task(sheet: Sheet, row: int, references: References) -> bool:
    cells = [cell for cell in map(text, sheet.rows[row][:50]) if cell]
    if not cells or cells in (["i", "j"], ["a", "b"], ["u", "v"]):
        return False
    return any(map(references.one, cells if len(cells) > 1 else re.split(r"\s*(?:[,;]|->)\s*", cells[0])[:50]))


def _chain(row: list[Any], references: References, kind: str) -> Chain | None:
    cells = [cell for cell in row if text(cell)]

    def tasks_of(names: list[str]) -> list[str]:
        tasks = [task for name in names if (task := references.one(name) or references.one(name.strip("()[] ")))]
        return tasks if len(tasks) == len(names) else []

    if len(cells) == 2:
        tasks = tasks_of([text(cell) for cell in cells[: 1 if kind in PLACES else 2]])
        return Chain(tasks) if tasks else None
    if len(cells) not in (1, 3) or kind in PLACES:
        return None
    given = " ".join(map(text, cells))[:500]
    for joint, forward in _JOINTS:
        if len(tasks := tasks_of(joint.split(given))) > 1:
            return Chain(tasks if forward else tasks[::-1], directed=True)
    if len(cells) == 3:
        return None
    if len(tasks := tasks_of(_DASH.split(given))) == 2:
        return Chain(tasks)
    tasks = references.known(cells[0]) or []
    if tasks and type(cells[0]) is float:
        references.many(cells[0])  # For the warning that a number was read as two tasks.
    return Chain(tasks) if len(tasks) == 2 else None
