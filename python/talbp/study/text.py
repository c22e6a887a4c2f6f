"""A study's report, for a terminal or a text file."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from talbp.errors import counted
from talbp.report.words import cells, first_of, harmless, percent
from talbp.study.record import Record
from talbp.study.summary import Row
from talbp.study.verdict import FEWEST_LINES, Verdict, p_value

Columns = dict[str, tuple[str, Callable[[Any], str]]]
"""For each key of a row, its heading and how its values are written."""

LINES: Columns = {
    "line": ("Line", harmless),
    "method": ("Method", harmless),
    "feasible": ("Feasible", lambda share: percent(share, 0)),
    "best": ("Best", "{:.15g}".format),
    "mean": ("Mean", "{:.2f}".format),
    "deviation": ("Deviation", "{:.2f}".format),
    "best_known": ("Best known", "{:.15g}".format),
    "gap_to_known": ("Gap to it", "{:.2f}%".format),
}
METHODS: Columns = {
    "method": ("Method", harmless),
    "feasible": ("Feasible", percent),
    "gap": ("Gap", "{:.2f}%".format),
    "rdi": ("RDI", "{:.1f}".format),
    "fitness_rdi": ("Fitness RDI", "{:.1f}".format),
    "rank": ("Rank", "{:.2f}".format),
    "seconds": ("Seconds", "{:.2f}".format),
}
EFFORTS: Columns = {
    "method": ("Method", harmless),
    "seconds_to_best": ("Seconds to best", "{:.3f}".format),
    "decodes": ("Decodes", "{:,.0f}".format),
    "gap_to_known": ("Gap to best known", "{:.2f}%".format),
    "at_known": ("Lines reached", str),
    "below_known": ("Lines beaten", str),
}
TESTS: Columns = {
    "method": ("Method", harmless),
    "wins": ("Better", str),
    "ties": ("Equal", str),
    "losses": ("Worse", str),
    "p": ("Wilcoxon p", p_value),
    "p_holm": ("Holm p", p_value),
}
NAMES = ("line", "method")
"""The columns that hold words, and so stand to the left."""
MOST_LINE_ROWS = 30


def report(lines: list[Row], methods: list[Row], baseline: str, verdict: Verdict | None) -> list[str]:
    """Paragraphs. A long table of lines is left to the CSV file."""
    if not methods:
        return ["No line has been run by every method yet."]
    parts = [_table(LINES, lines)] if len(lines) <= MOST_LINE_ROWS else []
    parts.append(
        _table(METHODS, methods) + "\nGap and RDI are from each line's best run in this study; lower is better."
    )
    parts.append(_table(EFFORTS, methods))
    if tests := [row for row in methods if row["p"] is not None]:
        parts.append(f"Against {harmless(baseline)}, line by line:\n" + _table(TESTS, tests))
        if len(lines) < FEWEST_LINES * len(methods):
            parts[-1] += f"\nWith fewer than {FEWEST_LINES} lines no difference can be significant, however large."
    if verdict:
        parts.append("Claim:   {}\nFigure:  {}\np-value: {}\nVerdict: {}".format(*map(harmless, verdict)))
    return parts


def warnings(runs: Sequence[Record], planned: int) -> list[str]:
    """Paragraphs on what makes the figures less than they seem."""
    parts = []
    if len(runs) < planned:
        parts.append(f"Unfinished: {len(runs):,} of {planned:,} runs. A seed counts once every method has run it.")
    if failed := [run for run in runs if run.status == "failed"]:
        listed = first_of([harmless(f"{run.line}, {run.method}, seed {run.seed}: {run.error}") for run in failed], 4)
        parts.append("\n  ".join([f"Failed, and counted as without a balance: {counted(len(failed), 'run')}", *listed]))
    # A tenth over, and a little more for the shortest runs, is no more than a busy machine adds.
    late = Counter(
        run.method for run in runs if run.time_limit is not None and run.seconds > 1.1 * run.time_limit + 0.1
    )
    if late:
        listed = first_of([f"{harmless(label)} in {counted(count, 'run')}" for label, count in late.items()], 6)
        parts.append(f"Over the time limit, which is unfair to the others: {', '.join(listed)}.")
    return parts


def written(columns: Columns, rows: list[Row]) -> dict[str, list[str]]:
    """For each column that the rows have, its heading and then its cells."""
    return {
        key: [heading, *("-" if row[key] is None else write(row[key]) for row in rows)]
        for key, (heading, write) in columns.items()
        if key in rows[0]
    }


def _table(wanted: Columns, rows: list[Row]) -> str:
    columns = written(wanted, rows)
    texts = list(zip(*columns.values(), strict=True))
    widths = [max(map(cells, column)) for column in columns.values()]

    def padded(text: str, width: int, key: str) -> str:
        space = " " * (width - cells(text))
        return text + space if key in NAMES else space + text

    return "\n".join("  ".join(map(padded, row, widths, columns)) for row in texts)
