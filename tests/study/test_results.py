"""Traces, gaps to best known values, and the files that a study writes."""

import json
import re
import sys
from pathlib import Path

import numpy as np
import pytest

import talbp
from support.lines import line_of
from talbp import Capacity, InputError, InputWarning, Model, Study
from talbp.study import latex, plots
from talbp.study.analysis import Sample
from talbp.study.lines import digest
from talbp.study.record import Record
from talbp.study.table import Table

PAGE = Path(__file__).resolve().parents[2] / "docs" / "studies.md"


def record(line, method, trace, seed=0):
    seconds, value = trace[-1] if trace else (None, None)
    found = {"value": value, "fitness": value, "seconds": 1, "seconds_to_best": seconds, "trace": tuple(trace)}
    return Record(line=line, method=method, seed=seed, status="feasible", parameters={}, version="", **found)


RUNS = (
    record("P_1", "a", [(0.1, 110), (0.4, 100)]),
    record("P_1", "b&c", [(0.2, 105)]),
    record("P_2", "a", [(0.2, 196)]),
    record("P_2", "b&c", []),
)


def table(best=None):
    return Table(RUNS, "title", 4, ["a", "b&c"], "a", None, best)


def test_run_writes_every_file_that_the_page_lists(lines, tmp_path, pictures):
    Study(lines, ["ig", "ga2"], seeds=1, iterations=2).run(tmp_path, workers=1)
    section = PAGE.read_text("utf-8").partition("## The folder")[2].partition("\n## ")[0]
    promised = {name for cell in re.findall(r"^\| (`.*?) \|", section, re.M) for name in re.findall("`(.*?)`", cell)}
    assert {path.name for path in tmp_path.iterdir() if path.stat().st_size} == promised


def test_without_the_extra_the_runs_are_still_written(lines, tmp_path, monkeypatch, pictures):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.warns(InputWarning, match="not all their results were written.*matplotlib"):
        assert len(Study(lines, "ga2", seeds=1, iterations=1).run(tmp_path, workers=1).runs) == 2
    assert (tmp_path / "runs.csv").exists()


def test_a_trace_falls_to_the_value_of_its_run_and_is_stored(lines, tmp_path):
    study = Study(lines, ["auto", "ig", "ga1"], seeds=1, iterations=5)
    runs = study.run(tmp_path, workers=1).runs
    assert study.load(tmp_path).runs == runs
    for run in runs:
        moments, values = zip(*run.trace, strict=True)
        assert (list(moments), list(values)) == (sorted(moments), sorted(set(values), reverse=True))
        assert run.trace[-1] == (run.seconds_to_best, run.value)
        assert run.seconds_to_best <= run.seconds
    assert max(len(run.trace) for run in runs) > 1
    assert (tmp_path / "traces.csv").read_text().count("\n") == 1 + sum(len(run.trace) for run in runs)


def boasting(line, seed, time_limit, iterations, on_best):
    for value in 9, 9, 12, 7, 1:
        on_best(value)
    return [("A", 1, "L"), ("B", 1, "L")]


def test_a_method_of_ones_own_is_traced_down_to_its_checked_value(tmp_path):
    (run,) = Study(line_of("A2 B3", stations=1), boasting, seeds=1, iterations=1).run(tmp_path, workers=1).runs
    assert [value for _, value in run.trace] == [9, 7, 5]


def test_runs_that_were_stored_without_traces_still_count(lines, tmp_path):
    study = Study(lines, "ga2", seeds=1, iterations=1)
    study.run(tmp_path, workers=1)
    stored = map(json.loads, (tmp_path / "runs.jsonl").read_text().splitlines())
    older = [{k: v for k, v in run.items() if k not in ("trace", "decodes", "seconds_to_best")} for run in stored]
    (tmp_path / "runs.jsonl").write_text("".join(json.dumps(run) + "\n" for run in older))
    resumed = study.run(tmp_path, workers=1)
    assert [run.trace for run in resumed.runs] == [(), ()]
    assert plots.trace_of(resumed.runs[0]) == [(resumed.runs[0].seconds, resumed.runs[0].value)]


def test_a_line_with_models_is_scored_by_its_true_cycle_time(tmp_path):
    models = [Model("base", 3), Model("crew", 1, {"A": 6, "B": 3, "C": 0})]
    line = line_of("A2L B1R C2R", "AB", models=models, overload=20, stations=1)
    (run,) = Study(line, "auto", seeds=1, iterations=20).run(tmp_path, workers=1).runs
    assert (run.value, run.trace[-1][1]) == (7.5, 7.5)
    assert talbp.check(line, json.loads((tmp_path / "runs.jsonl").read_text())) == []


def test_the_digest_sees_models_and_amounts_and_keeps_its_value_without_them():
    line = line_of("A2 B3", "AB", stations=1)
    variants = [line.replace(restrictions=[Capacity("room", 5, {"A": amount})]) for amount in (1, 2)]
    models = [Model("x", 1, {"A": 1}), Model("y", 1, {"A": 3})]
    variants += [line.replace(models=models, overload=overload) for overload in (0, 10)]
    assert len({digest(each) for each in [line, *variants]}) == 5
    assert digest(line) == "17a812bf219e3b7e"


def test_gaps_to_best_known_values():
    known = table({"P_1": 100, "P_2": 200})
    assert [row["gap_to_known"] for row in known.by_line()] == [0, 5, -2, None]
    figures = [[row[key] for key in ("gap_to_known", "at_known", "below_known")] for row in known.by_method()]
    assert figures == [[-1, 2, 1], [5, 0, 0]]
    assert [row["seconds_to_best"] for row in known.by_method()] == pytest.approx([0.3, 0.2])
    assert "gap_to_known" not in table().by_method()[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,best\nfirst,1", "there is no column line or file"),
        ("line,stations\nfirst,1", "there is no column best or value or cycle_time"),
        ("line,best\nfirst,1\nsecond,soon", "row 3: the best value of second is 'soon'"),
        ("line,best\nother,1", "name none of the study's lines"),
    ],
)
def test_a_bad_table_of_best_values(lines, tmp_path, text, message):
    (tmp_path / "best.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        Study(lines, "ig", best=tmp_path / "best.csv")


def test_the_curves_are_mean_gaps_with_a_cap():
    curves = plots.curves(Sample(RUNS, ["a", "b&c"], "value"), {"P_2": 200}, np.array([0.05, 0.1, 0.3, 0.5]))
    assert {label: gaps.tolist() for label, gaps in curves.items()} == {
        "a": [20, 15, 4, -1],
        "b&c": [20, 20, 12.5, 12.5],
    }


def test_latex_tables_escape_names_and_mark_the_leader(tmp_path):
    table({"P_2": 200}).save(tmp_path / "tables.tex")
    text = (tmp_path / "tables.tex").read_text()
    assert r"P\_2 & a & 100\% & 196 & \textbf{196.00} & -- & 200 & $-$2.00\% \\" in text
    assert r"P\_1 & b\&c & 100\% & 105 & 105.00 & -- & -- & -- \\" in text
    assert text.count(r"\begin{longtable}") == text.count(r"\end{longtable}") == 4
    assert latex.escaped(r"\input{x}$") == r"\textbackslash{}input\{x\}\$"
