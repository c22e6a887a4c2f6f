"""Why there is no balance, in the user's words: a sentence for each restriction, with what stands in its way."""

from collections.abc import Mapping, Sequence
from itertools import combinations

from talbp.model.restrictions import Restriction
from talbp.solving.conflicts import wording
from talbp.solving.conflicts.causes import causes_of, narrowed_rules
from talbp.solving.conflicts.obstacles import Obstacles
from talbp.solving.conflicts.probe import Prober, narrowed
from talbp.solving.question import Measure, Question
from talbp.solving.run import Run
from talbp.units import Time

__all__ = ["explain", "narrowed"]


def explain(
    run: Run, question: Question[Time], numbers: Sequence[int], own_words: Mapping[Restriction, str] | None = None
) -> tuple[str, ...]:
    """`numbers` are restrictions that cannot hold together within the limits of the question.

    `own_words` holds the workplace of each restriction that stands for a lock.
    """
    line, prober = run.line, Prober(run)
    if obstacles := Obstacles(line, question, may_copy=own_words is None).sentences():
        return obstacles
    rules = [line.restrictions[number] for number in numbers]
    limits = _limits_to_blame(prober, question, rules)
    if blameless := [limit for limit in question.limits if limit not in limits]:
        # The restrictions that were found first may conflict only because of a limit that will not be named.
        freer = prober.without(question, blameless)
        if (outcome := prober.outcome(line, freer)).status == "infeasible":
            question = freer
            rules = [line.restrictions[number] for number in outcome.restrictions]
    rules = narrowed_rules(prober, question, rules)
    causes = causes_of(prober, question, rules)
    locks = own_words or {}
    found = wording.Causes(
        # Where neither more stations nor more operators would help alone, they are the cause together.
        limits=limits if rules or set(limits) - {"cycle_time"} else sorted(question.limits, reverse=True),
        rules=[rule for rule in rules if rule not in locks],
        locks={rule.tasks[0]: locks[rule] for rule in rules if rule in locks},
        paths=[path.tasks for path in causes.paths],
        sided=[task.id for task in causes.sided],
    )
    return wording.sentences(line, question, found)


def _limits_to_blame(prober: Prober, question: Question[Time], rules: list[Restriction]) -> list[Measure]:
    """Those of the smallest sets of limits without which there is a balance."""

    if rules and prober.outcome(prober.line, prober.without(question, question.limits)).status == "infeasible":
        return []

    def helps(lifted: Sequence[Measure]) -> bool:
        freer = prober.without(question, lifted)
        outcome = prober.outcome(prober.line, freer)
        if outcome.status == "unknown" and not prober.is_spent:
            outcome = prober.outcome(prober.line.replace(restrictions=rules), freer)
        return outcome.balance is not None

    for size in range(1, len(question.limits) + 1):
        helping = {limit for lifted in combinations(question.limits, size) if helps(lifted) for limit in lifted}
        if helping:
            return [limit for limit in question.limits if limit in helping]
    # A line with neither restrictions nor limits always has a balance.
    return [] if rules else list(question.limits)
