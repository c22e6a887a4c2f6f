"""Why there is no balance, in the user's words: a sentence for each restriction, with what stands in its way."""

from collections.abc import Mapping, Sequence
from itertools import combinations

from talbp.model.restrictions import Restriction
from talbp.solving.conflicts import wording
from talbp.solving.conflicts.causes import causes_of, narrowed_rules
from talbp.solving.conflicts.probe import Prober, narrowed
from talbp.solving.question import Measure, Question
from talbp.solving.run import Run
from talbp.units import Time

__all__ = ["explain", "narrowed"]


def explain(
    run: Run, question: Question[Time], numbers: Sequence[int], own_words: Mapping[Restriction, str] | None = None
) -> tuple[str, ...]:
    """`numbers` are restrictions that cannot hold together within the limits of the question.

    `own_words` says what a restriction demands of its task, where that is not to be worded as its kind would.
    """
    line, prober = run.line, Prober(run)
    if too_long := wording.too_long(line, question.cycle_time):
        return too_long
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
    if not rules:
        return (wording.of_limits_alone(line, question, limits, causes),)
    return wording.Wording(line, rules, own_words or {}).sentences(question, limits, causes)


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
