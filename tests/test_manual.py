"""The manual's Python examples run, and its reference agrees with the code."""

import dataclasses
import inspect
import json
import re
from concurrent.futures import ThreadPoolExecutor
from functools import reduce

import pytest

import talbp
from support.manual import DOCS, blocks, run_examples
from talbp.examples import example_line
from talbp.formats.options import FLAGS
from talbp.model.keywords import LineChanges, TableOptions
from talbp.solving.solver import SearchOptions, SolveOptions

REFERENCE = (DOCS / "api.md").read_text(encoding="utf-8")
ENTRIES = [entry for cell in re.findall(r"^\| (`.*?`) \|", REFERENCE, re.M) for entry in re.findall("`(.*?)`", cell)]


@pytest.mark.parametrize(
    ("page", "names"),
    [("embedding.md", {"front", "riskiest", "cancelled"}), ("restrictions.md", {"zones", "Model"})],
)
def test_the_python_examples_run(page, names):
    assert names <= run_examples(page).keys()


def test_the_method_on_the_page_of_studies_improves_and_runs_in_a_study(tmp_path):
    evolve, line = run_examples("studies.md")["evolve"], example_line()
    bests = []
    best = evolve(line, seed=0, time_limit=None, iterations=30, on_best=bests.append)
    assert talbp.check(line, best) == []
    assert best.cycle_time == bests[-1] < bests[0]
    study = talbp.Study([line], [evolve], parameters={"mutation": [0.01, 0.05]}, seeds=1, iterations=10)
    with ThreadPoolExecutor(1) as executor:
        study.run(tmp_path, executor=executor)
    runs = map(json.loads, (tmp_path / "runs.jsonl").read_text().splitlines())
    assert [talbp.check(line, run) for run in runs] == [[], []]


def test_the_line_in_json_is_as_it_would_be_written():
    [(_, text)] = blocks("formats.md", "json")
    data = json.loads(text)
    assert talbp.Line.from_dict(data).to_dict() | {"tasks": None} == data | {"tasks": None}


def bare_signature(function):
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters if each.name != "self"]))


def members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return {name for name in [*dir(kind), *fields] if not name.startswith("_")}


def test_the_reference_has_the_signatures_of_the_code():
    calls = [entry for entry in ENTRIES if "(" in entry]
    names = [call.partition("(")[0] for call in calls]
    assert calls == [name + bare_signature(reduce(getattr, name.split("."), talbp)) for name in names]


def test_the_reference_has_every_name_and_no_other():
    public = set(talbp.__all__)
    for kind in (talbp.Line, talbp.Result, talbp.Decoder):
        public |= {f"{kind.__name__}.{name}" for name in members(kind)}
    public -= {f"Line.{name}" for name in inspect.signature(talbp.Line).parameters}
    assert {entry.partition("(")[0] for entry in ENTRIES} == public


def test_the_keywords_for_type_checkers_are_those_of_the_code():
    def keywords(function, *others):
        return set(inspect.signature(function).parameters) - set(others)

    assert set(SolveOptions.__annotations__) == keywords(talbp.solve, "line")
    goals = ("cycle_time", "demand", "max_moves", "front")
    assert set(SearchOptions.__annotations__) == keywords(talbp.rebalance, "line", "today", *goals)
    assert set(LineChanges.__annotations__) == keywords(talbp.Line)
    assert set(TableOptions.__annotations__) == {*FLAGS, "name", "stations", "cycle_time", "overload"}
