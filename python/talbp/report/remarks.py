"""What there is to say of one task in a balance: whom it waits for, its restrictions, and where it came from."""

from collections import defaultdict

from talbp.model.places import SIDE_WORDS
from talbp.report.plan import Plan
from talbp.report.timetable import Slot, Station, Timetable
from talbp.report.words import harmless

MOST_MODELS_NAMED = 4


def wait(plan: Plan, slot: Slot) -> str:
    return f"waits {plan.time(slot.wait)} {_cause(plan, slot)}".rstrip() if slot.wait else ""


def waits(plan: Plan, task: str) -> list[str]:
    """True waits only: with models, those of each model, gathered by their cause."""
    if not plan.models:
        return [wait(plan, plan.slots[task])] if plan.slots[task].wait else []
    slots = [model.slots[task] for model in plan.models]
    if len({wait(plan, slot) for slot in slots}) == 1:
        return [wait(plan, slots[0])] if slots[0].wait else []
    by_cause = defaultdict(list)
    for model, slot in zip(plan.models, slots, strict=True):
        if slot.wait:
            by_cause[_cause(plan, slot)].append((slot.wait, model.model))
    return [f"{f'waits {cause}'.rstrip()}: {_lengths(plan, lengths)}" for cause, lengths in by_cause.items()]


def about(plan: Plan, task: str) -> list[str]:
    """All but the waits."""
    broken = plan.blame.get(task, [])
    label = plan.line.label
    texts = [
        str(rule.renamed(lambda other: "this task" if other == task else label(other)))
        for rule in plan.usage.rules.get(task, ())
        if not any(sentence.startswith(f"{rule.renamed(label)}, but") for sentence in broken)
    ]
    return [harmless(text) for text in _origin(plan, task) + texts + [f"Broken: {sentence}" for sentence in broken]]


def in_brief(plan: Plan, task: str) -> list[str]:
    """For the operator's sheet: a restriction by its kind, and its other task or its places."""
    rules = []
    for rule in plan.usage.rules.get(task, ()):
        partners = [f"task {other}" for other in rule.tasks if other != task]
        rules.append(f"{rule.label.lower()}: {', '.join([*partners, *map(str, rule.named_places)])}")
    return [harmless(text) for text in _origin(plan, task) + waits(plan, task) + rules]


def hint(plan: Plan, timetable: Timetable, station: Station, slot: Slot) -> str:
    """What pointing at a task shows."""
    task = slot.task.id
    when = f"{plan.number(slot.start)} to {plan.number(slot.end)} · takes {plan.time(slot.time)}"
    rows = [f"Task {slot.id} {slot.name}".rstrip(), f"Station {station.label} · {when}"]
    if timetable is plan and plan.models:
        rows[1] += " on average"
        rows.append(" · ".join(f"{model.model} {plan.time(model.slots[task].time)}" for model in plan.models))
    if predecessors := plan.predecessors.get(task):
        rows.append(f"Comes after {predecessors}")
    rows += waits(plan, task) if timetable is plan else [wait(plan, slot)]
    return "\n".join(filter(None, rows + about(plan, task)))


def _lengths(plan: Plan, waits: list[tuple[int, str]]) -> str:
    if len(waits) > MOST_MODELS_NAMED:
        return f"up to {plan.time(max(waits)[0])} on {len(waits)} models"
    return ", ".join(f"{model} {plan.time(length)}" for length, model in waits)


def _origin(plan: Plan, task: str) -> list[str]:
    if move := plan.moved.get(task):
        return [f"moved from {move.before}"]
    return ["new task"] if plan.before and task not in plan.before.slots else []


def _cause(plan: Plan, slot: Slot) -> str:
    if not (other := slot.waits_for):
        return ""
    side = f" on the {SIDE_WORDS[other.side]}" if plan.line.sides == 2 else ""
    return f"{'to start with' if slot.starts_with_it else 'for'} task {harmless(plan.line.label(other.task.id))}{side}"
