"""The manual's Python examples run, and its reference agrees with the code."""

import dataclasses
import inspect
import re
from functools import reduce

import pytest

import talbp
from support.manual import DOCS, run_examples
from talbp.formats.options import FLAGS
from talbp.model.keywords import LineChanges, TableOptions
from talbp.solving.solver import SearchOptions, SolveOptions

REFERENCE = (DOCS / "api.md").read_text(encoding="utf-8")
ENTRIES = [entry for cell in re.findall(r"^\| (`.*?`) \|", REFERENCE, re.M) for entry in re.findall("`(.*?)`", cell)]


@pytest.mark.parametrize(
    ("page", "names"),
    [("embedding.md", {"result", "cancelled", "evolve"}), ("rebalancing.md", {"front"}), ("day.md", {"riskiest"})],
)
def test_the_python_examples_run(page, names):
    assert names <= run_examples(page).keys()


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
