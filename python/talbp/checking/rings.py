"""Groups of tasks that wait for each other: the strongly connected components of a graph, by Kosaraju's two walks."""

from collections.abc import Iterator, Mapping, Sequence


def rings(waits: Mapping[str, Sequence[str]]) -> Iterator[list[str]]:
    """Every task in one group, most of them alone. A group comes after all those that it waits for."""
    grouped: set[str] = set()
    for first in reversed(_by_finish(waits)):
        if first not in grouped:
            grouped.add(first)
            ring = [first]
            for task in ring:
                for other in waits[task]:
                    if other not in grouped:
                        grouped.add(other)
                        ring.append(other)
            yield ring


def _by_finish(waits: Mapping[str, Sequence[str]]) -> list[str]:
    """The tasks as a depth-first walk leaves them, which goes from each task to those that wait for it."""
    untried: dict[str, list[str]] = {task: [] for task in waits}
    for task, others in waits.items():
        for other in others:
            untried[other].append(task)
    seen: set[str] = set()
    finished = []
    for root in waits:
        path = [] if root in seen else [root]
        seen.add(root)
        while path:
            if not untried[path[-1]]:
                finished.append(path.pop())
            elif (task := untried[path[-1]].pop()) not in seen:
                seen.add(task)
                path.append(task)
    return finished
