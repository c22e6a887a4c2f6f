"""A study's tables for a paper. They need the packages booktabs and longtable."""

import re
from collections import defaultdict

from talbp.report.words import harmless
from talbp.study.summary import Row
from talbp.study.text import EFFORTS, LINES, METHODS, NAMES, TESTS, Columns, written

_ESCAPES = {
    **{letter: "\\" + letter for letter in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # At the start of a row, these would be taken for options of the line break before it.
    "[": "{[}",
    "*": "{*}",
}
_POWER = re.compile(r"(-?[0-9.]+)e([-+][0-9]+)")


def render(lines: list[Row], methods: list[Row], baseline: str) -> str:
    tables = [
        _table("The methods over all lines. Gap and RDI are from each line's best run.", METHODS, methods),
        _table("The effort of each method, as the mean of its runs.", EFFORTS, methods),
    ]
    if tests := [row for row in methods if row["p"] is not None]:
        tables.append(_table(f"Against {escaped(harmless(baseline))}, line by line.", TESTS, tests))
    tables.append(_table("Each line. The lowest mean is in bold.", LINES, lines, _leading(lines)))
    return "\n\n".join([r"% Needs \usepackage{booktabs,longtable}", *tables]) + "\n"


def escaped(text: str) -> str:
    return "".join(_ESCAPES.get(letter, letter) for letter in text)


def _leading(lines: list[Row]) -> list[int]:
    """The rows with the most valid runs on their line, and among those the lowest mean."""
    scores = [(-row["feasible"], row["mean"] or 0) for row in lines]
    by_line = defaultdict(list)
    for row, score in zip(lines, scores, strict=True):
        by_line[row["line"]].append(score)
    return [
        number for number, row in enumerate(lines) if row["feasible"] and scores[number] == min(by_line[row["line"]])
    ]


def _table(caption: str, wanted: Columns, rows: list[Row], bold_means: list[int] | None = None) -> str:
    columns = {
        key: [heading, *(escaped(text) if key in NAMES else _number(text) for text in texts)]
        for key, (heading, *texts) in written(wanted, rows).items()
    }
    for number in bold_means or []:
        columns["mean"][number + 1] = rf"\textbf{{{columns['mean'][number + 1]}}}"
    heading, *body = [" & ".join(cells) + r" \\" for cells in zip(*columns.values(), strict=True)]
    alignment = "".join("l" if key in NAMES else "r" for key in columns)
    head = [r"\toprule", heading, r"\midrule"]
    parts = [rf"\begin{{longtable}}{{{alignment}}}", rf"\caption{{{caption}}} \\", *head, r"\endfirsthead"]
    return "\n".join([*parts, *head, r"\endhead", *body, r"\bottomrule", r"\end{longtable}"])


def _number(text: str) -> str:
    if power := _POWER.fullmatch(text):
        return rf"${power[1]} \cdot 10^{{{int(power[2])}}}$"
    return "--" if text == "-" else escaped(text).replace("-", "$-$")
