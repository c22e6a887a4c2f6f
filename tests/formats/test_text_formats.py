import json
from pathlib import Path

import pytest

from talbp import Apart, Closed, Fixed, InputError, InputWarning, SameStation, Synchronous
from talbp.formats import read

TAGGED = """<number of tasks>
3
<mated-station number>
5
<task times>
1 4
2 0
3 6.5
<task directions>
1 L
2 R
3 E
<precedence relations>
3,1
3,1
2,1
<end>
"""
LINE = "1:4L 2:0R 3:6.5E | 2>1 3>1"
JSON = {
    "tasks": [{"id": 1, "time": 4, "side": "L"}, {"id": 2, "time": 0, "side": "R"}, {"id": 3, "time": 6.5}],
    "precedence": [[2, 1], ["3", "1"]],
}


@pytest.mark.parametrize(
    "text",
    [
        TAGGED,
        TAGGED.upper().replace("\n", " \r\n\r\n"),
        "# draft\n" + TAGGED.replace("1 4", "\t1:4  # timed twice").replace("3,1", "3 ; 1").replace("6.5", "6,5"),
        "\ufeff" + TAGGED.replace("1 L", "1\tleft") + "1,3 was dropped",
    ],
)
def test_tagged(save, brief, text):
    line = read(save(text, ".dat"))
    assert (brief(line), line.stations) == (LINE, 5)


def test_tagged_restrictions(save):
    rules = "<positional restrictions>\n1,2,L\n1,2\n<allowed stations>\n2,1,3-4R\n<closed stations>\n4,L\n5\n"
    rules += "<positive zoning>\n1,3\n<negative zoning>\n2,3\n<synchronous tasks>\n1,2\n<end>"
    fixed = (Fixed("1", 2), Fixed("1", "2L"), Fixed("2", "1,3-4R"))
    pairs = (SameStation("1", "3"), Apart("2", "3"), Synchronous("1", "2"))
    assert read(save(TAGGED.replace("<end>", rules))).restrictions == (*fixed, *pairs, Closed(4, "L"), Closed(5))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2,1\n<end>\n", "2,1", "line 16: .*cut off"),
        ("2,1", "2,9", "line 16: '9' is an unknown task"),
        ("2,1", "1,3", "precedence loop: 1 → 3 → 1"),
        ("2,1", "2,1,3", "line 16: two tasks are needed"),
        ("2 0", "2", "line 7: the time of task 2 is missing"),
        ("2 0", "2 -1", "line 7: the time of task 2 is negative: -1"),
        ("2 0", "2 1,250", "--decimal"),
        ("2 0", "1 0", "line 7: task 1 is listed twice"),
        ("2 R", "2 X", "line 11: the side of task 2 is 'X'"),
        ("tasks>\n3", "tasks>\n4", "is 4, but <task times> has 3 tasks"),
    ],
)
def test_tagged_faults(save, old, new, message):
    with pytest.raises(InputError, match=message):
        read(save(TAGGED.replace(old, new), ".txt"))


def test_in2(save, brief, refusal):
    assert brief(read(save(" 3\r\n4\r\n5\r\n6\r\n1,3\r\n-1,-1\r\nby Ann", ".IN2"))) == "1:4E 2:5E 3:6E | 1>3"
    assert "4 tasks are announced" in refusal("4\n4\n5\n6\n1,3\n-1,-1", ".in2")
    assert "line 4: after the 2 times" in refusal("2\n4\n5\n6\n1,2\n-1,-1", ".in2")
    with pytest.warns(InputWarning, match="end mark"):
        read(save("2\n4\n5\n1,2\n", ".in2"))


def test_json(save, brief):
    assert brief(read(save(json.dumps(JSON), ".json"))) == LINE
    assert brief(read(save(json.dumps(JSON).upper(), ".json"))) == LINE
    rows = [{"Task": "A", "Duration": 2, "Predecessors": []}, {"Task": "B", "Duration": 3, "Predecessors": ["A"]}]
    assert brief(read(save(json.dumps(rows), ".json"))) == "A:2E B:3E | A>B"
    with pytest.warns(InputWarning, match="'author'"):
        read(save(json.dumps(JSON | {"author": "planning"}), ".json"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 4}, "upgrade talbp"),
        ({"sides": 1}, "the line is one-sided"),
        ({"precedence": [[1, 7]]}, r"precedence\[0\]: '7' is an unknown task"),
        ({"precedence": ["12"]}, "must be a list"),
        ({"tasks": [{"id": "A", "time": True}]}, "must be a number"),
        ({"tasks": [{"id": "A", "time": float("nan")}]}, "not a finite number"),
        ({"tasks": [{"id": "\ud800", "time": 1}]}, "surrogate"),
        ({"restrictions": [{"kind": "near", "tasks": [1, 2]}]}, "one of fixed"),
    ],
)
def test_json_faults(save, change, message):
    with pytest.raises(InputError, match=message):
        read(save(json.dumps(JSON | change), ".json"))


def test_the_json_of_the_manual(save):
    manual = (Path(__file__).parents[2] / "docs/formats.md").read_text(encoding="utf-8")
    line = read(save(manual.split("```json")[1].split("```")[0], ".json"))
    assert (line.name, len(line.restrictions)) == ("door", 5)


def test_broken_json(refusal):
    assert "cut off" in refusal(json.dumps(JSON)[:50], ".json")
    assert "appears twice" in refusal('{"tasks": [], "tasks": []}', ".json")
    assert "nested too deeply" in refusal("[" * 100_000, ".json")


def test_a_missing_file_or_a_folder(tmp_path):
    for path in (tmp_path, tmp_path / "none.csv"):
        with pytest.raises(InputError, match="cannot be read"):
            read(path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('```json\n{"tasks": []}\n```', "code fence"),
        ('// door\n{"tasks": []}', "comment"),
        ('{"tasks": [{"id": 1, "time": 2},\n]}', "comma after the last item"),
    ],
)
def test_json_that_was_typed_or_pasted_names_its_slip(refusal, text, cause):
    assert cause in refusal(text, ".json")


def test_an_unknown_section_is_asked_about(save, refusal):
    content = TAGGED.replace("<end>", "<negative zonning>\n1,2\n<end>")
    assert "did you mean 'negative zoning'? Give --ignore 'negative zonning'" in refusal(content)
    assert read(save(content), ignore="negative zonning") == read(save(TAGGED))


def test_set_ups_in_tagged_text(save, refusal):
    sections = "<setup times forward>\n1,2:3\n2, 1: 0.5\n<setup times backward>\n1,1:2\n<end>"
    line = read(save(TAGGED.replace("<end>", sections)))
    assert (line.setups.forward, line.setups.backward) == ({("1", "2"): 3, ("2", "1"): 0.5}, {("1", "1"): 2})
    line.save(path := save("", ".alb"))
    assert read(path) == line
    assert "is negative" in refusal(TAGGED.replace("<end>", sections.replace(":3", ":-3")))
