"""Loops in the precedence relations."""

from collections.abc import Sequence

_LONGEST_SHOWN = 12
_SHOWN_AT_EACH_END = 5


def shown_path(tasks: Sequence[str]) -> str:
    """`A → B → C`. Of a long path, only the ends."""
    if len(tasks) > _LONGEST_SHOWN:
        hidden = len(tasks) - 2 * _SHOWN_AT_EACH_END
        tasks = [*tasks[:_SHOWN_AT_EACH_END], f"({hidden:,} more)", *tasks[-_SHOWN_AT_EACH_END:]]
    return " → ".join(tasks)


def find_loop(count: int, before: list[int], after: list[int]) -> list[int]:
    """A path along the arcs that ends where it starts, or nothing."""
    successors: list[list[int]] = [[] for _ in range(count)]
    waiting = [0] * count
    for a, b in zip(before, after, strict=True):
        successors[a].append(b)
        waiting[b] += 1
    ready = [task for task in range(count) if not waiting[task]]
    for task in ready:
        for b in successors[task]:
            waiting[b] -= 1
            if not waiting[b]:
                ready.append(b)
    if len(ready) == count:
        return []
    # Every task that is left waits for another that is left, so a walk backwards must close on itself.
    waits_for = {b: a for a, b in zip(before, after, strict=True) if waiting[a]}
    task, step = min(waits_for), dict[int, int]()
    while task not in step:
        step[task] = len(step)
        task = waits_for[task]
    return [task, *reversed(list(step)[step[task] :])]
