"""Read by mypy, and never run. Each `type: ignore` marks a mistake that it must catch: an unused one is an error."""

from typing import assert_type

import talbp


def lists_are_accepted() -> None:
    line = talbp.Line([talbp.Task("A", 1), talbp.Task("B", 2.5)], [["A", "B"]], restrictions=[talbp.Apart("A", "B")])
    assert_type(line.replace(locked=["A"]).tasks, tuple[talbp.Task, ...])
    assert_type(talbp.Decoder(line, 2).decode([0, 1], 3), talbp.Decoded)
    assert_type(talbp.rebalance(line, max_moves=1), talbp.Result)
    assert_type(talbp.rebalance(line, front=True), list[talbp.Result])


def slips_are_caught(line: talbp.Line) -> None:
    talbp.solve(line, method="baem")  # type: ignore[arg-type]
    talbp.solve(line, timelimit=1)  # type: ignore[call-arg]
    talbp.solve_many([line], method="baem")  # type: ignore[arg-type]
    talbp.solve_many([line], timelimit=1)  # type: ignore[call-arg]
    talbp.rebalance(line, maxmoves=1)  # type: ignore[call-overload]
    talbp.sovle(line)  # type: ignore[attr-defined]
    talbp.Line([], station=2)  # type: ignore[call-arg]
    talbp.Line.from_table([], station=2)  # type: ignore[call-arg]
    line.replace(station=2)  # type: ignore[call-arg]
