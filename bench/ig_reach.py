"""Can the published decoder express a small line's optimum? Enumerates all that it can make, from any order.

    python bench/ig_reach.py "$TALBP_DATA"/data/type2/P{9,12,16,24}_*.txt

An order only decides between tasks of equal gain. So the search branches on those ties, and keeps the outcomes that
some order agrees with. It does so for every trial cycle time that can make a difference, and for orders that respect
precedence, as those of `--method ig` do, as well as for all. Each order found is put through `talbp.Decoder`.
The lines must be unrestricted, with whole times.
"""

import argparse
import functools
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import talbp

Ahead = tuple[frozenset[int], ...]
"""For each task, all the tasks that must come before it in the order."""


class State(NamedTuple):
    station: int
    placed: frozenset[int]
    finish: tuple[int, ...]
    release: tuple[int, ...]
    """When each unplaced task's predecessors in this mated-station have ended."""


class Enumeration:
    """The decodes at one trial cycle time in which no task ends after `goal`."""

    def __init__(self, line: talbp.Line, goal: int, trial: int) -> None:
        row = {task.id: number for number, task in enumerate(line.tasks)}
        self.line, self.goal, self.trial, self.stations = line, goal, trial, line.stations or 1
        self.times = [int(task.time) for task in line.tasks]
        self.before = [{row[a] for a, b in line.precedence if b == task} for task in row]
        self.can_end = functools.cache(self._can_end)

    def order(self, respects_precedence: bool) -> list[int] | None:
        ahead: Ahead | None = (frozenset(),) * len(self.times)
        for task, before in enumerate(self.before if respects_precedence else []):
            for other in before:
                ahead = ahead and _put_first(ahead, other, [task])
        found = ahead and self._extend(self._opened(1, frozenset()), ahead)
        return sorted(range(len(found)), key=lambda task: len(found[task])) if found else None

    def _extend(self, state: State, ahead: Ahead) -> Ahead | None:
        if len(state.placed) == len(self.times):
            return ahead
        for following, winner, losers in self._steps(state):
            agreed = self.can_end(following) and _put_first(ahead, winner, losers)
            if agreed and (found := self._extend(following, agreed)):
                return found
        return None

    def _can_end(self, state: State) -> bool:
        """Whether the goal is met if each tie may go either way, whatever the earlier ones did."""
        left = sum(time for task, time in enumerate(self.times) if task not in state.placed)
        if left > (self.stations - state.station + 1) * self.line.sides * self.goal - sum(state.finish):
            return False
        return len(state.placed) == len(self.times) or any(self.can_end(step[0]) for step in self._steps(state))

    def _steps(self, state: State) -> Iterator[tuple[State, int, list[int]]]:
        """Each next state, the task that wins the tie for it, and those that lose."""
        ready = [task for task, before in enumerate(self.before) if task not in state.placed and before <= state.placed]
        for side in sorted(range(self.line.sides), key=state.finish.__getitem__):
            gains = {task: gain for task in ready if (gain := self._gain(state, task, side))}
            tied = [task for task, gain in gains.items() if gain == max(gains.values())]
            for task in tied:
                if (end := max(state.finish[side], state.release[task]) + self.times[task]) <= self.goal:
                    yield self._placed(state, task, side, end), task, [other for other in tied if other != task]
            if tied:
                return
        yield self._opened(state.station + 1, state.placed), 0, []

    def _gain(self, state: State, task: int, side: int) -> int:
        start = max(state.finish[side], state.release[task])
        end = start + self.times[task]
        if self.line.tasks[task].side not in ("E", "LR"[side]) or (end > self.trial and state.station < self.stations):
            return 0
        fills = end * self.stations * self.line.sides >= sum(self.times) and end <= self.trial
        return 1 + (start == state.finish[side]) + fills

    def _placed(self, state: State, task: int, side: int, end: int) -> State:
        release = [
            max(at, end) if task in before else at for at, before in zip(state.release, self.before, strict=True)
        ]
        release[task] = 0
        finish = (*state.finish[:side], end, *state.finish[side + 1 :])
        return State(state.station, state.placed | {task}, finish, tuple(release))

    def _opened(self, station: int, placed: frozenset[int]) -> State:
        return State(station, placed, (0,) * self.line.sides, (0,) * len(self.times))


def _put_first(ahead: Ahead, winner: int, losers: list[int]) -> Ahead | None:
    """`None` if one of the losers must come before the winner."""
    if not ahead[winner].isdisjoint(losers):
        return None
    gained = ahead[winner] | {winner}
    return tuple(
        own | gained if task in losers or not own.isdisjoint(losers) else own for task, own in enumerate(ahead)
    )


def trials_that_reach(line: talbp.Line, goal: int) -> tuple[list[int], list[int]]:
    """With an order that respects precedence, and with any. Past the last trial time tried, every task always fits."""
    decoder, reaching = talbp.Decoder(line), tuple[list[int], list[int]](([], []))
    for trial in range(goal + int(max(task.time for task in line.tasks)) + 1):
        enumeration = Enumeration(line, goal, trial)
        for trials, respects_precedence in zip(reaching, (True, False), strict=True):
            if order := enumeration.order(respects_precedence):
                if decoder.decode(order, trial).cycle_time > goal:
                    raise RuntimeError(f"talbp.Decoder does not reach {goal} with {order} at the trial time {trial}")
                trials.append(trial)
    return reaching


def spans(numbers: list[int]) -> str:
    firsts, lasts = ([number for number in numbers if number + step not in numbers] for step in (-1, 1))
    return ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True)) or "none"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--iterations", type=int, default=1500, help="for --method ig")
    options = parser.parse_args()
    print(
        "| Line | Optimum | ig | Trial times that reach it, in precedence order | In any order |\n|---|---|---|---|---|"
    )
    for path in options.files:
        line = talbp.read(path)
        if line.restrictions or line.stations is None or any(task.time % 1 for task in line.tasks):
            parser.error(f"{path}: the line must give its stations, and have whole times and no restrictions")
        if (best := talbp.solve(line, time_limit=60, threads=1)).status != "optimal":
            parser.error(f"{path}: no optimum was proven in a minute, so the line is too large to enumerate")
        greedy = talbp.solve(line, method="ig", iterations=options.iterations, threads=1)
        columns = map(spans, trials_that_reach(line, int(best.cycle_time or 0)))
        print(f"| {path.stem}", best.cycle_time, greedy.cycle_time, *columns, sep=" | ", end=" |\n", flush=True)


if __name__ == "__main__":
    main()
