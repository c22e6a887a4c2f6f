"""Which tasks add value, where one of the user's own columns says so."""

import re
from enum import Enum

from talbp.model.line import Line


class Worth(Enum):
    ADDED = "Value-added"
    NEEDED = "Necessary, not value-added"
    WASTE = "Not value-added"


WORDS = {
    Worth.ADDED: "va cva valueadd valueadded valueadding addsvalue",
    Worth.NEEDED: "nnva nvan nvar enva rnva bnva bva sva semivalueadded necessary incidental necessarynonvalueadded",
    Worth.WASTE: "nva nonva nonvalueadd nonvalueadded nonvalueadding notvalueadded waste muda",
}
WORTHS = {word: worth for worth, words in WORDS.items() for word in words.split()}
ANSWERS = dict.fromkeys(["yes", "y", "true", "x", "1"], Worth.ADDED)
ANSWERS |= dict.fromkeys(["no", "n", "false", "0"], Worth.WASTE)


def worth_of_tasks(line: Line) -> dict[str, Worth]:
    """From the first column that mostly holds such words, or that is headed "Value added" and holds yes and no."""
    for header, cells in line.extras.items():
        meanings = WORTHS | ANSWERS if WORTHS.get(_letters(header)) is Worth.ADDED else WORTHS
        known = {task: meanings[word] for task, cell in cells.items() if (word := _letters(cell)) in meanings}
        if 2 * len(known) > len(cells):
            return known
    return {}


def _letters(cell: object) -> str:
    return re.sub(r"[\W_]+", "", str(cell).casefold())
