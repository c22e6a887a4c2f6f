"""Whether a claim of the paper held in a study."""

from collections.abc import Sequence
from typing import NamedTuple

from talbp.errors import counted
from talbp.report.words import percent
from talbp.study.analysis import Sample
from talbp.study.ready import Claim
from talbp.study.record import Record

SIGNIFICANCE = 0.05
FEWEST_LINES = 6
"""With fewer, the two-sided signed-rank test cannot reach that level whatever the runs give."""


class Verdict(NamedTuple):
    claim: str
    figure: str
    p: str
    verdict: str


def judge(claim: Claim, runs: Sequence[Record], labels: Sequence[str]) -> Verdict:
    runs = [run for run in runs if run.method not in claim.outsiders]
    labels = [label for label in labels if label not in claim.outsiders]
    if claim.loser is None:
        return _best(claim, Sample(runs, labels, "fitness"))
    return _beats(claim, claim.loser, Sample(runs, labels, "value"))


def p_value(p: float) -> str:
    return f"{p:.1e}" if p < 0.001 else f"{p:.3f}"


def _beats(claim: Claim, loser: str, sample: Sample) -> Verdict:
    test, pair = sample.compare(claim.winner, loser), [sample.labels.index(label) for label in (claim.winner, loser)]
    figure = f"better on {counted(test.wins, 'line')}, equal on {test.ties}, worse on {test.losses}"
    if (sample.feasible[:, pair] == 1).all():
        figure += "; mean gap {:.2f}% against {:.2f}%".format(*sample.gaps()[pair])
    else:
        figure += "; feasible runs {} against {}".format(*map(percent, sample.feasible.mean(axis=0)[pair]))
    if len(sample.lines) < FEWEST_LINES:
        verdict = f"undecided: the test needs at least {FEWEST_LINES} lines"
    elif test.p >= SIGNIFICANCE:
        verdict = "did not hold: the difference is not significant"
    elif not test.is_ahead:
        verdict = "did not hold: the opposite is significant"
    else:
        verdict = "held, but not on every line" if test.losses else "held"
    return Verdict(claim.text, figure, f"{p_value(test.p)} (Wilcoxon)", verdict)


def _best(claim: Claim, sample: Sample) -> Verdict:
    means = dict(zip(sample.labels, sample.rdi.mean(axis=0).round(9).tolist(), strict=True))
    own = means.pop(claim.winner)
    rival, place = min(means, key=means.__getitem__), 1 + sum(mean < own for mean in means.values())
    test = sample.compare(claim.winner, rival)
    figure = f"place {place} of {len(sample.labels)}, with a mean RDI of the fitness of {own:.1f}; "
    figure += f"the {'next' if place == 1 else 'best'} is {rival}, with {means[rival]:.1f}"
    p = f"{p_value(test.p)} (Wilcoxon, against {rival})"
    if (overall := sample.friedman()) is not None:
        p += f"; {p_value(overall)} (Friedman, for any difference)"
    is_clear = test.p < SIGNIFICANCE and test.is_ahead == (place == 1)
    if own < means[rival]:
        verdict = "held" if is_clear else "held, but its lead is not significant"
    else:
        verdict = f"did not hold: {rival} " + ("is better" if own > means[rival] else "is as good")
        verdict += "" if is_clear or own == means[rival] else ", though not significantly"
    return Verdict(claim.text, figure, p, verdict)
