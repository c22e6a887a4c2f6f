"""The examples on the pages about restrictions, models and formats."""

import json
import re
from pathlib import Path

import pytest

from talbp import Line

DOCS = Path(__file__).resolve().parents[2] / "docs"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", (DOCS / page).read_text("utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", ["restrictions.md", "models.md"])
def test_the_python_example_holds(page):
    (code,) = blocks(page, "python")
    exec(compile(code, page, "exec"), {})


def test_the_lines_in_json_are_as_they_would_be_written():
    lines = [data for data in map(json.loads, blocks("formats.md", "json")) if "tasks" in data]
    assert [data["version"] for data in lines] == [3]
    for data in lines:
        assert Line.from_dict(data).to_dict() | {"tasks": None} == data | {"tasks": None}
