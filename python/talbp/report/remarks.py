"""What there is to say of one step: why the operator pauses, who shares the task, its rules, and where it came from."""

from talbp.errors import in_words
from talbp.report.operators import Step
from talbp.report.plan import Plan
from talbp.report.words import capitalised, first_of, harmless

MOST_PRODUCTS = 8
MOST_NEIGHBOURS = 12


def awaited(plan: Plan, wait: Step) -> Step | None:
    """The task that is waited for, as another operator does it."""
    return next((step for step in plan.crews.get(wait.name, ()) if step.operator is not wait.operator), None)


def pause(plan: Plan, step: Step) -> str:
    """A wait or a set-up, as an instruction."""
    if step.is_setup:
        classes = next((change.classes for change in plan.line.changeovers if change.name == step.name), {})
        goal = f" to {classes[step.task.id]}" if step.task.id in classes else ""
        occasion = f" (only with option {step.task.option})" if step.task.option else ""
        return harmless(capitalised(step.name) + goal + " for the next product" * (step.kind == "backward") + occasion)
    if not (cause := awaited(plan, step)):
        return "Wait for the crew" if step.task.crew > 1 else "Wait"
    timing, block = next(iter(step.blocks.items()))
    verb = "start" if cause.blocks[timing].end > block.end else "finish"
    return harmless(f"Wait for {cause.operator.label} to {verb} {plan.line.label(cause.task.id)}")


def company(plan: Plan, step: Step) -> list[str]:
    """Who else works on the task, and on which products."""
    lead, *helpers = plan.crews[step.task.id]
    sentences = [f"Only with option {harmless(step.task.option)}"] if step.task.option else []
    if step is not lead:
        sentences.append(f"Help {lead.operator.label}, who leads")
    elif helpers:
        names = in_words([helper.operator.label for helper in helpers])
        sentences.append(f"You lead; {names} help{'s' * (len(helpers) == 1)}")
    return sentences


def origin(plan: Plan, step: Step) -> str:
    """Empty where the operator had the task before."""
    if not plan.before or not plan.is_new_at(step):
        return ""
    if (earlier := plan.before.tasks.get(step.task.id)) is None:
        return "New task"
    return "New for you" if step.is_helper else f"Moved here from {earlier.operator.label}"


def hint(plan: Plan, step: Step, timing: int | None = None) -> str:
    """What pointing at a step shows: in one timing, or else on average."""
    when = f"{plan.time(step.time)}{' on average' * plan.varies}"
    if timing is not None:
        _, start, end, *_ = step.blocks[timing]
        when = f"{plan.number(start)} to {plan.number(end)} · takes {plan.time(end - start)}"
    rows = [f"Task {step.caption}" if step.kind == "task" else pause(plan, step), f"{step.operator.title} · {when}"]
    if timing is None and 1 < len(plan.products) <= MOST_PRODUCTS:
        rows.append(" · ".join(f"{name} {plan.time(step.time_in(each))}" for each, name in plan.products.items()))
    return "\n".join(rows + (_about_task(plan, step) if step.kind == "task" else []))


def _about_task(plan: Plan, step: Step) -> list[str]:
    task, line = step.task, plan.line
    before = line._predecessors.get(task.id, ())
    broken = plan.blame.get(task.id, [])
    rules = [line.describe(rule) for rule in plan.usage.rules.get(task.id, ())]
    sentences = [
        f"Operation {task.operation}" if task.operation else "",
        f"Comes after {', '.join(first_of(sorted(before), MOST_NEIGHBOURS))}" if before else "",
        *company(plan, step),
        origin(plan, step),
        *(capitalised(rule) for rule in rules if not any(sentence.startswith(rule) for sentence in broken)),
        *(f"Broken: {sentence}" for sentence in broken),
    ]
    return [harmless(sentence) for sentence in sentences if sentence]
