"""Statistics of made-up runs, worked out on paper."""

import csv
import math
from xml.etree import ElementTree

import numpy as np
import pytest

from talbp import InputError
from talbp.study.ready import Claim
from talbp.study.record import Record
from talbp.study.table import Table

stats = pytest.importorskip("scipy.stats")

from talbp.study import analysis, plots  # noqa: E402


def table(lines, labels=("a", "b"), claim=None, **fields):
    """`lines` holds, for each line, each method's values by seed."""
    usual = {"status": "feasible", "parameters": {}, "version": "1"} | fields
    runs = tuple(
        Record(line=f"L{number}", method=label, seed=seed, value=value, fitness=value, **usual)
        for number, methods in enumerate(lines)
        for label, values in zip(labels, methods, strict=True)
        for seed, value in enumerate(values)
    )
    return Table(runs, "title", len(runs), list(labels), labels[0], claim, {})


def test_the_figures_of_a_small_study():
    small = table([([10, 12], [14, 20]), ([6, None], [8, 8]), ([5, 5], [5, 5])])
    rows = small.by_line()
    first = {"line": "L0", "method": "a", "runs": 2, "feasible": 1, "best": 10, "mean": 11, "rdi": 10}
    assert rows[0] == first | {"deviation": pytest.approx(math.sqrt(2)), "seconds_to_best": None, "decodes": None}
    assert (rows[2]["feasible"], rows[2]["mean"], rows[2]["deviation"]) == (0.5, 6, None)
    assert [row["rdi"] for row in rows] == [10, 70, 50, 100, 0, 0]
    a, b = small.by_method()
    assert (a["feasible"], a["gap"], a["rdi"], a["rank"]) == pytest.approx((5 / 6, 10 / 3, 20, 1.5))
    assert (b["feasible"], b["gap"], b["rank"]) == pytest.approx((1, (70 + 100 / 3) / 3, 1.5))
    # More valid runs on the second line outrank any difference of the means on the first.
    assert small.compare("b", "a") == (1, 1, 1, 1.0, True)


def test_tied_methods_share_their_ranks():
    ranked = table([([1], [1], [2]), ([None], [3], [4])], "abc")
    assert [row["rank"] for row in ranked.by_method()] == [2.25, 1.25, 2.5]


def test_a_seed_counts_only_once_every_method_has_run_it():
    assert [row["best"] for row in table([([9, 1], [8]), ([3], [])]).by_line()] == [9, 8]
    empty = table([([9], [])])
    assert "No line has been run by every method yet" in str(empty)
    with pytest.raises(InputError, match="no line has been run"):
        empty.compare("a", "b")


def test_a_study_without_a_valid_balance_has_a_report():
    hopeless = table([([None], [None], [None])] * 2, "abc", Claim("a is best", "a"))
    assert [(row["gap"], row["rdi"], row["rank"]) for row in hopeless.by_method()] == [(None, 100, 2)] * 3
    assert "did not hold: b is as good" in str(hopeless)


def test_the_signed_rank_test_is_scipys():
    rng = np.random.default_rng(0)
    for size in (2, 5, 7, 13, 14, 30):
        differences = rng.normal(0.5, 1, size)
        assert analysis.wilcoxon(differences) == pytest.approx(stats.wilcoxon(differences).pvalue)
    # The signed ranks are 1.5, 1.5, -3 and 4, and 10 of the 16 patterns of signs add up to 4 or more either way.
    assert analysis.wilcoxon(np.array([1.0, 1, -2, 3])) == 10 / 16


def test_the_signed_rank_test_is_exact_with_ties():
    # All ranks are equal, so it is the sign test: 2 (1 + 14 + 91 + 364) patterns of 2^14.
    assert analysis.wilcoxon(np.array([2.0] * 11 + [-2.0] * 3)) == pytest.approx(940 / 2**14)
    assert analysis.wilcoxon(np.array([1.0, -1.0])) == 1
    rng = np.random.default_rng(0)
    for size in (1, 4, 9, 14, 15):
        differences = rng.choice([-3.0, -1, 1, 2, 3], size)
        ranks = stats.rankdata(abs(differences))
        signs = 2 * (np.arange(2**size)[:, None] >> np.arange(size) & 1) - 1
        as_far = abs(signs @ ranks) >= abs(np.sign(differences) @ ranks)
        assert analysis.wilcoxon(differences) == pytest.approx(as_far.mean())


def test_beyond_its_limit_the_signed_rank_test_is_close_to_exact(monkeypatch):
    differences = np.random.default_rng(0).normal(0.15, 1, 200).round(1) + 0.05
    exact = analysis.wilcoxon(differences)
    monkeypatch.setattr("talbp.study.analysis.MOST_EXACT", 100)
    assert exact != analysis.wilcoxon(differences) == pytest.approx(exact, rel=0.1)


def test_holms_correction():
    assert analysis.holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_the_interval_is_over_the_lines_or_one_lines_seeds():
    for lines in ([([0, 0], [5, 5]), ([0, 10], [10, 10]), ([5, 5], [0, 0])], [([0, 5, 10], [1, 1, 1])]):
        sample = analysis.Sample(table(lines).runs, "ab", "value")
        assert sample.interval(["a"]) == pytest.approx((50, 4.302653 * 50 / math.sqrt(3)))


@pytest.mark.parametrize(
    ("leads", "p", "verdict"),
    [
        ([1, 2, 3, 4, 5, 6], "0.031", "held"),
        ([-1, 2, 3, 4, 5, 6, 7], "0.031", "held, but not on every line"),
        ([1, 2, 3, 4, 5, -6], "0.438", "did not hold: the difference is not significant"),
        ([-1, -2, -3, -4, -5, -6], "0.031", "did not hold: the opposite is significant"),
        ([1, 2, 3], "0.250", "undecided: the test needs at least 6 lines"),
    ],
)
def test_the_verdict_on_a_pair(leads, p, verdict):
    report = str(table([([100], [100 + lead]) for lead in leads], claim=Claim("a beats b", "a", "b")))
    assert report.endswith(f"p-value: {p} (Wilcoxon)\nVerdict: {verdict}")


@pytest.mark.parametrize(
    ("count", "winner", "place", "verdict"),
    [
        (6, "a", 1, "held"),
        (2, "a", 1, "held, but its lead is not significant"),
        (6, "c", 3, "did not hold: a is better"),
        (2, "b", 2, "did not hold: a is better, though not significantly"),
    ],
)
def test_the_verdict_on_a_best_setting(count, winner, place, verdict):
    report = str(table([([10], [11 + k], [30]) for k in range(count)], "abc", Claim("it is best", winner)))
    assert f"place {place} of 3" in report and report.endswith(f"Verdict: {verdict}")


def test_runs_over_the_time_limit_are_named():
    assert "Over the time limit" not in str(table([([1], [2])], seconds=1.05, time_limit=1))
    assert "a in 1 run, b in 1 run" in str(table([([1], [2])], seconds=2, time_limit=1))


def test_users_text_stays_text(tmp_path):
    odd = table([([1, 2], [3, 4])], ["=SUM(A1)", "$\\frac$ <b>\x1b[31m 线"])
    for name in ("runs.csv", "means.svg"):
        odd.save(tmp_path / name)
    rows = list(csv.DictReader((tmp_path / "runs.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [(row["method"], row["value"]) for row in rows[:2]] == [("'=SUM(A1)", "1"), ("'=SUM(A1)", "2")]
    assert "\x1b" not in str(odd) + rows[2]["method"]
    assert ElementTree.parse(tmp_path / "means.svg").getroot().tag.endswith("svg")
    with pytest.raises(InputError, match="must end in"):
        odd.save(tmp_path / "runs.doc")


def test_crossed_parameters_get_panels_of_their_own():
    settings = {f"ig d={d} t0={t0:g}": {"d": d, "t0": t0, "neh": True} for d in (4, 8) for t0 in (0.5, 1.0)}
    usual = {"line": "L", "seed": 0, "status": "unknown", "version": "1"}
    runs = [Record(method=label, parameters=parameters, **usual) for label, parameters in settings.items()]
    factors = plots.factors(runs, list(settings))
    assert list(factors) == ["d", "t0"] and factors["t0"]["1"] == ["ig d=4 t0=1", "ig d=8 t0=1"]
